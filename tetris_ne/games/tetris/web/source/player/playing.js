/** A network's turn in a game. */

/** @import {Rules} from "page/contents.js" */
/** @import {Game} from "page/game/turn.js" */
/** @import {Player} from "page/player/player.js" */
/** @import {Move} from "page/player/ranking.js" */

import { afterPlacing, afterSwapping, isFinished, NO_PIECE } from "page/game/turn.js";
import { rankedMoves, swapsUnseen } from "page/player/ranking.js";

/**
 * @typedef {object} Turn
 * @property {Game} before As the player chose its move, which is after any swap with an empty hold.
 * @property {Move} move
 * @property {Game} after
 */

/**
 * Returns the turn that a player takes, or null if the game is over.
 * @param {Player} player
 * @param {Game} game
 * @param {Rules} rules
 * @returns {Turn | null}
 */
export function turnOf(player, game, rules) {
  if (isFinished(game, rules)) {
    return null;
  }
  if (swapsUnseen(game, rules)) {
    return turnOf(player, afterSwapping(game, rules), rules);
  }
  const [move] = rankedMoves(player, game, rules, false);
  if (!move) {
    return null;
  }
  const inHand = move.swaps ? afterSwapping(game, rules) : game;
  if (move.swaps && game.held === NO_PIECE) {
    // The preview has moved on, so the player chooses again.
    return turnOf(player, inHand, rules);
  }
  return { before: game, move, after: afterPlacing(inHand, move, rules) };
}
