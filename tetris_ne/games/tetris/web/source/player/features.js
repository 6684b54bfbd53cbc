/** The known features of a placement, as docs/rules.md defines them. */

/** @import {Rules} from "page/contents.js" */
/** @import {Board} from "page/game/board.js" */

import { AFTER, bitCount, cellAt, fullRow, heightsOf, LOCKED, PIECE } from "page/game/board.js";

const LARGEST_STEP = 2; // that counts towards diversity

/**
 * @param {Board[]} boards s′ − s, s′ and s″.
 * @param {Rules} rules
 * @returns {Record<string, number>} By the names that Python gives them.
 */
export function featuresOf(boards, rules) {
  return {
    ...ofTheMove(boards[PIECE], boards[LOCKED], rules),
    ...ofTheSurface(boards[AFTER], rules),
    ...ofTheHoles(boards[AFTER]),
    ...transitions(boards[AFTER], rules),
    "well sums": wellSums(boards[AFTER], rules),
  };
}

/** @param {number[]} numbers */
export function sum(numbers) {
  return numbers.reduce((total, number) => total + number, 0);
}

/**
 * @param {Board} piece
 * @param {Board} locked
 * @param {Rules} rules
 */
function ofTheMove(piece, locked, rules) {
  const inLines = piece.filter((_, y) => locked[y] === fullRow(rules));
  return {
    "landing height": (piece.findIndex(Boolean) + piece.findLastIndex(Boolean)) / 2,
    "cleared lines": inLines.length,
    "eroded cells": inLines.length * sum(inLines.map(bitCount)),
  };
}

/**
 * @param {Board} board
 * @param {Rules} rules
 */
function ofTheSurface(board, rules) {
  const heights = heightsOf(board).slice(0, rules.width);
  const steps = heights.slice(1).map((height, x) => height - heights[x]);
  return {
    "highest column": Math.max(...heights),
    bumpiness: sum(steps.map(Math.abs)),
    diversity: new Set(steps.filter((step) => Math.abs(step) <= LARGEST_STEP)).size,
  };
}

/** @param {Board} board */
function ofTheHoles(board) {
  const union = (/** @type {Board} */ rows) => rows.reduce((bits, row) => bits | row, 0);
  const holes = board.map((row, y) => ~row & union(board.slice(y)));
  const overAHole = board.map((row, y) => row & union(holes.slice(0, y)));
  return {
    holes: sum(holes.map(bitCount)),
    "rows with holes": holes.filter(Boolean).length,
    "hole depth": sum(overAHole.map(bitCount)),
  };
}

/**
 * Returns a row with a filled cell at each end, so that bit x + 1 is column x.
 * @param {number} row
 * @param {Rules} rules
 */
function walled(row, rules) {
  return (row << 1) | 1 | (2 << rules.width);
}

/**
 * @param {Board} board
 * @param {Rules} rules
 */
function transitions(board, rules) {
  const eachPair = (2 << rules.width) - 1;
  const rows = board.slice(0, rules.height).map((row) => walled(row, rules));
  const onTheFloor = [fullRow(rules), ...board];
  return {
    "row transitions": sum(rows.map((row) => bitCount((row ^ (row >> 1)) & eachPair))),
    "column transitions": sum(onTheFloor.map((row, y) => bitCount(row ^ (board[y] ?? 0)))),
  };
}

/**
 * @param {Board} board
 * @param {Rules} rules
 */
function wellSums(board, rules) {
  let total = 0;
  for (let x = 0; x < rules.width; x++) {
    let emptyRun = 0;
    for (const [y, row] of board.entries()) {
      emptyRun = cellAt(board, x, y) ? 0 : emptyRun + 1;
      const isBetweenFilled = ((walled(row, rules) >> x) & 0b111) === 0b101;
      total += isBetweenFilled ? emptyRun : 0;
    }
  }
  return total;
}
