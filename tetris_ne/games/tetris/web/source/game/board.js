/** Boards, and what a placement does to one. Rows count from the bottom, and bit x is column x. */

/** @import {Placement, Rules} from "page/contents.js" */

import { contents } from "page/contents.js";

/** @typedef {readonly number[]} Board 20 rows. */

/**
 * @typedef {object} Landing A placement that is not fatal.
 * @property {number} piece
 * @property {Placement} placement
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
 * Returns the row in which a piece that drops straight down comes to rest.
 * @param {number[]} heights
 * @param {Placement} placement
 */
export function restingRow(heights, { column, bottoms }) {
  return Math.max(0, ...bottoms.map((bottom, dx) => heights[column + dx] - bottom));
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
 * Returns the placements of a piece that are not fatal, in the order that breaks ties.
 * @param {Board} board
 * @param {number} piece
 * @param {Rules} rules
 */
export function landingsOf(board, piece, rules) {
  const heights = heightsOf(board);
  /** @type {Landing[]} */
  const landings = [];
  for (const placement of contents.pieces[piece].placements) {
    const y = restingRow(heights, placement);
    const isInside = placement.column + placement.bottoms.length <= rules.width;
    if (isInside && y + placement.rows.length <= rules.height) {
      landings.push(landingAt(board, piece, placement, y, rules));
    }
  }
  return landings;
}

/**
 * @param {Board} board
 * @param {number} piece
 * @param {Placement} placement
 * @param {number} bottom The row in which the piece comes to rest.
 * @param {Rules} rules
 * @returns {Landing}
 */
function landingAt(board, piece, placement, bottom, rules) {
  const alone = padded(raised(placement.rows, bottom));
  const locked = board.map((row, y) => row | alone[y]);
  const kept = locked.filter((row) => row !== fullRow(rules));
  const lines = ROWS - kept.length;
  return { piece, placement, boards: [alone, locked, lines ? padded(kept) : locked], lines };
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
