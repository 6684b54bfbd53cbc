/** What a person's changes to the weights are worth: the same games, with and without them. */

/** @import {Game} from "page/game/turn.js" */

import { newGame } from "page/game/turn.js";
import { sum } from "page/player/features.js";
import { Player } from "page/player/player.js";
import { turnOf } from "page/player/playing.js";
import { setup } from "page/setup.js";
import { Clock } from "page/views/clock.js";
import { byId } from "page/views/dom.js";
import { scoreOf } from "page/views/words.js";

const GAMES = 10;
const MOST_PIECES = 5000; // of a game, since a good player's would take hours

/** Plays while the page has time to spare, and says what it has found so far. */
export class Trial {
  /** @type {Iterator<void>} */
  #moves = [].values();
  #words = "";
  #clock = new Clock(
    () => !this.#moves.next().done,
    () => this.#draw(),
  );

  restart() {
    this.#words = setup.player.changes ? "Playing with and without your changes…" : "";
    this.#moves = this.#words ? this.#played({ ...setup }) : [].values();
    this.#clock.start();
    this.#draw();
  }

  #draw() {
    for (const id of ["trial", "trial-aside"]) {
      byId(id).textContent = this.#words;
    }
  }

  /**
   * Plays all games a piece at a time, so that both means always stand at the same length.
   * @param {typeof setup} setup
   */
  *#played({ player, rules, seed }) {
    const sides = [player, new Player(player.network)].map((each) => ({
      player: each,
      games: Array.from({ length: GAMES }, (_, number) => newGame(seed, number, rules)),
    }));
    for (let pieces = 0; pieces < MOST_PIECES; pieces++) {
      for (const { player, games } of sides) {
        for (const [number, game] of games.entries()) {
          if (game.pieces === pieces) {
            games[number] = turnOf(player, game, rules)?.after ?? game;
            yield;
          }
        }
      }
      const [changed, unchanged] = sides.map(({ games }) => meanOf(games, pieces + 1));
      this.#words = `Its mean over ${GAMES} games is ${changed} with your changes, and ${unchanged} without.`;
    }
  }
}

/**
 * @param {Game[]} games
 * @param {number} pieces That a game has if it still goes on.
 */
function meanOf(games, pieces) {
  const points = Math.round(sum(games.map((game) => game.points)) / games.length);
  const goOn = games.filter((game) => game.pieces === pieces).length;
  const mean = scoreOf({ points }, setup.rules);
  return goOn ? `at least ${mean} (${goOn} not over)` : mean;
}
