/**
 * The weighted sum of the modules that read one input, made fast. Square filters of the same
 * padding and loop add up to one table over the 512 neighbourhoods. All sums are exact.
 */

/** @import {Module} from "page/contents.js" */
/** @import {Board} from "page/game/board.js" */

import { columnsOf } from "page/game/board.js";
import { CELLS, fires, masksOf, neighbourhoodsOf, runsOf } from "page/player/modules.js";

const NEIGHBOURHOODS = 512;
const ONCE_EACH = new Uint8Array(CELLS).fill(1);

/**
 * @typedef {object} Table The square filters of one padding and one loop, or none.
 * @property {Uint16Array} neighbourhoods Of the board that is being scored.
 * @property {Uint8Array} runs How often each of its cells counts.
 * @property {Float64Array} worths By neighbourhood.
 */

/**
 * @typedef {object} LineFilter
 * @property {{plus: number, minus: number}} masks
 * @property {number} threshold
 * @property {boolean} isMidpoint
 * @property {number} weight
 */

/** The part of a network's score that one input gives. */
export class Scorer {
  /** @type {Map<string, {module: Module, neighbourhoods: Uint16Array}>} */
  #paddings = new Map();
  /** @type {Map<string, {module: Module, runs: Uint8Array}>} */
  #loops = new Map();
  /** @type {Map<string, Table>} */
  #tables = new Map();
  /** @type {{row: LineFilter[], column: LineFilter[]}} */
  #lineFilters = { row: [], column: [] };

  /**
   * @param {Module} module
   * @param {number} weight
   */
  add(module, weight) {
    const { threshold } = module;
    for (const masks of module.filters.map(masksOf)) {
      if (module.shape === "square") {
        const { worths } = this.#tableOf(module);
        for (let cells = 0; cells < NEIGHBOURHOODS; cells++) {
          worths[cells] += fires(masks, threshold, cells) ? weight : 0;
        }
      } else {
        const isMidpoint = module.output === "midpoint";
        this.#lineFilters[module.shape].push({ masks, threshold, isMidpoint, weight });
      }
    }
  }

  /** @param {Board} board With its walls. */
  score(board) {
    for (const { module, neighbourhoods } of this.#paddings.values()) {
      neighbourhoodsOf(board, module, neighbourhoods);
    }
    for (const { module, runs } of this.#loops.values()) {
      runsOf(board, module, runs);
    }
    let score = 0;
    for (const table of this.#tables.values()) {
      score += sumOver(table);
    }
    score += sumAlong(board, this.#lineFilters.row);
    score += sumAlong(columnsOf(board).reverse(), this.#lineFilters.column);
    return score;
  }

  /** @param {Module} module */
  #tableOf(module) {
    const padding = `${module.side_padding} ${module.end_padding}`;
    const loop = module.output === "loop" ? `${module.direction} ${module.counted}` : "";
    const { neighbourhoods } = entryOf(this.#paddings, padding, {
      module,
      neighbourhoods: new Uint16Array(CELLS),
    });
    const runs = loop
      ? entryOf(this.#loops, loop, { module, runs: new Uint8Array(CELLS) }).runs
      : ONCE_EACH;
    const worths = new Float64Array(NEIGHBOURHOODS);
    return entryOf(this.#tables, `${padding} ${loop}`, { neighbourhoods, runs, worths });
  }
}

/**
 * Returns the entry of a key, which becomes `fresh` if it has none yet.
 * @template T
 * @param {Map<string, T>} entries
 * @param {string} key
 * @param {T} fresh
 */
function entryOf(entries, key, fresh) {
  const entry = entries.get(key) ?? fresh;
  entries.set(key, entry);
  return entry;
}

/** @param {Table} table */
function sumOver({ neighbourhoods, runs, worths }) {
  let sum = 0;
  for (let cell = 0; cell < CELLS; cell++) {
    sum += worths[neighbourhoods[cell]] * runs[cell];
  }
  return sum;
}

/**
 * @param {readonly number[]} lines The rows or the columns of a board.
 * @param {LineFilter[]} filters
 */
function sumAlong(lines, filters) {
  let sum = 0;
  for (const { masks, threshold, isMidpoint, weight } of filters) {
    let count = 0;
    let lowest = 0;
    let highest = 0;
    for (let place = 0; place < lines.length; place++) {
      if (fires(masks, threshold, lines[place])) {
        lowest = count ? lowest : place;
        highest = place;
        count++;
      }
    }
    sum += weight * (isMidpoint ? (lowest + highest) / 2 : count);
  }
  return sum;
}
