/** A network with the weights that a person has given it. */

/** @import {Network, Rules} from "page/contents.js" */
/** @import {Board} from "page/game/board.js" */

import { AFTER, LOCKED, PIECE } from "page/game/board.js";
import { withWalls } from "page/player/modules.js";
import { Scorer } from "page/player/scorer.js";

/** @typedef {{weight: number, isOn: boolean}} Setting Of one module. */

export const LARGEST_WEIGHT = 20;
const WEIGHT_STEPS = 4096;

/** A network as it plays. It never changes. */
export class Player {
  #scorers = [new Scorer(), new Scorer(), new Scorer()];

  /**
   * @param {Network} network
   * @param {readonly Setting[]} settings
   */
  constructor(network, settings = network.modules.map(({ weight }) => ({ weight, isOn: true }))) {
    this.network = network;
    this.settings = settings;
    this.weights = settings.map(({ weight, isOn }) => (isOn ? weight : 0));
    for (const [index, module] of network.modules.entries()) {
      this.#scorers[module.input].add(module, this.weights[index]);
    }
  }

  /** How many weights are not the network's own. */
  get changes() {
    return this.network.modules.filter(({ weight }, index) => weight !== this.weights[index])
      .length;
  }

  /**
   * Returns the player with one module set anew. A weight is rounded as a gene's is, to stay exact.
   * @param {number} index
   * @param {Partial<Setting>} changes
   */
  withSetting(index, changes) {
    const { weight, isOn } = { ...this.settings[index], ...changes };
    const rounded = Math.round(weight * WEIGHT_STEPS) / WEIGHT_STEPS;
    return new Player(this.network, this.settings.with(index, { weight: rounded, isOn }));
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
