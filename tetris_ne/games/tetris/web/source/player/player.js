/** A network with the weights that a person has given it. */

/** @import {Network, Rules, Stretch} from "page/contents.js" */
/** @import {Board, Landing} from "page/game/board.js" */

import { AFTER, LOCKED, PIECE } from "page/game/board.js";
import { withWalls } from "page/player/modules.js";
import { Scorer } from "page/player/scorer.js";

/** @typedef {{weight: number, isOn: boolean}} Setting Of one module. */

export const LARGEST_WEIGHT = 20;
const WEIGHT_STEPS = 4096;

/** A network as it plays in one stretch of lines. It never changes. */
export class Player {
  #scorers = [new Scorer(), new Scorer(), new Scorer()];
  /** @type {Map<Stretch, Player>} */
  #inOtherStretches = new Map();

  /**
   * @param {Network} network
   * @param {readonly Setting[]} settings A weight that a person has changed holds in all stretches.
   */
  constructor(
    network,
    settings = network.modules.map(({ weight }) => ({ weight, isOn: true })),
    stretch = network.stretches[0],
  ) {
    this.network = network;
    this.settings = settings;
    this.stretch = stretch;
    this.weights = settings.map(({ weight, isOn }, index) => {
      const whenOn = weight === network.modules[index].weight ? stretch.weights[index] : weight;
      return isOn ? whenOn : 0;
    });
    for (const [index, module] of network.modules.entries()) {
      this.#scorers[module.input].add(module, this.weights[index]);
    }
  }

  /**
   * Returns the player as it is after so many lines.
   * @param {number} lines
   * @returns {Player}
   */
  at(lines) {
    const { network, settings } = this;
    const stretch = network.stretches.findLast((each) => each.first_line <= lines) ?? this.stretch;
    if (stretch !== this.stretch && !this.#inOtherStretches.has(stretch)) {
      this.#inOtherStretches.set(stretch, new Player(network, settings, stretch));
    }
    return this.#inOtherStretches.get(stretch) ?? this;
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
   * @param {Landing} landing
   * @param {Rules} rules
   */
  score({ boards, lines }, rules) {
    let score = this.stretch.clears[lines];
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
