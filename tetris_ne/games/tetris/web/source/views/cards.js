/** A move and its reasons, as every view shows them. */

/** @import {Move} from "page/player/ranking.js" */
/** @import {Reason} from "page/player/reasons.js" */
/** @import {Subject} from "page/address.js" */
/** @import {Picture} from "page/views/grid.js" */

import { addressOf } from "page/address.js";
import { contents } from "page/contents.js";
import { stackHeight } from "page/game/board.js";
import { drawn, placementsOf } from "page/player/ranking.js";
import { reasonsFor } from "page/player/reasons.js";
import { setup } from "page/setup.js";
import { grey, painted } from "page/views/colours.js";
import { element, note } from "page/views/dom.js";
import { Grid } from "page/views/grid.js";
import { capitalised, letterOf, stepsOf } from "page/views/words.js";

const FEWEST_ROWS = 4;

/**
 * Returns the reasons for a move's gap to the best that are worth showing, each with its size.
 * @param {Move} move
 * @param {Move} best
 */
export function weighedReasons(move, best) {
  const reasons = reasonsFor(setup.player, move, best, setup.rules);
  const largest = Math.max(...reasons.map(({ amount }) => Math.abs(amount)));
  return reasons
    .map((reason) => ({ ...reason, share: Math.abs(reason.amount) / largest }))
    .filter(({ share }) => share >= contents.least_share);
}

/**
 * Returns the picture of a move, with both pieces of a pair and the cells that its reasons mark.
 * @param {Move} move
 * @param {Reason[]} reasons
 * @returns {Picture}
 */
export function pictureOf(move, reasons = []) {
  const { picture, pieces } = drawn(move, setup.rules);
  let colours = grey(picture);
  for (const [place, { piece }] of placementsOf(move).entries()) {
    colours = painted(colours, pieces[place], letterOf(piece));
  }
  const marked = reasons.find((reason) => reason.marks)?.marks;
  return { colours, layers: { placed: pieces[0], second: pieces[1], marked } };
}

/**
 * Returns a card with a small picture of a move, and beside it a heading and its steps.
 * @param {HTMLElement} heading
 * @param {Move} move
 * @param {Reason[]} reasons
 */
export function moveCard(heading, move, reasons = []) {
  const { rules } = setup;
  const stack = stackHeight(drawn(move, rules).picture);
  const rows = Math.max(Math.min(stack + 1, rules.height), stack, FEWEST_ROWS);
  const picture = element("div", { className: "board small", ariaHidden: "true" });
  new Grid(picture).draw(pictureOf(move, reasons), rules, rows);
  const words = element("div", {}, heading, note(stepsOf(move)));
  const top = element("div", { className: "beside-picture" }, picture, words);
  return element("div", { className: "card" }, top);
}

/**
 * Returns the list of a move's reasons, under the words that lead to them.
 * @param {Move} move
 * @param {(Reason & {share: number})[]} reasons
 * @param {Subject} subject On which a link shows a module.
 */
export function reasonList(move, reasons, subject) {
  const items = reasons.map(({ amount, share, text, module }) => {
    const [className, sign] = amount < 0 ? ["against", "−"] : ["", "+"];
    const bar = element(
      "span",
      { className },
      sign.repeat(Math.ceil(contents.longest_bar * share)),
    );
    const words = element("div", {}, text);
    if (module !== undefined) {
      words.append(moduleNote({ ...subject, module }));
    }
    return element("li", {}, bar, words);
  });
  const opening = note(`Compared with the best, ${move.second ? "this pair" : "it"}`);
  return items.length ? [opening, element("ul", { className: "reasons" }, ...items)] : [];
}

/** @param {Subject & {module: number}} subject */
function moduleNote(subject) {
  const link = element("a", { href: addressOf("modules", subject) }, `module #${subject.module}`);
  link.title = capitalised(setup.player.network.modules[subject.module].sentence);
  return note("Most of all by ", link, `. Dots mark ${contents.words.marks}.`);
}

/**
 * Returns what is said once of all moves and reasons.
 * @param {number} lines
 */
export function remarks(lines) {
  const { drops, gravity, pair, explained } = contents.words;
  const share = `${Math.round(100 * setup.player.at(lines).stretch.explained)}%`;
  const ofAPair = setup.rules.preview ? [pair, "The second piece is striped."] : [];
  return [setup.rules.taps ? gravity : drops, ...ofAPair, explained.replace("{}", share)].join(" ");
}
