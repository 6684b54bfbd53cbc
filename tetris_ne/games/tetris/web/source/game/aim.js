/** A piece that a person moves and turns above the board. */

/** @import {Placement, Rules} from "page/contents.js" */
/** @import {Board, Landing} from "page/game/board.js" */

import { contents } from "page/contents.js";
import { restingRows } from "page/game/board.js";

/**
 * @typedef {object} Aim
 * @property {number} piece
 * @property {number} rotation
 * @property {number} column
 * @property {number} depth 0 for a straight drop, and then each place under an overhang.
 * @property {boolean} swaps Whether the piece comes by a swap with the hold.
 */

/**
 * @param {number} piece
 * @param {number} rotation
 */
function placementsIn(piece, rotation) {
  return contents.pieces[piece].placements.filter((each) => each.rotation === rotation);
}

/**
 * Tells whether a piece has such a rotation, and lies between the walls.
 * @param {Aim} aim
 * @param {Rules} rules
 */
export function isInside(aim, rules) {
  return Boolean(placementOf(aim)) && aim.column + widthOf(aim) <= rules.width;
}

/** @param {Aim} aim */
export function placementOf({ piece, rotation, column }) {
  return placementsIn(piece, rotation)[column];
}

/**
 * Returns a piece lying flat at the left edge, with its broad side down where it has one.
 * @param {number} piece
 */
export function flatPlacement(piece) {
  const gaps = (/** @type {Placement} */ { bottoms }) => bottoms.filter(Boolean).length;
  const [flattest] = contents.pieces[piece].placements.toSorted(
    (one, other) => one.rows.length - other.rows.length || gaps(one) - gaps(other),
  );
  return flattest;
}

/**
 * Returns a piece lying flat above the middle of the board.
 * @param {number} piece
 * @param {Rules} rules
 * @param {boolean} swaps
 * @returns {Aim}
 */
export function firstAim(piece, rules, swaps = false) {
  const { rotation, bottoms } = flatPlacement(piece);
  const column = Math.floor((rules.width - bottoms.length) / 2);
  return { piece, rotation, column, depth: 0, swaps };
}

/**
 * Returns an aim moved by some columns, as far as the walls allow.
 * @param {Aim} aim
 * @param {number} columns
 * @param {Rules} rules
 */
export function moved(aim, columns, rules) {
  const last = rules.width - widthOf(aim);
  return { ...aim, column: Math.max(0, Math.min(aim.column + columns, last)), depth: 0 };
}

/**
 * Returns an aim at the next place under an overhang, or after the last at a straight drop again.
 * @param {Aim} aim
 * @param {Board} board
 * @param {Rules} rules
 */
export function lowered(aim, board, rules) {
  return { ...aim, depth: (aim.depth + 1) % restingRows(board, placementOf(aim), rules).length };
}

/**
 * Returns an aim with its middle over a column.
 * @param {Aim} aim
 * @param {number} column
 * @param {Rules} rules
 */
export function over(aim, column, rules) {
  return moved(aim, column - Math.floor((widthOf(aim) - 1) / 2) - aim.column, rules);
}

/**
 * Returns an aim turned about its middle.
 * @param {Aim} aim
 * @param {number} quarters Clockwise: 1 or −1.
 * @param {Rules} rules
 */
export function turned(aim, quarters, rules) {
  const rotations = new Set(contents.pieces[aim.piece].placements.map((each) => each.rotation))
    .size;
  const after = { ...aim, rotation: (aim.rotation - quarters + rotations) % rotations };
  return moved(after, Math.trunc((widthOf(aim) - widthOf(after)) / 2), rules);
}

/** @param {Aim} aim */
function widthOf({ piece, rotation }) {
  return placementsIn(piece, rotation)[0].bottoms.length;
}

/**
 * Returns the one of some moves that an aim leads to. There is none if it is fatal or out of reach.
 * @template {Landing & {swaps: boolean}} M
 * @param {M[]} moves
 * @param {Aim} aim
 */
export function aimedAt(moves, aim) {
  const placement = placementOf(aim);
  const there = moves.filter((move) => move.placement === placement && move.depth === aim.depth);
  return there.find((move) => move.swaps === aim.swaps);
}
