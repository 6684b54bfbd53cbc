/** Every move of a position in the order of a player's preference, as in `play/stepped.py`. */

/** @import {Rules} from "page/contents.js" */
/** @import {Board, Landing} from "page/game/board.js" */
/** @import {Position} from "page/game/turn.js" */
/** @import {Player} from "page/player/player.js" */

import { AFTER, fullRow, LOCKED, landingsOf, PIECE, stackHeight, union } from "page/game/board.js";
import { maySwap, maySwapUnseen, NO_PIECE, swapped } from "page/game/turn.js";

/**
 * @typedef {object} Rating
 * @property {number} score Of the pair if there is one.
 * @property {number} outlook What a preview shows of the move. It ranks moves before scores do.
 * @property {boolean} swaps With the hold, to get this piece.
 * @property {Move | null} second The best placement to follow it, under a preview.
 */

/** @typedef {Landing & Rating} Move */

export const NO_ROOM = 0; // for the next piece
export const NOT_EXPANDED = 1;
const OPEN = 2; // as is every move without a preview
export const SKY_ROWS = 4; // above the board, where a picture may reach
const FLAT_HEIGHT = 2; // every piece has a rotation that is no taller

/**
 * Returns the moves that are not fatal, the player's choice first.
 * @param {Player} player
 * @param {Position} position
 * @param {Rules} rules
 * @param {boolean} wantsAll Also those that `expand` keeps the player from looking past.
 */
export function rankedMoves(player, position, rules, wantsAll = true) {
  const present = player.at(position.lines);
  const moves = movesOf(present, position, rules, wantsAll);
  if (maySwap(position, rules) && !maySwapUnseen(position, rules)) {
    const others = movesOf(present, swapped(position), rules, wantsAll);
    moves.push(...others.map((move) => ({ ...move, swaps: true })));
  }
  return moves.sort((one, other) => other.outlook - one.outlook || other.score - one.score);
}

/**
 * Returns some ranked moves, without those that leave the same board as a better one.
 * @param {Move[]} moves
 */
export function distinct(moves) {
  const boards = moves.map((move) => boardAfter(move).join());
  return moves.filter((_, place) => boards.indexOf(boards[place]) === place);
}

/**
 * Returns a move, and its second if it has one.
 * @param {Move} move
 */
export function placementsOf(move) {
  return move.second ? [move, move.second] : [move];
}

/** @param {Move} move */
export function boardAfter(move) {
  return (move.second ?? move).boards[AFTER];
}

/**
 * Returns a move's picture, and the cells of each piece in it. The full rows are still there.
 * @param {Move} move
 * @param {Rules} rules
 */
export function drawn({ boards, second }, rules) {
  const sky = Array(SKY_ROWS).fill(0);
  const [first, locked] = [PIECE, LOCKED].map((input) => [...boards[input], ...sky]);
  if (!second) {
    return { picture: locked, pieces: [first] };
  }
  const rows = [...second.boards[PIECE]];
  const above = locked.map((row) => (row === fullRow(rules) ? 0 : (rows.shift() ?? 0)));
  return { picture: union([locked, above]), pieces: [first, above] };
}

/**
 * Tells whether a player puts its piece into the empty hold, to take one that it cannot see.
 * @param {Position} position
 * @param {Rules} rules
 */
export function swapsUnseen(position, rules) {
  if (!maySwapUnseen(position, rules)) {
    return false;
  }
  const anyPieceFits = stackHeight(position.board) <= rules.height - FLAT_HEIGHT;
  return anyPieceFits || !landingsOf(position, position.piece, rules).length;
}

/**
 * Returns the moves of the piece in hand, in the order that breaks ties.
 * @param {Player} player
 * @param {Position} position
 * @param {Rules} rules
 * @param {boolean} wantsAll
 */
function movesOf(player, position, rules, wantsAll) {
  const alone = scoredLandings(player, position, position.piece, rules);
  if (!rules.preview) {
    return alone;
  }
  const seconds = [position.next, position.held].filter((piece) => piece !== NO_PIECE);
  /** @type {Map<Move, Move>} */
  const pairs = new Map();
  let expanded = 0;
  for (const first of alone.toSorted((one, other) => other.score - one.score)) {
    if (expanded >= rules.expand && !wantsAll) {
      break;
    }
    const pair = bestPair(player, first, seconds, rules);
    if (pair.second) {
      expanded++;
      pair.outlook = expanded > rules.expand ? NOT_EXPANDED : OPEN;
    }
    pairs.set(first, pair);
  }
  return alone.flatMap((first) => pairs.get(first) ?? []);
}

/**
 * @param {Player} player
 * @param {{board: Board, lines: number}} position
 * @param {number} piece
 * @param {Rules} rules
 * @returns {Move[]}
 */
function scoredLandings(player, position, piece, rules) {
  return landingsOf(position, piece, rules).map((landing) => {
    const score = player.score(landing, rules);
    return { ...landing, score, outlook: OPEN, swaps: false, second: null };
  });
}

/**
 * @param {Player} player
 * @param {Move} first
 * @param {number[]} seconds The pieces that may follow.
 * @param {Rules} rules
 * @returns {Move}
 */
function bestPair(player, first, seconds, rules) {
  const board = first.boards[AFTER];
  const after = { board, lines: first.linesBefore + first.lines };
  const followers = seconds.flatMap((piece) => scoredLandings(player, after, piece, rules));
  if (!followers.length) {
    return { ...first, outlook: NO_ROOM };
  }
  const second = followers.reduce((best, move) => (move.score > best.score ? move : best));
  // The second board shows what the first one left, which must not count twice.
  const score = first.score - player.lastingScore(board, rules) + second.score;
  return { ...first, score, second };
}
