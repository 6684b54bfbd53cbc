/** Boards, and what a placement does to one. Rows count from the bottom, and bit x is column x. */

/** @import {Placement, Rules} from "page/contents.js" */

import { contents } from "page/contents.js";
import { Fall } from "page/game/gravity.js";

/** @typedef {readonly number[]} Board 20 rows. */

/**
 * @typedef {object} Landing A placement that is not fatal.
 * @property {number} piece
 * @property {Placement} placement
 * @property {number} row Of its lowest cell.
 * @property {number} depth Its place among the `restingRows`.
 * @property {boolean} isATuck
 * @property {number} linesBefore
 * @property {Board[]} boards s′ − s, s′ and s″.
 * @property {number} lines
 */

export const ROWS = 20;
export const WIDTH = 10;
export const PIECE = 0;
export const LOCKED = 1;
export const AFTER = 2;
/** @type {Board} */
export const EMPTY = Array(ROWS).fill(0);

/** @param {Rules} rules */
export function fullRow(rules) {
  return (1 << rules.width) - 1;
}

/**
 * Returns 1 for a filled cell, and 0 for an empty one or one outside the board.
 * @param {Board} board
 * @param {number} x
 * @param {number} y
 */
export function cellAt(board, x, y) {
  return x >= 0 && y >= 0 && y < board.length ? (board[y] >> x) & 1 : 0;
}

/**
 * Returns how many bits of a word are set.
 * @param {number} word
 */
export function bitCount(word) {
  const inPairs = word - ((word >> 1) & 0x55555555);
  const inFours = (inPairs & 0x33333333) + ((inPairs >> 2) & 0x33333333);
  return Math.imul((inFours + (inFours >> 4)) & 0x0f0f0f0f, 0x01010101) >> 24;
}

/**
 * Returns each column as a word, whose bit y is row y.
 * @param {Board} board
 */
export function columnsOf(board) {
  const columns = Array(WIDTH).fill(0);
  for (let y = 0; y < ROWS; y++) {
    for (let x = 0; board[y] >> x; x++) {
      columns[x] |= ((board[y] >> x) & 1) << y;
    }
  }
  return /** @type {number[]} */ (columns);
}

/** @param {Board} board */
export function heightsOf(board) {
  return columnsOf(board).map((column) => 32 - Math.clz32(column));
}

/**
 * Returns how many rows the stack takes.
 * @param {Board} board
 */
export function stackHeight(board) {
  return board.findLastIndex((row) => row !== 0) + 1;
}

/**
 * Returns some rows as a board, with empty ones on top.
 * @param {readonly number[]} rows
 * @returns {Board}
 */
export function padded(rows) {
  return EMPTY.map((_, y) => rows[y] ?? 0);
}

/**
 * Returns the row in which a piece that drops straight down comes to rest. Under gravity, those of
 * the places under an overhang follow.
 * @param {Board} board
 * @param {Placement} placement
 * @param {Rules} rules
 */
export function restingRows(board, { column, bottoms, rows }, rules, heights = heightsOf(board)) {
  const found = [Math.max(0, ...bottoms.map((bottom, dx) => heights[column + dx] - bottom))];
  const fits = (/** @type {number} */ y) => y >= 0 && !rows.some((row, k) => row & board[y + k]);
  for (let y = found[0] - 1; rules.taps && y >= 0; y--) {
    if (fits(y) && !fits(y - 1)) {
      found.push(y);
    }
  }
  return found;
}

/**
 * Returns some rows of a piece, with empty ones below them.
 * @param {readonly number[]} rows
 * @param {number} bottom
 * @returns {Board}
 */
export function raised(rows, bottom) {
  return [...Array(bottom).fill(0), ...rows];
}

/**
 * Returns the cells that any of some boards has.
 * @param {Board[]} boards
 */
export function union(boards) {
  return boards.reduce((all, board) => all.map((row, y) => row | (board[y] ?? 0)));
}

/**
 * Returns the placements of a piece that are reached and not fatal, in the order that breaks ties.
 * @param {{board: Board, lines: number}} position
 * @param {number} piece
 * @param {Rules} rules
 */
export function landingsOf({ board, lines }, piece, rules) {
  const heights = heightsOf(board);
  const fall = rules.taps ? new Fall(board, piece, lines, rules) : null;
  /** @type {Landing[]} */
  const landings = [];
  for (const placement of contents.pieces[piece].placements) {
    const isInside = placement.column + placement.bottoms.length <= rules.width;
    for (const [depth, row] of restingRows(board, placement, rules, heights).entries()) {
      const isATuck = fall ? fall.needsATuck(placement, row) : false;
      if (isInside && row + placement.rows.length <= rules.height && isATuck !== undefined) {
        const outcome = locking(board, padded(raised(placement.rows, row)), rules);
        landings.push({ piece, placement, row, depth, isATuck, linesBefore: lines, ...outcome });
      }
    }
  }
  return landings.sort((one, other) => Math.sign(one.depth) - Math.sign(other.depth));
}

/**
 * @param {Board} board
 * @param {Board} alone The piece, where it comes to rest.
 * @param {Rules} rules
 */
function locking(board, alone, rules) {
  const locked = board.map((row, y) => row | alone[y]);
  const kept = locked.filter((row) => row !== fullRow(rules));
  const lines = ROWS - kept.length;
  return { boards: [alone, locked, lines ? padded(kept) : locked], lines };
}

/**
 * Returns why no game can give some rows, or "" if one can.
 * @param {readonly number[]} rows
 * @param {Rules} rules
 */
export function faultOf(rows, rules) {
  const stack = rows.slice(0, stackHeight(rows));
  if (stack.includes(fullRow(rules))) {
    return `row ${stack.indexOf(fullRow(rules))} is full, and would have cleared`;
  }
  if (stack.some((row) => row > fullRow(rules))) {
    return `it has cells beyond the width of ${rules.width}`;
  }
  if (stack.includes(0)) {
    return `row ${stack.indexOf(0)} is empty under a filled one, which no game can give`;
  }
  return stack.length > rules.height ? `it has cells above the height of ${rules.height}` : "";
}
