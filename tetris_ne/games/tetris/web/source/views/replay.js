/** The game that is being watched, with the way back. */

/** @import {Game, Position} from "page/game/turn.js" */
/** @import {Turn} from "page/player/playing.js" */
/** @import {Colours} from "page/views/colours.js" */

import { isOver, newGame, positionOf } from "page/game/turn.js";
import { turnOf } from "page/player/playing.js";
import { setup } from "page/setup.js";
import { cleared, grey } from "page/views/colours.js";

const KEPT_MOVES = 5000; // at least, so that an endless game needs no endless memory

/** Game 0 of the setup's seed, standing at one of its moves. */
export class Replay {
  /** @type {{game: Game, colours: Colours}[]} Before each move so far, and the present one. */
  #history = [];
  /** @type {Turn} */
  turn;

  constructor() {
    const game = newGame(setup.seed, 0, setup.rules);
    this.#history.push({ game, colours: grey(game.board) });
    this.turn = this.#presentTurn();
  }

  /** The board before the present move. */
  get colours() {
    return this.#present.colours;
  }

  get canGoBack() {
    return this.#history.length > 1;
  }

  get isOver() {
    return isOver(this.turn.after, setup.rules);
  }

  /** Goes on to the next move, and tells whether there was one. */
  step() {
    const colours = cleared(this.colours, this.turn.move, setup.rules);
    return this.#goOnTo(this.turn.after, colours);
  }

  back() {
    if (this.canGoBack) {
      this.#history.pop();
      this.rethink();
    }
  }

  /** Makes the present move again, as a player with other weights must. */
  rethink() {
    this.turn = this.#presentTurn();
  }

  /**
   * Goes on from another position, if that has a move. The pieces to come stay as they were.
   * @param {Position} position
   */
  jumpTo(position) {
    const { before } = this.turn;
    if (JSON.stringify(positionOf(position)) !== JSON.stringify(positionOf(before))) {
      this.#goOnTo({ ...before, ...position }, grey(position.board));
    }
  }

  get #present() {
    return this.#history[this.#history.length - 1];
  }

  /** A game enters the history only if it has a move, and that does not depend on the weights. */
  #presentTurn() {
    return /** @type {Turn} */ (turnOf(setup.player, this.#present.game, setup.rules));
  }

  /**
   * @param {Game} game
   * @param {Colours} colours
   */
  #goOnTo(game, colours) {
    const turn = turnOf(setup.player, game, setup.rules);
    if (!turn) {
      return false;
    }
    this.turn = turn;
    this.#history.push({ game, colours });
    if (this.#history.length > 2 * KEPT_MOVES) {
      this.#history.splice(0, KEPT_MOVES);
    }
    return true;
  }
}
