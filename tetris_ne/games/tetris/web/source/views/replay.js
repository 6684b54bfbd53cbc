/** A game that is being watched, with the way back. */

/** @import {Position} from "page/game/turn.js" */
/** @import {Side} from "page/views/match.js" */

import { newGame, positionOf } from "page/game/turn.js";
import { turnOf } from "page/player/playing.js";
import { setup } from "page/setup.js";
import { cleared, grey } from "page/views/colours.js";

const KEPT_MOVES = 5000; // at least, so that an endless game needs no endless memory

/** A game that stands at one of its moves, or after the last. */
export class Replay {
  /** @param {Side[]} history Before each move so far, and the present one. */
  constructor(history) {
    this.history = history;
    /** The present move, which is null once the game is over. */
    this.turn = turnOf(setup.player, this.present.game, setup.rules);
  }

  /**
   * Returns game 0 of the setup's seed, from its beginning or from a position.
   * @param {Position} [position]
   */
  static from(position) {
    const game = { ...newGame(setup.seed, 0, setup.rules), ...(position && positionOf(position)) };
    return new Replay([{ game, colours: grey(game.board) }]);
  }

  get present() {
    return this.history[this.history.length - 1];
  }

  /** Goes on past the present move, and tells whether another follows. */
  step() {
    if (this.turn) {
      const colours = cleared(this.present.colours, this.turn.move, setup.rules);
      this.history.push({ game: this.turn.after, colours });
      this.rethink();
    }
    if (this.history.length > 2 * KEPT_MOVES) {
      this.history.splice(0, KEPT_MOVES);
    }
    return this.turn !== null;
  }

  back() {
    if (this.history.length > 1) {
      this.history.pop();
      this.rethink();
    }
  }

  /** Makes the present move again, as a player with other weights must. */
  rethink() {
    this.turn = turnOf(setup.player, this.present.game, setup.rules);
  }
}
