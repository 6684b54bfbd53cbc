/** The controls that every view has: the network, the game and the theme. */

/** @import {Destination} from "page/main.js" */

import { contents } from "page/contents.js";
import { seedAfter, seedIn } from "page/game/streams.js";
import { Player } from "page/player/player.js";
import { setup } from "page/setup.js";
import { byId, element, onClicks, say } from "page/views/dom.js";
import { capitalised, counted } from "page/views/words.js";

const network = byId("network", HTMLSelectElement);
const preview = byId("preview", HTMLInputElement);
const hold = byId("hold", HTMLInputElement);
const seed = byId("seed", HTMLInputElement);
export const theme = byId("theme", HTMLSelectElement);

const PREFERS_DARK = matchMedia("(prefers-color-scheme: dark)");

/** @param {(changes: Destination) => boolean} go */
export function connectSidebar(go) {
  levelPicker("level", (first_line) => go({ rules: { ...setup.rules, first_line } }));
  network.append(...contents.networks.map(({ name }) => new Option(name)));
  network.addEventListener("change", () => {
    go({ network: contents.networks[network.selectedIndex] });
  });
  for (const box of [preview, hold]) {
    box.addEventListener("change", () => {
      go({ rules: { ...setup.rules, preview: preview.checked, hold: hold.checked } });
    });
  }
  seed.addEventListener("change", () => {
    const typed = seedIn(seed.value.trim());
    go({ seed: typed ?? setup.seed });
    say(typed === null ? "A seed is a whole number from 0 to 2⁶³ − 1." : "");
  });
  theme.addEventListener("change", drawTheme);
  PREFERS_DARK.addEventListener("change", drawTheme);
  const nextSeed = () => go({ seed: seedAfter(setup.seed) });
  onClicks({
    "next-seed": nextSeed,
    "next-match": nextSeed,
    restore: () => go({ player: new Player(setup.player.network) }),
  });
}

/**
 * Fills a list with the levels, and returns it.
 * @param {string} id
 * @param {(lines: number) => void} onChoice Takes the lines at which that level begins.
 */
export function levelPicker(id, onChoice) {
  const list = byId(id, HTMLSelectElement);
  list.append(...contents.levels.map((each) => new Option(`${each.level}`, `${each.first_line}`)));
  list.addEventListener("change", () => onChoice(Number(list.value)));
  return list;
}

function drawTheme() {
  const automatic = PREFERS_DARK.matches ? "dark" : "light";
  document.documentElement.dataset.theme = theme.value || automatic;
}

export function drawSidebar() {
  const { player, rules } = setup;
  drawTheme();
  network.selectedIndex = contents.networks.indexOf(player.network);
  preview.checked = rules.preview;
  hold.checked = rules.hold;
  seed.value = String(setup.seed);
  byId("level", HTMLSelectElement).value = String(rules.first_line);
  byId("hold-label").hidden = Boolean(rules.taps);
  for (const part of document.querySelectorAll(".with-gravity")) {
    part.toggleAttribute("hidden", !rules.taps);
  }
  byId("rules").textContent = capitalised(rules.words);
  byId("changes").hidden = !player.changes;
  byId("change-count").textContent = `You have changed ${counted(player.changes, "weights")}.`;
  const notes = [["modules", String(player.weights.length)], ...player.network.notes];
  const entries = notes.flatMap(([name, text]) => [
    element("dt", {}, name),
    element("dd", {}, text),
  ]);
  byId("notes").replaceChildren(...entries);
}
