/** Numbers and moves in words. */

/** @import {Rules} from "page/contents.js" */
/** @import {Move} from "page/player/ranking.js" */

import { contents } from "page/contents.js";
import { NO_ROOM, NOT_EXPANDED } from "page/player/ranking.js";

export const OF_THE_PAIR =
  "With a preview, scores and reasons are of a move and the best one after it.";

/** @param {number} number */
export function figure(number) {
  return number.toLocaleString("en", { maximumFractionDigits: 2 });
}

/**
 * Returns a number with its noun, as in "1 line" or "1,200 points".
 * @param {number} number
 * @param {string} plural
 */
export function counted(number, plural) {
  return `${figure(number)} ${number === 1 ? plural.slice(0, -1) : plural}`;
}

/**
 * Returns a score, a weight or an amount, with its sign.
 * @param {number} number
 */
export function signed(number) {
  return `${number < 0 ? "−" : "+"}${Math.abs(number).toFixed(3)}`;
}

/** @param {string} words */
export function capitalised(words) {
  return words[0].toUpperCase() + words.slice(1);
}

/** @param {number} piece */
export function letterOf(piece) {
  return contents.pieces[piece].letter;
}

/**
 * Returns what is done in a move, with rotations and columns numbered as `explain` does.
 * @param {Move} move
 */
export function stepsOf({ piece, placement, swaps, second }) {
  const first = `${letterOf(piece)}, rotation ${placement.rotation}, column ${placement.column}`;
  const steps = [swaps ? `Swap for ${first}` : first];
  if (second) {
    const { rotation, column } = second.placement;
    steps.push(`then ${letterOf(second.piece)} at ${rotation},${column}`);
  }
  return steps.join("; ");
}

/**
 * Returns how a move that is not the best compares with that.
 * @param {Move} move
 * @param {Move} best
 */
export function outcomeOf(move, best) {
  const gap = move.score - best.score;
  if (move.outlook === NOT_EXPANDED) {
    return `is not among those that it looks past, and would differ by ${signed(gap)}`;
  }
  if (move.outlook === NO_ROOM && gap > 0) {
    return "comes after every move that the next piece can follow";
  }
  return gap ? `scores ${(-gap).toFixed(3)} less` : "ties, and the first of equal moves is played";
}

/**
 * Returns a game's score with its unit.
 * @param {{points: number}} game
 * @param {Rules} rules
 */
export function scoreOf(game, rules) {
  return counted(game.points, rules.unit);
}
