/**
 * The weighted sum of the modules that read one input, made fast. The square filters of one loop, or
 * of none, add up to one table, by the edges that a cell touches and its neighbourhood. Sums are exact.
 */

/** @import {Module} from "page/contents.js" */
/** @import {Board} from "page/game/board.js" */
/** @import {Filter} from "page/player/modules.js" */

import { columnsOf, EMPTY } from "page/game/board.js";
import { CELLS, filtersOf, fires, neighbourhoodsOf, runsOf } from "page/player/modules.js";

/** @typedef {{filter: Filter, isMidpoint: boolean, weight: number}} LineFilter */

/**
 * @typedef {object} Table
 * @property {Module | null} loop One of its modules, if they walk.
 * @property {Uint8Array} runs How often each cell counts, of the board that is being scored.
 * @property {Float64Array} worths
 */

const NEIGHBOURHOODS = 512;
const NO_PADDING = { side_padding: 0, end_padding: 0 };
// Cells are of one kind if they have the same neighbours outside the board.
const OUTSIDE = neighbourhoodsOf(EMPTY, { side_padding: 1, end_padding: 1 });
const KINDS = [...new Set(OUTSIDE)];
const FIRST_ENTRIES = OUTSIDE.map((outside) => KINDS.indexOf(outside) * NEIGHBOURHOODS);

/** The part of a network's score that one input gives. */
export class Scorer {
  /** @type {Map<string, Table>} */
  #tables = new Map();
  /** @type {{row: LineFilter[], column: LineFilter[]}} */
  #lineFilters = { row: [], column: [] };
  #neighbourhoods = new Uint16Array(CELLS);

  /**
   * @param {Module} module
   * @param {number} weight
   */
  add(module, weight) {
    for (const filter of filtersOf(module)) {
      if (module.shape === "square") {
        this.#addSquare(module, filter, weight);
      } else {
        const isMidpoint = module.output === "midpoint";
        this.#lineFilters[module.shape].push({ filter, isMidpoint, weight });
      }
    }
  }

  /** @param {Board} board With its walls. */
  score(board) {
    const neighbourhoods = neighbourhoodsOf(board, NO_PADDING, this.#neighbourhoods);
    let score = 0;
    for (const { loop, runs, worths } of this.#tables.values()) {
      if (loop) {
        runsOf(board, loop, runs);
      }
      for (let cell = 0; cell < CELLS; cell++) {
        score += worths[FIRST_ENTRIES[cell] + neighbourhoods[cell]] * runs[cell];
      }
    }
    score += sumAlong(board, this.#lineFilters.row);
    score += sumAlong(columnsOf(board).reverse(), this.#lineFilters.column);
    return score;
  }

  /**
   * @param {Module} module
   * @param {Filter} filter
   * @param {number} weight
   */
  #addSquare(module, filter, weight) {
    const { worths } = this.#tableOf(module);
    const paddings = neighbourhoodsOf(EMPTY, module);
    for (const [kind, outside] of KINDS.entries()) {
      const padding = paddings[OUTSIDE.indexOf(outside)];
      for (let cells = 0; cells < NEIGHBOURHOODS; cells++) {
        worths[kind * NEIGHBOURHOODS + cells] += fires(filter, cells | padding) ? weight : 0;
      }
    }
  }

  /** @param {Module} module */
  #tableOf(module) {
    const loop = module.output === "loop" ? module : null;
    const key = loop ? `${loop.direction} ${loop.counted}` : "";
    const table = this.#tables.get(key) ?? {
      loop,
      runs: new Uint8Array(CELLS).fill(1),
      worths: new Float64Array(KINDS.length * NEIGHBOURHOODS),
    };
    this.#tables.set(key, table);
    return table;
  }
}

/**
 * @param {readonly number[]} lines The rows or the columns of a board.
 * @param {LineFilter[]} filters
 */
function sumAlong(lines, filters) {
  let sum = 0;
  for (const { filter, isMidpoint, weight } of filters) {
    let count = 0;
    let lowest = 0;
    let highest = 0;
    for (let place = 0; place < lines.length; place++) {
      if (fires(filter, lines[place])) {
        lowest = count ? lowest : place;
        highest = place;
        count++;
      }
    }
    sum += weight * (isMidpoint ? (lowest + highest) / 2 : count);
  }
  return sum;
}
