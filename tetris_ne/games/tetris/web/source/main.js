/** The page: its views, and how a person gets from one to another without losing any work. */

/** @import {Address} from "page/address.js" */
/** @import {Setting} from "page/player/player.js" */

import { addressOf, readAddress } from "page/address.js";
import { causeOf } from "page/errors.js";
import { Player } from "page/player/player.js";
import { keepWork, keptWork } from "page/session.js";
import { gameName, setup } from "page/setup.js";
import { Ask } from "page/views/ask.js";
import { byId, onClicks, reveal, say } from "page/views/dom.js";
import { Modules } from "page/views/modules.js";
import { Play } from "page/views/play.js";
import { connectSidebar, drawSidebar, theme } from "page/views/sidebar.js";
import { Trial } from "page/views/trial.js";
import { drawReasons, Watch } from "page/views/watch.js";

/** @typedef {Partial<Address> & {player?: Player}} Destination What it leaves out stays as it is. */

const KEPT_MOVES = 100; // of a watched game, over a reload
const OUR_ENTRY = "made by the page"; // the state of an entry in the browser's history

const watch = new Watch();
const ask = new Ask(draw, go);
const play = new Play();
const modules = new Modules((player) => go({ player, position: watch.borrowed }), draw);
const trial = new Trial();
const tabs = [...document.querySelectorAll("nav button")];
/** @type {Record<string, readonly Setting[]>} The weights of each network that was used, by its id. */
let settings = {};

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
  const ofModules = view === "modules" ? { module: modules.chosen, position: watch.borrowed } : {};
  keepAddress("replaceState", addressOf(view, view === "ask" ? ask.question : ofModules));
}

/**
 * @param {"pushState" | "replaceState"} how
 * @param {string} address
 */
function keepAddress(how, address) {
  try {
    history[how](OUR_ENTRY, "", address);
  } catch {
    // A preview of an attachment has no address to change, and the page works without.
  }
}

/**
 * Changes the setup and opens a view. Tells whether it did: the person may rather keep a match.
 * @param {Destination} destination
 */
function go({ view = setup.view, network = setup.player.network, seed = setup.seed, ...rest }) {
  const isSameNetwork = network === setup.player.network;
  const player =
    rest.player ?? (isSameNetwork ? setup.player : new Player(network, settings[network.id]));
  const rules = rest.rules ?? (isSameNetwork ? setup.rules : network.rules);
  const isSame = player === setup.player && gameName({ view, player, rules, seed }) === gameName();
  if (!isSame && !play.mayEnd()) {
    draw();
    return false;
  }
  Object.assign(setup, { view, player, rules, seed });
  settings[network.id] = player.settings;
  if (!isSame) {
    play.restart();
    ask.rethink();
    trial.restart();
  }
  show(rest);
  return true;
}

/** @param {Destination} subject */
function show({ position, own = null, module }) {
  if (position || stage() !== watch) {
    watch.pause();
  }
  watch.open(setup.view === "modules" ? position : undefined);
  if (position && setup.view === "ask") {
    ask.pose({ position, own });
  }
  if (module !== undefined) {
    modules.choose(module);
  }
  draw();
}

/**
 * Opens what the address says.
 * @param {boolean} isRevisited Then it only names the view, and the work there stays as it is.
 */
function followAddress(isRevisited) {
  try {
    go(readAddress(isRevisited ? withoutTheSetup(location.hash) : location.hash));
  } catch (error) {
    const cause = causeOf(error);
    draw();
    say(`This address cannot be read: ${cause}. The page stays as it was.`);
  }
  window.scrollTo(0, 0);
}

/** @param {string} address */
function withoutTheSetup(address) {
  const isOfThisSetup = address.startsWith(addressOf("modules"));
  return isOfThisSetup ? address : address.split("&")[0];
}

/** Begins the open view's game anew, with the seed that is shown. */
function beginAgain() {
  if (stage() === watch) {
    watch.restart();
  } else if (!play.match.isPersonPlaying || play.mayEnd()) {
    play.restart();
  }
  draw();
  showBoard();
}

/** Gives the keys to the board, and brings it into view. */
function showBoard() {
  const view = stage() === watch ? "watch" : setup.view;
  byId(`${view}-board`).focus({ preventScroll: true });
  reveal(`${view}-board`);
}

function work() {
  const histories = Object.entries(watch.histories).map(([name, history]) => [
    name,
    history.slice(-KEPT_MOVES),
  ]);
  return {
    address: addressOf(setup.view),
    settings,
    match: play.match,
    questions: ask.questions,
    histories: Object.fromEntries(histories),
    speed: watch.speed.value,
    theme: theme.value,
  };
}

/** @param {ReturnType<typeof work>} kept */
function takeUp(kept) {
  const address = readAddress(kept.address);
  settings = kept.settings;
  watch.histories = kept.histories;
  watch.speed.value = kept.speed;
  ask.questions = kept.questions;
  theme.value = kept.theme;
  const player = new Player(address.network, settings[address.network.id]);
  Object.assign(setup, { player, rules: address.rules, seed: address.seed });
  Object.assign(play.match, kept.match);
  trial.restart();
}

connectSidebar(go);
onClicks({ "new-game": beginAgain, again: beginAgain });
byId("next-match").addEventListener("click", showBoard);
for (const tab of tabs) {
  tab.addEventListener("click", () => {
    const view = tab.getAttribute("data-opens") ?? setup.view;
    if (view !== setup.view) {
      keepAddress("pushState", addressOf(view));
    }
    go({ view });
    showBoard();
  });
}
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target instanceof HTMLInputElement) {
    event.target.blur(); // which takes what was typed, and frees the keys
  } else if (!document.querySelector("dialog[open]")) {
    stage().onKey(event);
  }
});
window.addEventListener("popstate", () => followAddress(history.state === OUR_ENTRY));

const kept = keptWork();
if (kept) {
  takeUp(kept);
}
watch.open();
followAddress(Boolean(kept) && history.state === OUR_ENTRY);
keepWork(work);
if (!kept && setup.view === "watch" && !matchMedia("(prefers-reduced-motion: reduce)").matches) {
  watch.toggle();
}
