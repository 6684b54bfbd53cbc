/** The page: its views, and how a person gets from one to another. */

/** @import {Address} from "page/address.js" */

import { addressOf, readAddress } from "page/address.js";
import { causeOf } from "page/errors.js";
import { Player } from "page/player/player.js";
import { setup } from "page/setup.js";
import { Ask } from "page/views/ask.js";
import { byId, say } from "page/views/dom.js";
import { Modules } from "page/views/modules.js";
import { Play } from "page/views/play.js";
import { connectSidebar, drawSidebar } from "page/views/sidebar.js";
import { drawReasons, Watch } from "page/views/watch.js";

const watch = new Watch();
const ask = new Ask(draw, go);
const play = new Play();
const modules = new Modules(reweigh);
const tabs = [...document.querySelectorAll("nav button")];

/** Returns what has the board and the keys in the open view. */
function stage() {
  return { ask, play }[setup.view] ?? watch;
}

/** Shows the open view as it now is, and keeps it in the address. */
function draw() {
  const { view } = setup;
  say("");
  for (const tab of tabs) {
    tab.ariaCurrent = String(tab.getAttribute("data-opens") === view);
  }
  for (const part of document.querySelectorAll("[data-views]")) {
    part.toggleAttribute("hidden", !part.matches(`[data-views~="${view}"]`));
  }
  drawSidebar();
  modules.draw();
  watch.commentary = view === "modules" ? (turn) => modules.comment(turn) : drawReasons;
  stage().draw();
  keepAddress(addressOf(view, view === "ask" ? ask.question : {}));
}

/** @param {string} address */
function keepAddress(address) {
  try {
    history.replaceState(null, "", address);
  } catch {
    // A preview of an attachment has no address to change, and the page works without.
  }
}

/**
 * Opens a view, and begins the games again if they are now other ones.
 * @param {Partial<Address>} address What is left out stays as it is.
 */
function go({ view = setup.view, rules = setup.rules, seed = setup.seed, ...rest }) {
  const { network = setup.player.network, position, own = null, module } = rest;
  const isSameNetwork = network === setup.player.network;
  const isSameGame = rules.preview === setup.rules.preview && rules.hold === setup.rules.hold;
  const isSame = isSameNetwork && isSameGame && seed === setup.seed;
  const player = isSameNetwork ? setup.player : new Player(network);
  Object.assign(setup, { view, player, rules, seed });
  if (!isSame) {
    watch.restart();
    play.restart();
  }
  if (position || stage() !== watch) {
    watch.pause();
  }
  if (position && view === "ask") {
    ask.pose({ position, own });
  } else if (position) {
    watch.replay.jumpTo(position);
  }
  ask.rethink();
  draw();
  if (module !== undefined) {
    modules.choose(module);
    draw();
  }
}

/**
 * Lets the same network play on with other weights.
 * @param {Player} player
 */
function reweigh(player) {
  setup.player = player;
  watch.replay.rethink();
  ask.rethink();
  draw();
}

function followAddress() {
  try {
    go(readAddress(location.hash));
  } catch (error) {
    const cause = causeOf(error);
    go({});
    say(`This address cannot be read: ${cause}. The page stays as it was.`);
  }
}

/** Gives the keys to the board, where a button would take Space for itself. */
function focusBoard() {
  if (setup.view !== "ask") {
    byId(setup.view === "play" ? "play-board" : "watch-board").focus({ preventScroll: true });
  }
}

connectSidebar(go, reweigh);
for (const tab of tabs) {
  tab.addEventListener("click", () => go({ view: tab.getAttribute("data-opens") ?? undefined }));
}
document.addEventListener("keydown", (event) => {
  if (!document.querySelector("dialog[open]")) {
    stage().onKey(event);
  }
});
document.addEventListener("click", ({ target, detail }) => {
  const isAButton = target instanceof Element && target.matches('button, [type="checkbox"]');
  const isByPointer = detail > 0;
  const beginsAMatch = isAButton && target.matches('[data-opens="play"], #again');
  const isResultShown = document.activeElement === byId("result");
  if (beginsAMatch || (isAButton && isByPointer && !isResultShown)) {
    focusBoard();
  }
});
window.addEventListener("hashchange", followAddress);

followAddress();
if (setup.view === "watch" && !matchMedia("(prefers-reduced-motion: reduce)").matches) {
  watch.toggle();
}
