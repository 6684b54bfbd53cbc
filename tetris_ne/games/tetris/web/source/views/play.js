/** Play: a person against the network. */

/** @import {Board} from "page/game/board.js" */
/** @import {Aim} from "page/game/aim.js" */

import { lowered, moved, over, placementOf, turned } from "page/game/aim.js";
import { landingsOf, PIECE, raised } from "page/game/board.js";
import { isFinished, isOver, maySwap } from "page/game/turn.js";
import { rankedMoves, SKY_ROWS, swapsUnseen } from "page/player/ranking.js";
import { setup } from "page/setup.js";
import { Clock } from "page/views/clock.js";
import { painted } from "page/views/colours.js";
import { byId, onClicks, onKey, reveal } from "page/views/dom.js";
import { Grid } from "page/views/grid.js";
import { Match } from "page/views/match.js";
import { resultOf } from "page/views/result.js";
import { drawTotals, drawWaiting } from "page/views/status.js";
import { letterOf, outOfReach, scoreOf, whyItEnded } from "page/views/words.js";

/** A match with its controls. */
export class Play {
  match = new Match();
  /** @type {{words: string, cells?: Board} | null} Until the piece is dropped or swapped. */
  #hint = null;
  #grid = new Grid(byId("play-board"));
  #rivalGrid = new Grid(byId("rival-board"));
  #chase = new Clock(
    () => {
      this.match.moveNetwork();
      return this.match.isNetworkChasing;
    },
    () => this.#drawToTheEnd(),
  );
  #actions = {
    left: () => this.#steer((aim) => moved(aim, -1, setup.rules)),
    right: () => this.#steer((aim) => moved(aim, 1, setup.rules)),
    turn: () => this.#steer((aim) => turned(aim, 1, setup.rules)),
    tuck: () => this.#steer((aim) => lowered(aim, this.match.person.game.board, setup.rules)),
    drop: () => this.#act(() => this.match.drop()),
    swap: () => this.#act(() => this.match.swap()),
    hint: () => this.#giveHint(),
    stop: () => {
      this.match.wasStopped = true;
      this.#drawToTheEnd();
    },
  };

  constructor() {
    onClicks(this.#actions);
    for (const type of /** @type {const} */ (["pointerdown", "pointermove"])) {
      this.#grid.frame.addEventListener(type, (event) => {
        if (event.buttons) {
          this.#steer((aim) => over(aim, this.#grid.cellUnder(event).x, setup.rules));
        }
      });
    }
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const { left, right, turn, tuck, swap, hint } = this.#actions;
    // A key that is held down must not drop one piece after another.
    const drop = event.repeat ? () => {} : this.#actions.drop;
    const turnBack = () => this.#steer((aim) => turned(aim, -1, setup.rules));
    const arrows = { ArrowLeft: left, ArrowRight: right, ArrowUp: turn, ArrowDown: drop };
    onKey(event, { ...arrows, " ": drop, x: turn, z: turnBack, t: tuck, c: swap, h: hint });
  }

  /** Tells whether the match may end, which is the person's to say once it has begun. */
  mayEnd() {
    const loss = this.match.isPersonPlaying ? "ends your match" : "clears the result of your match";
    return !this.match.hasBegun || confirm(`This ${loss}. Go on?`);
  }

  restart() {
    this.#chase.stop();
    this.match = new Match();
    this.#hint = null;
  }

  draw() {
    const { rules, player } = setup;
    const { person, network, isPersonPlaying, isNetworkChasing } = this.match;
    this.#drawBoard();
    drawTotals("play", person.game, rules);
    drawWaiting("play", person.game, rules);
    this.#rivalGrid.draw(network, rules);
    const ending = isOver(network.game, rules) ? ["game over"] : [];
    const lines = [player.network.name, scoreOf(network.game, rules), ...ending];
    byId("rival").textContent = lines.join("\n");
    byId("advice").textContent = this.#advice();
    byId("pad", HTMLFieldSetElement).disabled = !isPersonPlaying;
    byId("swap", HTMLButtonElement).disabled = !maySwap(person.game, rules);
    byId("swap").hidden = !rules.hold;
    byId("swap-key").hidden = !rules.hold;
    byId("briefing").hidden = !isPersonPlaying;
    const hasEnded = !isPersonPlaying && !isNetworkChasing;
    byId("after-a-match").hidden = !hasEnded;
    byId("result").replaceChildren(...(hasEnded ? resultOf(this.match) : []));
    if (isNetworkChasing && !this.#chase.isRunning) {
      this.#chase.start();
    }
  }

  /** A piece that fits nowhere stays in the sky. */
  #drawBoard() {
    const { rules } = setup;
    const { person, aim, landing, isPersonPlaying } = this.match;
    const piece = isFinished(person.game, rules) ? [] : placementOf(aim).rows;
    const colours = painted(person.colours, raised(piece, rules.height), letterOf(aim.piece));
    const layers = isPersonPlaying
      ? { ghost: landing?.boards[PIECE], outlined: this.#hint?.cells }
      : {};
    this.#grid.draw({ colours, layers }, rules, rules.height + SKY_ROWS);
  }

  #advice() {
    const { rules } = setup;
    const { person, wasStopped, isPersonPlaying, isNetworkChasing, landing } = this.match;
    const { piece, lines } = person.game;
    if (!isPersonPlaying) {
      const ending = wasStopped ? "You stopped." : `Game over: ${whyItEnded(person.game, rules)}.`;
      return isNetworkChasing ? `${ending} The network plays on.` : ending;
    }
    if (!landingsOf(person.game, piece, rules).length) {
      return `The ${letterOf(piece)} fits nowhere, but you can hold it.`;
    }
    const why = rules.taps
      ? `That place ${outOfReach(lines, rules)}`
      : "The piece does not fit there";
    return this.#hint?.words ?? (landing ? "" : `${why}.`);
  }

  /** Draws the match, and leads to any result. */
  #drawToTheEnd() {
    this.draw();
    if (setup.view === "play" && !this.match.isPersonPlaying && !this.match.isNetworkChasing) {
      byId("result").focus({ preventScroll: true });
      reveal("winner");
    }
  }

  /** @param {(aim: Aim) => Aim} steered */
  #steer(steered) {
    if (this.match.isPersonPlaying) {
      this.match.aim = steered(this.match.aim);
      this.draw();
    }
  }

  /** @param {() => void} action */
  #act(action) {
    if (!this.match.isPersonPlaying) {
      return;
    }
    const before = this.match.person;
    action();
    if (this.match.person !== before) {
      this.#hint = null;
    }
    this.#drawToTheEnd();
  }

  #giveHint() {
    if (!this.match.isPersonPlaying) {
      return;
    }
    const { player, rules } = setup;
    const { game } = this.match.person;
    const [best] = rankedMoves(player, game, rules, false);
    if (swapsUnseen(game, rules) || best.swaps) {
      this.#hint = { words: "The network would hold this piece." };
    } else {
      this.#hint = { words: "The network would make the dashed move.", cells: best.boards[PIECE] };
    }
    this.draw();
  }
}
