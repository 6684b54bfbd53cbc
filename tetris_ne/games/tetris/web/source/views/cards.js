/** A move and its reasons, as every view shows them. */

/** @import {Position} from "page/game/turn.js" */
/** @import {Move} from "page/player/ranking.js" */
/** @import {Reason} from "page/player/reasons.js" */

import { addressOf } from "page/address.js";
import { LOCKED, PIECE, stackHeight } from "page/game/board.js";
import { setup } from "page/setup.js";
import { grey, locked } from "page/views/colours.js";
import { element, note } from "page/views/dom.js";
import { Grid } from "page/views/grid.js";
import { capitalised, signed } from "page/views/words.js";

const FEWEST_ROWS = 4;

/**
 * Returns the cells that some reasons mark, if any do.
 * @param {Reason[]} reasons
 */
export function marksIn(reasons) {
  return reasons.find((reason) => reason.module !== null)?.marks;
}

/**
 * Returns a card with a small picture of a move, and words beside it.
 * @param {Position} position
 * @param {Move} move
 * @param {HTMLElement[]} words
 */
export function moveCard(position, move, ...words) {
  const { width, height } = setup.rules;
  const rows = Math.min(Math.max(stackHeight(move.boards[LOCKED]) + 1, FEWEST_ROWS), height);
  const picture = element("div", { className: "board small", ariaHidden: "true" });
  const colours = locked(grey(position.board), move);
  new Grid(picture, width, rows).draw(colours, { placed: move.boards[PIECE] });
  const top = element(
    "div",
    { className: "beside-picture" },
    picture,
    element("div", {}, ...words),
  );
  return element("div", { className: "card" }, top);
}

/**
 * Returns the list of a move's reasons.
 * @param {Reason[]} reasons
 * @param {Position} position
 */
export function reasonList(reasons, position) {
  const items = reasons.map((reason) => {
    const className = reason.amount < 0 ? "against" : "";
    const amount = element("span", { className }, signed(reason.amount));
    const words = element("div", {}, reason.text);
    if (reason.module !== null) {
      words.append(moduleNote(reason.module, position));
    }
    return element("li", {}, amount, words);
  });
  return element("ul", { className: "reasons" }, ...items);
}

/**
 * @param {number} module
 * @param {Position} position
 */
function moduleNote(module, position) {
  const href = addressOf("modules", { module, position });
  const link = element("a", { href }, `module #${module}`);
  const sentence = capitalised(setup.player.network.modules[module].sentence);
  const dots = "Dots mark where it fires after only one of the two moves.";
  return note("Most of all by ", link, `: “${sentence}.” ${dots}`);
}
