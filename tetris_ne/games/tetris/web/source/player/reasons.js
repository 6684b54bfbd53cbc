/** Why one move scores less than another, as in `insight/reasons.py`. */

/** @import {Module, Rules, Wording} from "page/contents.js" */
/** @import {Board} from "page/game/board.js" */
/** @import {Player} from "page/player/player.js" */
/** @import {Move} from "page/player/ranking.js" */

import { contents } from "page/contents.js";
import { AFTER, EMPTY, fullRow, LOCKED, PIECE } from "page/game/board.js";
import { featuresOf, sum } from "page/player/features.js";
import { firingCells, outputOf } from "page/player/modules.js";
import { NO_ROOM } from "page/player/ranking.js";

/**
 * @typedef {object} Reason A part of the difference between a move's score and that of the best.
 * @property {string} name
 * @property {string} text
 * @property {number} amount Below 0 if it speaks against the move.
 * @property {number | null} module That has the largest part in a learned pattern.
 * @property {Board} marks Where that module fires after only one of the two moves.
 */

const DECIMALS = 6; // past these, an amount is the fit's rounding
const FEATURES = contents.features.map((feature) => feature.name);

/**
 * Returns reasons that add up to a move's score less the best's, the worst for it first.
 * @param {Player} player
 * @param {Move} move
 * @param {Move} best
 * @param {Rules} rules
 */
export function reasonsFor(player, move, best, rules) {
  const gap = move.score - best.score;
  if (move.outlook === NO_ROOM && best.outlook !== NO_ROOM) {
    return [plainReason("next piece", "leaves no room for the next piece", gap)];
  }
  const ofBest = featuresOfMove(best, rules);
  const differences = featuresOfMove(move, rules).map((value, place) => value - ofBest[place]);
  const reasons = [];
  for (const { name, wordings } of contents.terms) {
    const places = wordings.map(({ feature }) => FEATURES.indexOf(feature));
    const parts = places.map((place) => differences[place] * weightOfFeature(player, place));
    const amount = rounded(sum(parts), DECIMALS);
    if (amount) {
      reasons.push(plainReason(name, wordsFor(wordings, differences, amount), amount));
    }
  }
  const left = gap - sum(reasons.map((reason) => reason.amount));
  if (rounded(left, DECIMALS - 1)) {
    reasons.push(learnedPattern(player, move, best, differences, left, rules));
  }
  return reasons.sort((one, other) => one.amount - other.amount);
}

/**
 * @param {string} name
 * @param {string} text
 * @param {number} amount
 * @returns {Reason}
 */
function plainReason(name, text, amount) {
  return { name, text, amount, module: null, marks: EMPTY };
}

/**
 * @param {number} value
 * @param {number} decimals
 */
function rounded(value, decimals) {
  return Number(value.toFixed(decimals));
}

/**
 * Returns the weight that a player in effect gives to the known feature at a place.
 * @param {Player} player
 * @param {number} place
 */
function weightOfFeature(player, place) {
  return sum(player.network.modules.map(({ mix }, index) => mix[place] * player.weights[index]));
}

/**
 * Returns a measure of a move. Of a pair, what lasts of the first move counts only once.
 * @param {Move} move
 * @param {(boards: Board[]) => number} measure
 * @param {boolean} lasts Whether the measure is of the board that a move leaves.
 */
function overThePair(move, measure, lasts) {
  if (!move.second) {
    return measure(move.boards);
  }
  const atRest = [PIECE, AFTER, AFTER].map((input) => move.boards[input]);
  return measure(move.boards) - (lasts ? measure(atRest) : 0) + measure(move.second.boards);
}

/**
 * @param {Move} move
 * @param {Rules} rules
 */
function featuresOfMove(move, rules) {
  return contents.features.map(({ name, lasts }) =>
    overThePair(move, (boards) => featuresOf(boards, rules)[name], lasts),
  );
}

/**
 * Returns what a move does under a term. Of features that disagree, one that suits `amount` speaks.
 * @param {Wording[]} wordings
 * @param {number[]} differences
 * @param {number} amount
 */
function wordsFor(wordings, differences, amount) {
  const differenceOf = (/** @type {Wording} */ each) => differences[FEATURES.indexOf(each.feature)];
  const isBetter = (/** @type {Wording} */ each) => differenceOf(each) > 0 === each.is_good;
  const changed = wordings.filter(differenceOf);
  const wording = changed.find((each) => isBetter(each) === amount > 0) ?? changed[0];
  const size = Math.abs(differenceOf(wording));
  const [one, many] =
    differenceOf(wording) > 0
      ? [wording.more, wording.many_more]
      : [wording.less, wording.many_less];
  return many && size !== 1 ? many.replace("{}", String(size)) : one;
}

/**
 * Returns the reason for all that the terms leave, shown by the module with most of it.
 * @param {Player} player
 * @param {Move} move
 * @param {Move} best
 * @param {number[]} differences
 * @param {number} amount
 * @param {Rules} rules
 * @returns {Reason}
 */
function learnedPattern(player, move, best, differences, amount, rules) {
  const text = `has a ${amount > 0 ? "better" : "worse"} learned pattern`;
  const reason = plainReason("learned pattern", text, amount);
  const parts = player.network.modules.map((module, index) => {
    const change = outputOfMove(module, move, rules) - outputOfMove(module, best, rules);
    const known = sum(differences.map((difference, place) => difference * module.mix[place]));
    const weight = player.weights[index] * Math.sign(amount);
    const unexplained = rounded(weight * (change - known), DECIMALS);
    return { module, index, whole: weight * change, unexplained };
  });
  const takingPart = parts.filter(({ whole, unexplained }) => whole > 0 && unexplained > 0);
  takingPart.sort((one, other) => other.unexplained - one.unexplained);
  for (const { module, index } of takingPart) {
    const marks = marksOf(module, move, best, rules);
    if (marks.some(Boolean)) {
      return { ...reason, module: index, marks };
    }
  }
  return reason;
}

/**
 * @param {Module} module
 * @param {Move} move
 * @param {Rules} rules
 */
function outputOfMove(module, move, rules) {
  return overThePair(move, (boards) => outputOf(module, boards, rules), module.input !== PIECE);
}

/**
 * @param {Module} module
 * @param {Move} move
 * @param {Move} best
 * @param {Rules} rules
 */
function marksOf(module, move, best, rules) {
  const afterBest = firingCells(module, best.boards, rules);
  return firingCells(module, move.boards, rules).map((row, y) => {
    // A row that either move clears has nothing to compare.
    const clears = [move, best].some(({ boards }) => boards[LOCKED][y] === fullRow(rules));
    const isLeftOut = y >= rules.height || (clears && module.input === AFTER);
    return isLeftOut ? 0 : row ^ afterBest[y];
  });
}
