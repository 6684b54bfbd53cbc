/** What a module computes, as docs/modules.md defines it. */

/** @import {Module, Rules} from "page/contents.js" */
/** @import {Board} from "page/game/board.js" */

import {
  AFTER,
  bitCount,
  cellAt,
  columnsOf,
  EMPTY,
  fullRow,
  LOCKED,
  PIECE,
  ROWS,
  WIDTH,
} from "page/game/board.js";

export const CELLS = ROWS * WIDTH;
const FULL_ROW = (1 << WIDTH) - 1;
// A square filter reads padded rows of twelve bits. These are all of them, and the two at the ends.
const SOLID_ROW = (1 << (WIDTH + 2)) - 1;
const SIDE_CELLS = (1 << (WIDTH + 1)) | 1;
const STEPS = { left: [-1, 0], up: [0, 1], right: [1, 0], down: [0, -1] };

/**
 * Returns one input as a network sees it, with the columns that a narrow board lacks filled.
 * @param {Board} board
 * @param {number} input
 * @param {Rules} rules
 */
export function withWalls(board, input, rules) {
  const walls = input === PIECE ? 0 : FULL_ROW ^ fullRow(rules);
  return walls ? board.map((row) => row | walls) : board;
}

/**
 * @typedef {object} Filter Some tests of cells, with a bit for each, and how many must hold.
 * @property {number} tested
 * @property {number} empty The cells that should be so.
 * @property {number} needed
 */

/**
 * Returns a module's filter, and any mirror image.
 * @param {Module} module
 * @returns {Filter[]}
 */
export function filtersOf(module) {
  return module.filters.map((taps) => {
    const bitsWith = (/** @type {number} */ sign) =>
      taps.reduce((bits, tap, place) => (tap === sign ? bits | (1 << place) : bits), 0);
    const empty = bitsWith(-1);
    return { tested: bitsWith(1) | empty, empty, needed: module.threshold + bitCount(empty) };
  });
}

/**
 * Tells whether a filter fires on the cells under it, which are the bits of a word.
 * @param {Filter} filter
 * @param {number} cells
 */
export function fires(filter, cells) {
  return bitCount((cells ^ filter.empty) & filter.tested) >= filter.needed;
}

/**
 * Writes the nine cells around each cell as a word, from the upper left. Cells go row by row.
 * @param {Board} board
 * @param {{side_padding: number, end_padding: number}} padding
 * @param {Uint16Array} words
 */
export function neighbourhoodsOf(board, padding, words = new Uint16Array(CELLS)) {
  const sides = padding.side_padding * SIDE_CELLS;
  const end = padding.end_padding * SOLID_ROW;
  let below = end;
  let here = (board[0] << 1) | sides;
  for (let y = 0; y < ROWS; y++) {
    const above = y + 1 < ROWS ? (board[y + 1] << 1) | sides : end;
    for (let x = 0; x < WIDTH; x++) {
      words[y * WIDTH + x] =
        ((above >> x) & 7) | (((here >> x) & 7) << 3) | (((below >> x) & 7) << 6);
    }
    below = here;
    here = above;
  }
  return words;
}

/**
 * Writes how many cells a loop would walk from each cell.
 * @param {Board} board
 * @param {Pick<Module, "direction" | "counted">} loop
 * @param {Uint8Array} runs
 */
export function runsOf(board, loop, runs = new Uint8Array(CELLS)) {
  const [dx, dy] = STEPS[loop.direction];
  const step = dy * WIDTH + dx;
  // A walk goes on as that of the next cell does, so that cell must be done first.
  for (let j = 0; j < ROWS; j++) {
    const y = dy > 0 ? ROWS - 1 - j : j;
    for (let i = 0; i < WIDTH; i++) {
      const x = dx > 0 ? WIDTH - 1 - i : i;
      const cell = y * WIDTH + x;
      const rest = (dx ? i : j) > 0 ? runs[cell + step] : 0;
      runs[cell] = ((board[y] >> x) & 1) === loop.counted ? 1 + rest : 0;
    }
  }
  return runs;
}

/**
 * Returns what a filter reads at each place. Rows count from the bottom, columns from the right.
 * @param {Module} module
 * @param {Board} board With its walls.
 * @returns {readonly number[]}
 */
function placesOf(module, board) {
  if (module.shape === "square") {
    return [...neighbourhoodsOf(board, module)];
  }
  return module.shape === "row" ? board : columnsOf(board).reverse();
}

/**
 * Returns whether each filter of a module fires at each place.
 * @param {Module} module
 * @param {Board} board With its walls.
 */
function firingPlaces(module, board) {
  const places = placesOf(module, board);
  return filtersOf(module).map((filter) => places.map((cells) => fires(filter, cells)));
}

/**
 * Returns a module's output, before its weight.
 * @param {Module} module
 * @param {Board[]} boards s′ − s, s′ and s″.
 * @param {Rules} rules
 */
export function outputOf(module, boards, rules) {
  const board = withWalls(boards[module.input], module.input, rules);
  const firing = firingPlaces(module, board).flat();
  if (module.output === "midpoint") {
    return firing.includes(true) ? (firing.indexOf(true) + firing.lastIndexOf(true)) / 2 : 0;
  }
  if (module.output === "loop") {
    return runsOf(board, module).reduce((sum, run, cell) => (firing[cell] ? sum + run : sum), 0);
  }
  return firing.filter(Boolean).length;
}

/**
 * Returns the cells of s′ at which a module fires. A row or column filter marks whole lines.
 * @param {Module} module
 * @param {Board[]} boards s′ − s, s′ and s″.
 * @param {Rules} rules
 * @param {boolean} inverted Whether to mark where it fails to fire instead.
 * @returns {Board}
 */
export function firingCells(module, boards, rules, inverted = false) {
  const board = withWalls(boards[module.input], module.input, rules);
  const filters = firingPlaces(module, board);
  const marked = [...EMPTY];
  for (let y = 0; y < ROWS; y++) {
    for (let x = 0; x < rules.width; x++) {
      const place = { row: y, column: WIDTH - 1 - x, square: y * WIDTH + x }[module.shape];
      // A walk that starts on the wrong value counts nothing.
      const counts = module.output !== "loop" || cellAt(board, x, y) === module.counted;
      if (counts && filters.some((firing) => firing[place] !== inverted)) {
        marked[y] |= 1 << x;
      }
    }
  }
  if (module.input !== AFTER) {
    return marked;
  }
  // The rows of s″ go back to where they were before lines cleared.
  return boards[LOCKED].map((row) => (row === fullRow(rules) ? 0 : (marked.shift() ?? 0)));
}
