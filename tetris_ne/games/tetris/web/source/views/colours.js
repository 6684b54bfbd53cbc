/** Boards in colour: a string for each row, with a piece's letter, "#" or "." for each cell. */

/** @import {Rules} from "page/contents.js" */
/** @import {Board, Landing} from "page/game/board.js" */

import { cellAt, fullRow, LOCKED, PIECE, ROWS, WIDTH } from "page/game/board.js";
import { letterOf } from "page/views/words.js";

/** @typedef {readonly string[]} Colours */

export const BLANK = ".";
const BLANK_ROW = BLANK.repeat(WIDTH);

/**
 * Returns some colours with the cells of a board in one more.
 * @param {Colours} colours
 * @param {Board} board
 * @param {string} letter
 * @returns {Colours}
 */
export function painted(colours, board, letter) {
  return Array.from({ length: Math.max(board.length, colours.length) }, (_, y) => {
    const row = colours[y] ?? BLANK_ROW;
    return board[y] ? row.replace(/./g, (old, x) => (cellAt(board, x, y) ? letter : old)) : row;
  });
}

/**
 * Returns a board whose pieces are not known.
 * @param {Board} board
 */
export function grey(board) {
  return painted([], board, "#");
}

/**
 * Returns the colours of s′, from those of s.
 * @param {Colours} colours
 * @param {Landing} landing
 */
export function locked(colours, landing) {
  return painted(colours, landing.boards[PIECE], letterOf(landing.piece));
}

/**
 * Returns the colours of s″, from those of s.
 * @param {Colours} colours
 * @param {Landing} landing
 * @param {Rules} rules
 */
export function cleared(colours, landing, rules) {
  const stays = landing.boards[LOCKED].map((row) => row !== fullRow(rules));
  const kept = locked(colours, landing).filter((_, y) => stays[y]);
  return [...kept, ...Array(ROWS - kept.length).fill(BLANK_ROW)];
}
