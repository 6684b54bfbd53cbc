/** Numbers and moves in words. */

/** @import {Rules} from "page/contents.js" */
/** @import {Game} from "page/game/turn.js" */
/** @import {Move} from "page/player/ranking.js" */

import { contents } from "page/contents.js";
import { levelAt } from "page/game/gravity.js";
import { isFinished, maySwap, swapped } from "page/game/turn.js";
import { NO_ROOM, NOT_EXPANDED, placementsOf } from "page/player/ranking.js";
import { setup } from "page/setup.js";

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
 * Returns a weight with its sign.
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
 * Returns what is done in a move.
 * @param {Move} move
 */
export function stepsOf(move) {
  const placements = placementsOf(move).map(
    ({ placement, isATuck, row }) =>
      placement.words + (isATuck ? contents.words.tuck.replace("{}", String(row)) : ""),
  );
  return [...(move.swaps ? ["Swap with the hold"] : []), ...placements].join("; then ");
}

/**
 * Returns how a move that is not the best compares with that.
 * @param {Move} move
 * @param {Move} best
 */
export function outcomeOf(move, best) {
  const gap = best.score - move.score;
  if (move.outlook === NOT_EXPANDED) {
    return contents.words["not expanded"];
  }
  if (move.outlook === NO_ROOM && gap < 0) {
    return contents.words["no room"];
  }
  const { usual_gap } = setup.player.at(move.linesBefore).stretch;
  const grade = Object.keys(contents.grades).find(
    (name) => gap <= contents.grades[name] * usual_gap,
  );
  return gap ? `is ${grade}` : contents.words.tie;
}

/**
 * Returns why a game is over.
 * @param {Game} game
 * @param {Rules} rules
 */
export function whyItEnded(game, rules) {
  if (isFinished(game, rules)) {
    return `the limit of ${rules.line_limit} lines is reached`;
  }
  const other = maySwap(game, rules) ? `, nor does the ${letterOf(swapped(game).piece)}` : "";
  return `the ${letterOf(game.piece)} ${rules.taps ? "can reach no place" : "fits nowhere"}${other}`;
}

/**
 * Returns why a move cannot be made, if gravity may be the cause.
 * @param {number} lines
 * @param {Rules} rules
 */
export function outOfReach(lines, { taps }) {
  return taps
    ? `cannot be reached at level ${levelAt(lines).level} with ${taps} taps a second`
    : "";
}

/**
 * Returns a game's score with its unit.
 * @param {{points: number}} game
 * @param {Rules} rules
 */
export function scoreOf(game, rules) {
  return counted(game.points, rules.unit);
}
