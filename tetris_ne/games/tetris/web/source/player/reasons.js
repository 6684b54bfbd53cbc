/** Why one move scores less than another. `insight/reasons.py` has fitted the features' weights. */

/** @import {Feature, Module, Rules} from "page/contents.js" */
/** @import {Board} from "page/game/board.js" */
/** @import {Player} from "page/player/player.js" */
/** @import {Move} from "page/player/ranking.js" */

import { AFTER, EMPTY, fullRow, PIECE, padded, union } from "page/game/board.js";
import { countsOf, sum } from "page/player/features.js";
import { firingCells, outputOf } from "page/player/modules.js";
import { boardAfter, drawn, NO_ROOM } from "page/player/ranking.js";

/**
 * @typedef {object} Reason A part of the difference between a move's score and that of the best.
 * @property {string} name
 * @property {string} text
 * @property {number} amount Below 0 if it speaks against the move.
 * @property {number} [module] That has the largest part in a learned pattern.
 * @property {Board} [marks] Near the pieces, where it fires after only one of the two moves.
 */

const DECIMALS = 6; // past these, an amount is the fit's rounding

/**
 * Returns reasons that add up to a move's score less the best's, the worst for it first.
 * @param {Player} player
 * @param {Move} move
 * @param {Move} best
 * @param {Rules} rules
 * @returns {Reason[]}
 */
export function reasonsFor(player, move, best, rules) {
  const gap = move.score - best.score;
  if (move.outlook === NO_ROOM && best.outlook !== NO_ROOM) {
    return [{ name: "next piece", text: "leaves no room for the next piece", amount: gap }];
  }
  const { features, modules } = player.network;
  const { weights, stretch } = player.at(move.linesBefore);
  const reasons = termsFor(features, stretch.feature_weights, move, best, rules);
  const outputs = modules.map((each) => ofMove(each, move, rules) - ofMove(each, best, rules));
  // The fit is of the network's own weights.
  const edited = sum(stretch.weights.map((weight, m) => (weights[m] - weight) * outputs[m]));
  if (edited) {
    const text = `${edited > 0 ? "gains" : "loses"} by your changes to the weights`;
    reasons.push({ name: "your changes", text, amount: edited });
  }
  const left = gap - sum(reasons.map((reason) => reason.amount));
  if (rounded(left, DECIMALS - 1)) {
    const parts = stretch.weights.map(
      (weight, m) => weight * outputs[m] * stretch.novelty[m] * Math.sign(left),
    );
    const text = `has a ${left > 0 ? "better" : "worse"} learned pattern`;
    const shown = leadingModule(modules, parts, [move, best], rules);
    reasons.push({ name: "learned pattern", text, amount: left, ...shown });
  }
  return reasons.sort((one, other) => one.amount - other.amount);
}

/** @param {number} value */
function rounded(value, decimals = DECIMALS) {
  return Number(value.toFixed(decimals));
}

/**
 * @param {Feature[]} features
 * @param {number[]} weights
 * @param {Move} move
 * @param {Move} best
 * @param {Rules} rules
 * @returns {Reason[]}
 */
function termsFor(features, weights, move, best, rules) {
  const [ofThis, ofBest] = [move, best].map((each) => countsOf(features, each, rules));
  const changes = features.map((feature, place) => {
    const difference = ofThis[place] - ofBest[place];
    return { feature, difference, part: difference * weights[place] };
  });
  return [...new Set(features.map(({ term }) => term))].flatMap((name) => {
    const own = changes.filter(({ feature }) => feature.term === name);
    const amount = rounded(sum(own.map(({ part }) => part)));
    const [weightiest] = own.toSorted(
      (a, b) => rounded(b.part * amount) - rounded(a.part * amount),
    );
    const agrees = own[0].difference * own[0].feature.sign * amount > 0;
    return amount ? [{ name, text: wordsFor(agrees ? own[0] : weightiest), amount }] : [];
  });
}

/** @param {{feature: Feature, difference: number}} change */
function wordsFor({ feature: { more, less, noun }, difference }) {
  const size = Math.abs(difference);
  return (difference > 0 ? more : less).replace(
    "{}",
    size === 1 ? `a ${noun}` : `${size} ${noun}s`,
  );
}

/**
 * Returns a module's output for a move. Of a pair, what lasts of the first move counts only once.
 * @param {Module} module
 * @param {Move} move
 * @param {Rules} rules
 */
function ofMove(module, { boards, second }, rules) {
  const first = outputOf(module, boards, rules);
  if (!second) {
    return first;
  }
  const atRest = [EMPTY, boards[AFTER], boards[AFTER]];
  const lasting = module.input === PIECE ? 0 : outputOf(module, atRest, rules);
  return first - lasting + outputOf(module, second.boards, rules);
}

/**
 * Returns the module with the largest part, of those that mark a cell, and its marks.
 * @param {Module[]} modules
 * @param {number[]} parts
 * @param {Move[]} moves
 * @param {Rules} rules
 */
function leadingModule(modules, parts, moves, rules) {
  const takingPart = [...parts.keys()].filter((module) => parts[module] > 0);
  for (const module of takingPart.sort((one, other) => parts[other] - parts[one])) {
    const marks = marksOf(modules[module], moves, rules);
    if (marks.some(Boolean)) {
      return { module, marks };
    }
  }
  return {};
}

/**
 * @param {Module} module
 * @param {Move[]} moves
 * @param {Rules} rules
 */
function marksOf(module, moves, rules) {
  const drawings = moves.map((move) => drawn(move, rules));
  const [one, other] = drawings.map(({ picture, pieces }, place) => {
    const boards = [padded(union(pieces)), padded(picture), boardAfter(moves[place])];
    return firingCells(module, boards, rules);
  });
  const placed = padded(union(drawings.flatMap(({ pieces }) => pieces)));
  const wider = placed.map((row) => row | (row << 1) | (row >> 1));
  const around = union([wider, wider.slice(1), [0, ...wider]]);
  return around.map((near, y) => {
    // A row that either move clears has nothing to compare.
    const clears = drawings.some(({ picture }) => picture[y] === fullRow(rules));
    const isLeftOut = y >= rules.height || (clears && module.input === AFTER);
    return isLeftOut ? 0 : near & (one[y] ^ other[y]);
  });
}
