/** Play: a person against the network. */

/** @import {Board} from "page/game/board.js" */
/** @import {Aim} from "page/game/aim.js" */

import { moved, over, placementOf, turned } from "page/game/aim.js";
import { fullRow, PIECE } from "page/game/board.js";
import { isOver, maySwap } from "page/game/turn.js";
import { rankedMoves, swapsUnseen } from "page/player/ranking.js";
import { setup } from "page/setup.js";
import { Clock } from "page/views/clock.js";
import { painted } from "page/views/colours.js";
import { byId, onClicks, onKey } from "page/views/dom.js";
import { Grid } from "page/views/grid.js";
import { Match } from "page/views/match.js";
import { resultOf } from "page/views/result.js";
import { drawTotals, drawWaiting } from "page/views/status.js";
import { letterOf, scoreOf } from "page/views/words.js";

const SKY_ROWS = 4; // above the board, where a piece is moved and turned

/** A match with its controls. */
export class Play {
  #match = new Match();
  /** @type {{words: string, cells?: Board} | null} Until the piece is dropped or swapped. */
  #hint = null;
  #grid = new Grid(byId("play-board"), setup.rules.width, setup.rules.height + SKY_ROWS);
  #rivalGrid = new Grid(byId("rival-board"), setup.rules.width, setup.rules.height);
  #chase = new Clock(
    () => {
      this.#match.moveNetwork();
      return this.#match.isNetworkChasing;
    },
    () => this.#drawToTheEnd(),
  );
  #actions = {
    left: () => this.#steer((aim) => moved(aim, -1)),
    right: () => this.#steer((aim) => moved(aim, 1)),
    turn: () => this.#steer((aim) => turned(aim, 1)),
    drop: () => this.#act(() => this.#match.drop()),
    swap: () => this.#act(() => this.#match.swap()),
    hint: () => this.#giveHint(),
    stop: () => {
      this.#match.wasStopped = true;
      this.#drawToTheEnd();
    },
  };

  constructor() {
    onClicks(this.#actions);
    for (const type of /** @type {const} */ (["pointerdown", "pointermove"])) {
      this.#grid.frame.addEventListener(type, (event) => {
        if (event.buttons) {
          this.#steer((aim) => over(aim, this.#grid.cellUnder(event).x));
        }
      });
    }
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const { left, right, turn, swap, hint } = this.#actions;
    // A key that is held down must not drop one piece after another.
    const drop = event.repeat ? () => {} : this.#actions.drop;
    const turnBack = () => this.#steer((aim) => turned(aim, -1));
    const arrows = { ArrowLeft: left, ArrowRight: right, ArrowUp: turn, ArrowDown: drop };
    if (this.#match.isPersonPlaying) {
      onKey(event, { ...arrows, " ": drop, x: turn, z: turnBack, c: swap, h: hint });
    }
  }

  restart() {
    this.#chase.stop();
    this.#match = new Match();
    this.#hint = null;
  }

  draw() {
    const { rules, player } = setup;
    const { person, network, isPersonPlaying, isNetworkChasing } = this.#match;
    this.#drawBoard();
    drawTotals("play", person.game, rules);
    drawWaiting("play", person.game, rules);
    this.#rivalGrid.draw(network.colours);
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
    byId("again").hidden = !hasEnded;
    byId("result").replaceChildren(...(hasEnded ? resultOf(this.#match) : []));
  }

  #drawBoard() {
    const { person, aim, landing, isPersonPlaying } = this.#match;
    const { height } = setup.rules;
    const inTheSky = (/** @type {number[]} */ rows) =>
      Array.from({ length: height + SKY_ROWS }, (_, y) => rows[y - height] ?? 0);
    const sky = inTheSky(Array(SKY_ROWS).fill(fullRow(setup.rules)));
    if (!isPersonPlaying) {
      this.#grid.draw(person.colours, { sky });
      return;
    }
    const piece = inTheSky(placementOf(aim)?.rows ?? []);
    const colours = painted(person.colours, piece, letterOf(aim.piece));
    this.#grid.draw(colours, { sky, ghost: landing?.boards[PIECE], outlined: this.#hint?.cells });
  }

  #advice() {
    const { isPersonPlaying, isNetworkChasing, landing } = this.#match;
    if (!isPersonPlaying) {
      return isNetworkChasing ? "Your game is over. The network plays on." : "The match is over.";
    }
    return this.#hint?.words ?? (landing ? "" : "The piece does not fit there.");
  }

  /** Draws the match, goes on with it if only the network is left, and leads to any result. */
  #drawToTheEnd() {
    this.draw();
    if (this.#match.isNetworkChasing) {
      if (!this.#chase.isRunning) {
        this.#chase.start();
      }
    } else if (!this.#match.isPersonPlaying) {
      byId("result").focus();
    }
  }

  /** @param {(aim: Aim) => Aim} steered */
  #steer(steered) {
    this.#match.aim = steered(this.#match.aim);
    this.draw();
  }

  /** @param {() => void} action */
  #act(action) {
    const before = this.#match.person;
    action();
    if (this.#match.person !== before) {
      this.#hint = null;
    }
    this.#drawToTheEnd();
  }

  #giveHint() {
    const { player, rules } = setup;
    const { game } = this.#match.person;
    const [best] = rankedMoves(player, game, rules, false);
    if (swapsUnseen(game, rules) || best.swaps) {
      this.#hint = { words: "The network would hold this piece." };
    } else {
      this.#hint = { words: "The network would make the dashed move.", cells: best.boards[PIECE] };
    }
    this.draw();
  }
}
