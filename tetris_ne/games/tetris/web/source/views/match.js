/** A person's game beside the network's, on the same pieces. */

/** @import {Aim} from "page/game/aim.js" */
/** @import {Game} from "page/game/turn.js" */
/** @import {Colours} from "page/views/colours.js" */

import { aimedAt, firstAim } from "page/game/aim.js";
import { landingsOf } from "page/game/board.js";
import { afterPlacing, afterSwapping, isOver, maySwap, NO_PIECE, newGame } from "page/game/turn.js";
import { turnOf } from "page/player/playing.js";
import { rankedMoves } from "page/player/ranking.js";
import { setup } from "page/setup.js";
import { cleared, grey } from "page/views/colours.js";

/** @typedef {{game: Game, colours: Colours}} Side */
/** @typedef {{before: Game, aim: Aim, loss: number}} Mistake */

const WORST_MOVES = 5;

/**
 * Game 0 of the setup's seed, played twice. The network places a piece whenever the person does.
 * Its fields are plain data, so that it can be kept.
 */
export class Match {
  /** @type {Side} */
  person;
  /** @type {Side} */
  network;
  /** @type {Aim} */
  aim;
  /** @type {Mistake[]} The worst first. */
  mistakes = [];
  wasStopped = false;
  /** @type {Game} Where the person's move is rated: before a swap, unless that showed a piece. */
  before;

  constructor() {
    const game = newGame(setup.seed, 0, setup.rules);
    this.person = { game, colours: grey(game.board) };
    this.network = this.person;
    this.before = game;
    this.aim = firstAim(game.piece, setup.rules);
  }

  get hasBegun() {
    return this.person.game.pieces > 0;
  }

  get isPersonPlaying() {
    return !this.wasStopped && !isOver(this.person.game, setup.rules);
  }

  /** Whether the network still has to show that it can pass the person's final score. */
  get isNetworkChasing() {
    const isBehind = this.network.game.points <= this.person.game.points;
    const isPersonDone = isOver(this.person.game, setup.rules);
    return isPersonDone && isBehind && !isOver(this.network.game, setup.rules);
  }

  /** Where the piece would come to rest, unless that is fatal. */
  get landing() {
    const { game } = this.person;
    const { swaps } = this.aim;
    const moves = landingsOf(game, game.piece, setup.rules).map((each) => ({ ...each, swaps }));
    return aimedAt(moves, this.aim);
  }

  swap() {
    const { game } = this.person;
    if (!maySwap(game, setup.rules)) {
      return;
    }
    const showsMore = game.held === NO_PIECE;
    this.person = { ...this.person, game: afterSwapping(game, setup.rules) };
    this.before = showsMore ? this.person.game : game;
    this.aim = firstAim(this.person.game.piece, setup.rules, !showsMore);
  }

  /** Drops the piece, unless that is fatal. */
  drop() {
    const { player, rules } = setup;
    const moves = rankedMoves(player, this.before, rules);
    const move = aimedAt(moves, this.aim);
    if (!move) {
      return;
    }
    this.#remember({ before: this.before, aim: this.aim, loss: moves[0].score - move.score });
    const game = afterPlacing(this.person.game, move, rules);
    this.person = { game, colours: cleared(this.person.colours, move, rules) };
    this.before = game;
    this.aim = firstAim(game.piece, setup.rules);
    this.moveNetwork();
  }

  /** Lets the network place a piece, if its game is not over. */
  moveNetwork() {
    const turn = turnOf(setup.player, this.network.game, setup.rules);
    if (turn) {
      const colours = cleared(this.network.colours, turn.move, setup.rules);
      this.network = { game: turn.after, colours };
    }
  }

  /** @param {Mistake} mistake */
  #remember(mistake) {
    if (mistake.loss > 0) {
      const all = [...this.mistakes, mistake].sort((one, other) => other.loss - one.loss);
      this.mistakes = all.slice(0, WORST_MOVES);
    }
  }
}
