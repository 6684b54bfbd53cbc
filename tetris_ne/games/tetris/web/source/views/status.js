/** What stands around a board: the totals, and the pieces that wait. */

/** @import {Rules} from "page/contents.js" */
/** @import {Game, Position} from "page/game/turn.js" */

import { levelAt } from "page/game/gravity.js";
import { NO_PIECE, tetrisRate } from "page/game/turn.js";
import { byId, element } from "page/views/dom.js";
import { piecePicture } from "page/views/grid.js";
import { figure } from "page/views/words.js";

/**
 * @param {string} view Whose elements' ids begin so.
 * @param {Game} game
 * @param {Rules} rules
 */
export function drawTotals(view, game, rules) {
  const totals = [
    ["Lines", figure(game.lines)],
    ...(rules.taps ? [["Level", figure(levelAt(game.lines).level)]] : []),
    ...(rules.unit === "points" ? [["Points", figure(game.points)]] : []),
    ["Tetris rate", `${Math.round(100 * tetrisRate(game))}%`],
    ["Pieces", figure(game.pieces)],
  ];
  const entries = totals.map(([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, value)),
  );
  byId(`${view}-totals`).replaceChildren(...entries);
}

/**
 * @param {string} view Whose elements' ids begin so.
 * @param {Position} position
 * @param {Rules} rules
 */
export function drawWaiting(view, position, rules) {
  byId(`${view}-held`).replaceChildren(...(rules.hold ? slot("Held", position.held) : []));
  byId(`${view}-next`).replaceChildren(...(rules.preview ? slot("Next", position.next) : []));
}

/**
 * @param {string} name
 * @param {number} piece
 */
export function slot(name, piece) {
  return [name, piece === NO_PIECE ? element("span", {}, "none") : piecePicture(piece)];
}
