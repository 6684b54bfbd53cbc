/** Watch: the network plays, and says why. */

import { addressOf } from "page/address.js";
import { PIECE } from "page/game/board.js";
import { isFinished, swapped } from "page/game/turn.js";
import { reasonsFor } from "page/player/reasons.js";
import { setup } from "page/setup.js";
import { marksIn, reasonList } from "page/views/cards.js";
import { Clock } from "page/views/clock.js";
import { locked } from "page/views/colours.js";
import { byId, element, note, onClicks, onKey } from "page/views/dom.js";
import { Grid } from "page/views/grid.js";
import { Replay } from "page/views/replay.js";
import { drawTotals, drawWaiting } from "page/views/status.js";
import { OF_THE_PAIR, outcomeOf, scoreOf, stepsOf } from "page/views/words.js";

/** @import {Board} from "page/game/board.js" */
/** @import {Turn} from "page/player/playing.js" */

/**
 * What stands beside the board. It draws itself for a turn, and returns what to mark on the board.
 * @typedef {(turn: Turn, isFast: boolean) => {outlined?: Board, marked?: Board}} Commentary
 */

const PACES = [1, 2, 4, 8, 30, 200, Number.POSITIVE_INFINITY]; // pieces a second
const FIRST_PACE = 1;
const READABLE_PACE = 8;

/** The watched game with its controls. The view of the modules shows it too. */
export class Watch {
  replay = new Replay();
  /** @type {Commentary} */
  commentary = drawReasons;
  #grid = new Grid(byId("watch-board"), setup.rules.width, setup.rules.height);
  #speed = byId("speed", HTMLInputElement);
  #clock = new Clock(
    () => this.replay.step(),
    () => this.draw(),
  );

  constructor() {
    this.#speed.max = String(PACES.length - 1);
    this.#speed.valueAsNumber = PACES.indexOf(FIRST_PACE);
    this.#speed.addEventListener("input", () => this.draw());
    onClicks({ back: () => this.#back(), run: () => this.toggle(), step: () => this.#step() });
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    onKey(event, {
      " ": () => this.toggle(),
      ArrowLeft: () => this.#back(),
      ArrowRight: () => this.#step(),
      "+": () => this.#hurry(1),
      "=": () => this.#hurry(1),
      "-": () => this.#hurry(-1),
    });
  }

  restart() {
    this.replay = new Replay();
  }

  pause() {
    this.#clock.stop();
  }

  toggle() {
    if (this.#clock.isRunning) {
      this.#clock.stop();
    } else {
      this.#clock.start();
    }
    this.draw();
  }

  draw() {
    const { turn, colours, canGoBack, isOver } = this.replay;
    const { move, before, after } = turn;
    const pace = PACES[this.#speed.valueAsNumber];
    this.#clock.pace = pace;
    const layers = this.commentary(turn, this.#clock.isRunning && pace > READABLE_PACE);
    this.#grid.draw(locked(colours, move), { placed: move.boards[PIECE], ...layers });
    drawTotals("watch", after, setup.rules);
    drawWaiting("watch", move.swaps ? swapped(before) : before, setup.rules);
    const paceInWords = Number.isFinite(pace) ? `${pace} a second` : "as fast as it goes";
    byId("pace").textContent = paceInWords;
    this.#speed.ariaValueText = paceInWords;
    byId("run").textContent = this.#clock.isRunning ? "Pause" : "Run";
    byId("ending").textContent = isOver ? endingOf(turn) : "";
    byId("back", HTMLButtonElement).disabled = !canGoBack;
    byId("step", HTMLButtonElement).disabled = isOver;
  }

  #step() {
    this.pause();
    this.replay.step();
    this.draw();
  }

  #back() {
    this.pause();
    this.replay.back();
    this.draw();
  }

  /** @param {number} notches */
  #hurry(notches) {
    this.#speed.stepUp(notches);
    this.draw();
  }
}

/** @param {Turn} turn */
function endingOf({ after }) {
  const cause = isFinished(after, setup.rules) ? "The line limit is reached" : "No piece fits";
  return `${cause}, so the game ends with ${scoreOf(after, setup.rules)}.`;
}

/** @type {Commentary} */
export function drawReasons({ before, move, runnerUp }, isFast) {
  const why = byId("why");
  if (isFast) {
    why.replaceChildren(element("p", {}, "Pause, or slow down, to read its reasons."));
    return {};
  }
  const played = element("p", {}, element("strong", {}, `${stepsOf(move)}.`));
  if (!runnerUp) {
    why.replaceChildren(played, element("p", {}, "No other placement fits."));
    return {};
  }
  const reasons = reasonsFor(setup.player, runnerUp, move, setup.rules);
  const opening = `The next best move, which is dashed, ${outcomeOf(runnerUp, move)}.`;
  const href = addressOf("ask", { position: before });
  why.replaceChildren(
    played,
    note(element("a", { href }, "See every move of this position in Ask")),
    element("p", {}, reasons.length ? `${opening} Against this one, it` : opening),
    reasonList(reasons, before),
    note(move.second ? OF_THE_PAIR : ""),
  );
  return { outlined: runnerUp.boards[PIECE], marked: marksIn(reasons) };
}
