/** The rules of a turn, as in `rules/turn.py`. Each function leaves its game as it is. */

/** @import {Rules} from "page/contents.js" */
/** @import {Board, Landing} from "page/game/board.js" */

import { AFTER, EMPTY, landingsOf } from "page/game/board.js";
import { gameKey, pieceAt } from "page/game/streams.js";

/**
 * @typedef {object} Position What a player sees.
 * @property {Board} board
 * @property {number} piece
 * @property {number} next
 * @property {number} held
 * @property {boolean} canSwap
 * @property {number} lines Of the game so far.
 */

/**
 * @typedef {object} Progress
 * @property {bigint} key
 * @property {number} dealt The dealer's state.
 * @property {number} pieces How many were placed.
 * @property {number} cleared The lines since it began, which may be at a higher level.
 * @property {number} points The score, which without a scoring is the lines.
 * @property {number} tetrises
 */

/** @typedef {Position & Progress} Game Its pieces are always dealt. */

export const NO_PIECE = -1;
const TETRIS = 4;
const LINES_PER_LEVEL = 10;

/**
 * Returns a numbered game of a seed, before its first move.
 * @param {bigint} seed
 * @param {number} number
 * @param {Rules} rules
 */
export function newGame(seed, number, rules) {
  const position = { board: EMPTY, piece: NO_PIECE, next: NO_PIECE, held: NO_PIECE, canSwap: true };
  const totals = { pieces: 0, lines: rules.first_line, cleared: 0, points: 0, tetrises: 0 };
  return afterDealing({ ...position, ...totals, key: gameKey(seed, number), dealt: 0 }, rules);
}

/**
 * Returns what a player sees of a game.
 * @param {Position} game
 * @returns {Position}
 */
export function positionOf({ board, piece, next, held, canSwap, lines }) {
  return { board, piece, next, held, canSwap, lines };
}

/**
 * Returns a game with all the pieces that the player may see.
 * @param {Game} game
 * @param {Rules} rules
 * @returns {Game}
 */
function afterDealing(game, rules) {
  const dealt = { ...game };
  const taken = game.pieces + (game.held === NO_PIECE ? 0 : 1);
  /** @type {("piece" | "next")[]} */
  const queue = rules.preview ? ["piece", "next"] : ["piece"];
  for (const [ahead, name] of queue.entries()) {
    if (dealt[name] === NO_PIECE) {
      dealt[name] = pieceAt(game.key, taken + ahead, dealt.dealt, rules);
      dealt.dealt = rules.dealer.following[dealt.dealt][dealt[name]];
    }
  }
  return dealt;
}

/**
 * Returns a position with its piece in the hold. Its new piece is NO_PIECE if that cannot be seen.
 * @template {Position} P
 * @param {P} position
 * @returns {P}
 */
export function swapped(position) {
  const isEmpty = position.held === NO_PIECE;
  return {
    ...position,
    piece: isEmpty ? position.next : position.held,
    next: isEmpty ? NO_PIECE : position.next,
    held: position.piece,
    canSwap: false,
  };
}

/**
 * @param {Position} position
 * @param {Rules} rules
 */
export function maySwap(position, rules) {
  return rules.hold && position.canSwap;
}

/**
 * Tells whether a player may swap for a piece that it cannot see.
 * @param {Position} position
 * @param {Rules} rules
 */
export function maySwapUnseen(position, rules) {
  return maySwap(position, rules) && swapped(position).piece === NO_PIECE;
}

/**
 * Returns a game with its piece in the hold. An empty hold moves the queue on.
 * @param {Game} game
 * @param {Rules} rules
 */
export function afterSwapping(game, rules) {
  return afterDealing(swapped(game), rules);
}

/**
 * Returns a game once its piece has come to rest.
 * @param {Game} game
 * @param {Landing} landing
 * @param {Rules} rules
 */
export function afterPlacing(game, landing, rules) {
  const placed = {
    ...game,
    board: landing.boards[AFTER],
    piece: game.next,
    next: NO_PIECE,
    canSwap: true,
    pieces: game.pieces + 1,
    lines: game.lines + landing.lines,
    cleared: game.cleared + landing.lines,
    points: game.points + pointsFor(landing.lines, game.lines, rules),
    tetrises: game.tetrises + (landing.lines === TETRIS ? 1 : 0),
  };
  return afterDealing(placed, rules);
}

/**
 * Returns the points for clearing some lines at once.
 * @param {number} cleared
 * @param {number} linesBefore
 * @param {Rules} rules
 */
function pointsFor(cleared, linesBefore, { scoring }) {
  const counted = scoring.counts_the_clear ? linesBefore + cleared : linesBefore;
  const level = Math.floor(counted / LINES_PER_LEVEL);
  const factor = scoring.factor_at_no_lines + scoring.factor_per_level * level;
  return scoring.table[cleared] * Math.max(factor, scoring.least_factor);
}

/**
 * Returns the share of the lines that were cleared four at a time.
 * @param {Game} game
 */
export function tetrisRate(game) {
  return (TETRIS * game.tetrises) / Math.max(game.cleared, 1);
}

/**
 * Tells whether a game has reached the line limit.
 * @param {Game} game
 * @param {Rules} rules
 */
export function isFinished(game, rules) {
  return game.lines >= (rules.line_limit ?? Number.POSITIVE_INFINITY);
}

/**
 * Tells whether a game has ended: at the line limit, or with nothing to do that may not be fatal.
 * @param {Game} game
 * @param {Rules} rules
 */
export function isOver(game, rules) {
  if (isFinished(game, rules)) {
    return true;
  }
  const atHand = maySwap(game, rules) ? [game.piece, swapped(game).piece] : [game.piece];
  return !atHand.some((piece) => piece === NO_PIECE || landingsOf(game, piece, rules).length);
}
