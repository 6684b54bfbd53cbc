/** The features of a move, counted on its picture by the table of `insight/terms.py`. */

/** @import {Feature, Rules} from "page/contents.js" */
/** @import {Board} from "page/game/board.js" */
/** @import {Move} from "page/player/ranking.js" */

import { cellAt, fullRow, heightsOf, ROWS, union } from "page/game/board.js";
import { outputOf } from "page/player/modules.js";
import { boardAfter, drawn, placementsOf } from "page/player/ranking.js";

/** @param {number[]} numbers */
export function sum(numbers) {
  return numbers.reduce((total, number) => total + number, 0);
}

/**
 * @param {Feature[]} features
 * @param {Move} move
 * @param {Rules} rules
 */
export function countsOf(features, move, rules) {
  const { picture, pieces } = drawn(move, rules);
  const staying = union(pieces).filter((_, y) => picture[y] !== fullRow(rules));
  const heights = heightsOf(boardAfter(move)).slice(0, rules.width);
  const views = viewsOf(boardAfter(move), rules);
  /** @type {Record<string, (data: any) => number[]>} The parts of a count, by its kind. */
  const kinds = {
    landing: () =>
      pieces.map((rows) => sum(rows.map((row, y) => (row ? y : 0))) / rows.filter(Boolean).length),
    column: (x) => staying.map((_, y) => cellAt(staying, x, y)),
    lines: (worths) => placementsOf(move).map(({ lines }) => worths[lines]),
    neighbours: (/** @type {number[][]} */ pairs) =>
      pairs.map(([higher, lower]) => Math.max(heights[higher] - heights[lower], 0)),
    steps: (patterns) => matches(heights, patterns),
    "walled steps": (patterns) => matches([ROWS, ...heights, ROWS], patterns),
  };
  return features.map(({ kind, data, least, most }) => {
    const view = views[kind];
    const count = view ? outputOf(data, [view, view, view], rules) : sum(kinds[kind](data));
    return Math.max(least, Math.min(count, most));
  });
}

/**
 * Returns a board in each of the ways that a feature may read it.
 * @param {Board} after
 * @param {Rules} rules
 * @returns {Record<string, Board>}
 */
function viewsOf(after, rules) {
  const solid = after.map((_, y) => after.slice(y).reduce((bits, row) => bits | row));
  const isHoled = after.map((row, y) => row !== solid[y]);
  const hasAnOpenCell = solid.map((row) => row !== fullRow(rules));
  const isCutOff = (/** @type {number} */ y) =>
    isHoled.some((holed, below) => holed && hasAnOpenCell[below] && below <= y);
  return {
    after,
    solid,
    holes: after.map((row, y) => row ^ solid[y]),
    "holed rows": after.map((row, y) => (isHoled[y] ? row : 0)),
    "open rows": after.map((row, y) => (hasAnOpenCell[y] && !isCutOff(y) ? row : 0)),
  };
}

/**
 * Returns how often a surface has each of some patterns, which give the least and most of each rise.
 * @param {number[]} heights
 * @param {number[][][]} patterns
 */
function matches(heights, patterns) {
  const rises = heights.slice(1).map((height, x) => height - heights[x]);
  const beginsAt = (/** @type {number[][]} */ steps, /** @type {number} */ x) =>
    steps.every(([least, most], dx) => least <= rises[x + dx] && rises[x + dx] <= most);
  return patterns.map((steps) => rises.filter((_, x) => beginsAt(steps, x)).length);
}
