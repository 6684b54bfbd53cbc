/** Watch: the network plays, and says why. */

/** @import {Board} from "page/game/board.js" */
/** @import {Position} from "page/game/turn.js" */
/** @import {Turn} from "page/player/playing.js" */
/** @import {Side} from "page/views/match.js" */

import { addressOf } from "page/address.js";
import { PIECE } from "page/game/board.js";
import { isFinished, swapped } from "page/game/turn.js";
import { distinct, rankedMoves } from "page/player/ranking.js";
import { gameName, setup } from "page/setup.js";
import { moveCard, reasonList, remarks, weighedReasons } from "page/views/cards.js";
import { Clock } from "page/views/clock.js";
import { locked } from "page/views/colours.js";
import { byId, element, note, onClicks, onKey } from "page/views/dom.js";
import { Grid } from "page/views/grid.js";
import { Replay } from "page/views/replay.js";
import { drawTotals, drawWaiting, slot } from "page/views/status.js";
import { outcomeOf, scoreOf, whyItEnded } from "page/views/words.js";

/**
 * What stands beside the board. It draws itself for a turn, and returns what to mark on the board.
 * @typedef {(turn: Turn | null, isFast: boolean) => {outlined?: Board, marked?: Board}} Commentary
 */

const PACES = [1, 2, 4, 8, 30, 200, Number.POSITIVE_INFINITY]; // pieces a second
const FIRST_PACE = 1;
const READABLE_PACE = 8;

/** The watched game with its controls. The view of the modules shows it too. */
export class Watch {
  /** @type {Record<string, Side[]>} Of each game that was watched, by its name. */
  histories = {};
  /** @type {Position | undefined} A board from Ask that is shown, while the watched game waits. */
  borrowed;
  /** @type {Commentary} */
  commentary = drawReasons;
  speed = byId("speed", HTMLInputElement);
  #replay = Replay.from();
  #grid = new Grid(byId("watch-board"));
  #clock = new Clock(
    () => this.#replay.step(),
    () => this.draw(),
  );

  constructor() {
    this.speed.max = String(PACES.length - 1);
    this.speed.valueAsNumber = PACES.indexOf(FIRST_PACE);
    this.speed.addEventListener("input", () => this.draw());
    onClicks({ back: () => this.#back(), run: () => this.toggle(), step: () => this.#step() });
    // The next move would take a link away before its click ends.
    byId("why").addEventListener("pointerdown", () => this.pause());
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    onKey(event, {
      " ": () => this.#replay.turn && this.toggle(),
      ArrowLeft: () => this.#back(),
      ArrowRight: () => this.#step(),
      "+": () => this.#hurry(1),
      "=": () => this.#hurry(1),
      "-": () => this.#hurry(-1),
    });
  }

  /**
   * Takes up the setup's game where it was left, or else a borrowed position.
   * @param {Position} [borrowed]
   */
  open(borrowed) {
    this.borrowed = borrowed;
    this.histories[gameName()] ??= Replay.from().history;
    this.#replay = borrowed ? Replay.from(borrowed) : new Replay(this.histories[gameName()]);
  }

  restart() {
    delete this.histories[gameName()];
    this.open();
  }

  pause() {
    this.#clock.stop();
    byId("run").textContent = "Run";
  }

  /** Pauses or runs. A game that is over runs again from its beginning. */
  toggle() {
    if (this.#clock.isRunning) {
      this.#clock.stop();
    } else {
      this.#clock.start();
    }
    if (!this.#replay.turn) {
      this.#replay.history.length = 1;
      this.#replay.history[0] = Replay.from(this.borrowed).present;
      this.#replay.rethink();
    }
    this.draw();
  }

  draw() {
    const { turn, present, history } = this.#replay;
    const pace = PACES[this.speed.valueAsNumber];
    this.#clock.pace = pace;
    const layers = this.commentary(turn, this.#clock.isRunning && pace > READABLE_PACE);
    if (turn) {
      this.#drawTurn(turn, layers);
    } else {
      this.#drawEnding(present);
    }
    const paceInWords = Number.isFinite(pace) ? `${pace} a second` : "as fast as it goes";
    byId("pace").textContent = paceInWords;
    this.speed.ariaValueText = paceInWords;
    const whenStill = turn ? "Run" : "Run again";
    byId("run").textContent = this.#clock.isRunning ? "Pause" : whenStill;
    byId("back", HTMLButtonElement).disabled = history.length === 1;
    byId("step", HTMLButtonElement).disabled = !turn;
  }

  /**
   * @param {Turn} turn
   * @param {ReturnType<Commentary>} marks
   */
  #drawTurn({ move, before, after }, marks) {
    const colours = locked(this.#replay.present.colours, move);
    this.#grid.draw({ colours, layers: { placed: move.boards[PIECE], ...marks } }, setup.rules);
    drawTotals("watch", after, setup.rules);
    drawWaiting("watch", move.swaps ? swapped(before) : before, setup.rules);
    byId("ending").textContent = this.borrowed
      ? "This board is from Ask. Your game waits in Watch."
      : "";
  }

  /** @param {Side} side */
  #drawEnding({ game, colours }) {
    const { rules } = setup;
    this.#grid.draw({ colours }, rules);
    drawTotals("watch", game, rules);
    drawWaiting("watch", game, rules);
    if (!isFinished(game, rules)) {
      byId("watch-next").replaceChildren(...slot("No room", game.piece));
    }
    byId("ending").textContent =
      `Game over at ${scoreOf(game, rules)}: ${whyItEnded(game, rules)}.`;
  }

  #step() {
    this.pause();
    this.#replay.step();
    this.draw();
  }

  #back() {
    this.pause();
    this.#replay.back();
    this.draw();
  }

  /** @param {number} notches */
  #hurry(notches) {
    this.speed.stepUp(notches);
    this.draw();
  }
}

/** @type {Commentary} */
export function drawReasons(turn, isFast) {
  const why = byId("why");
  if (!turn || isFast) {
    const advice = turn ? "Pause, or slow down," : "Step back";
    why.replaceChildren(element("p", {}, `${advice} to read its reasons.`));
    return {};
  }
  const [move, runnerUp] = distinct(rankedMoves(setup.player, turn.before, setup.rules));
  const played = moveCard(element("p", {}, element("strong", {}, "The best move")), move);
  if (!runnerUp) {
    why.replaceChildren(played, element("p", {}, "No other move leaves another board."));
    return {};
  }
  const reasons = weighedReasons(runnerUp, move);
  const outcome = `, which is dashed, ${outcomeOf(runnerUp, move)}`;
  const heading = element("p", {}, element("strong", {}, "The runner-up"), outcome);
  const rival = moveCard(heading, runnerUp, reasons);
  rival.append(...reasonList(runnerUp, reasons, {}));
  const href = addressOf("ask", { position: turn.before });
  const link = element("a", { href }, "See every move of this position in Ask");
  why.replaceChildren(note(link), played, rival, note(remarks(turn.before.lines)));
  return { outlined: runnerUp.boards[PIECE] };
}
