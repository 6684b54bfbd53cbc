/** A network with the weights that a person has given it. */

/** @import {Network, Rules} from "page/contents.js" */
/** @import {Board} from "page/game/board.js" */

import { AFTER, LOCKED, PIECE } from "page/game/board.js";
import { withWalls } from "page/player/modules.js";
import { Scorer } from "page/player/scorer.js";

export const LARGEST_WEIGHT = 20;
const WEIGHT_STEPS = 4096;

/** A network as it plays. It never changes. */
export class Player {
  #scorers = [new Scorer(), new Scorer(), new Scorer()];

  /**
   * @param {Network} network
   * @param {readonly number[]} weights
   */
  constructor(network, weights = network.modules.map((module) => module.weight)) {
    this.network = network;
    this.weights = weights;
    for (const [index, module] of network.modules.entries()) {
      this.#scorers[module.input].add(module, weights[index]);
    }
  }

  /** How many weights are not the network's own. */
  get changes() {
    return this.network.modules.filter(({ weight }, index) => weight !== this.weights[index])
      .length;
  }

  /**
   * Returns the player with one other weight, rounded as a gene's is so that scores stay exact.
   * @param {number} index
   * @param {number} weight
   */
  withWeight(index, weight) {
    const inRange = Math.max(-LARGEST_WEIGHT, Math.min(weight, LARGEST_WEIGHT));
    const rounded = Math.round(inRange * WEIGHT_STEPS) / WEIGHT_STEPS;
    return new Player(this.network, this.weights.with(index, rounded));
  }

  /**
   * Returns the score of a placement.
   * @param {Board[]} boards s′ − s, s′ and s″.
   * @param {Rules} rules
   */
  score(boards, rules) {
    let score = 0;
    for (const input of [PIECE, LOCKED, AFTER]) {
      score += this.#part(input, boards[input], rules);
    }
    return score;
  }

  /**
   * Returns the part of a placement's score that the board which it leaves accounts for.
   * @param {Board} board
   * @param {Rules} rules
   */
  lastingScore(board, rules) {
    return this.#part(LOCKED, board, rules) + this.#part(AFTER, board, rules);
  }

  /**
   * @param {number} input
   * @param {Board} board
   * @param {Rules} rules
   */
  #part(input, board, rules) {
    return this.#scorers[input].score(withWalls(board, input, rules));
  }
}
