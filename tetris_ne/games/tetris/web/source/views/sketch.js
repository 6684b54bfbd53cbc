/** Drawing on a board, with a mouse, a finger or the keyboard. */

/** @import {Board} from "page/game/board.js" */
/** @import {Grid} from "page/views/grid.js" */

import { cellAt, EMPTY } from "page/game/board.js";
import { setup } from "page/setup.js";
import { onKey } from "page/views/dom.js";

/** @typedef {{x: number, y: number}} Cell */

/**
 * @typedef {object} Canvas What is drawn on.
 * @property {() => Board} board
 * @property {(board: Board) => void} onStroke Shows a stroke that is under way.
 * @property {(board: Board) => void} onDone Takes a finished one.
 * @property {() => void} onCursor
 */

/** A pen over a grid. A stroke fills cells if it begins on an empty one, and else empties them. */
export class Sketch {
  #cursor = { x: 0, y: 0 };
  /** @type {{board: Board, last: Cell, value: number} | null} */
  #stroke = null;
  #canvas;

  /**
   * @param {Grid} grid
   * @param {Canvas} canvas
   */
  constructor(grid, canvas) {
    this.#canvas = canvas;
    const { frame } = grid;
    frame.addEventListener("pointerdown", (event) => {
      if (event.button === 0 && event.isPrimary) {
        frame.setPointerCapture(event.pointerId);
        this.#begin(grid.cellUnder(event));
      }
    });
    frame.addEventListener("pointermove", (event) => {
      if (event.isPrimary) {
        this.#drawTo(grid.cellUnder(event));
      }
    });
    frame.addEventListener("lostpointercapture", () => this.#end());
    frame.addEventListener("keydown", (event) => this.#onKey(event));
  }

  /** The cell that the keyboard is on, as a board. */
  get cursor() {
    return withCell(EMPTY, this.#cursor, 1);
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    onKey(event, {
      ArrowLeft: () => this.#moveCursor(-1, 0),
      ArrowRight: () => this.#moveCursor(1, 0),
      ArrowUp: () => this.#moveCursor(0, 1),
      ArrowDown: () => this.#moveCursor(0, -1),
      " ": () => {
        this.#begin(this.#cursor);
        this.#end();
      },
    });
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  #moveCursor(dx, dy) {
    const { width, height } = setup.rules;
    const { x, y } = this.#cursor;
    this.#cursor = { x: (x + dx + width) % width, y: (y + dy + height) % height };
    this.#canvas.onCursor();
  }

  /** @param {Cell} cell */
  #begin(cell) {
    const board = this.#canvas.board();
    this.#stroke = { board, last: cell, value: 1 - cellAt(board, cell.x, cell.y) };
    this.#drawTo(cell);
  }

  /**
   * Draws the whole line from the last cell, since a quick hand skips some.
   * @param {Cell} cell
   */
  #drawTo(cell) {
    const stroke = this.#stroke;
    if (!stroke) {
      return;
    }
    const [dx, dy] = [cell.x - stroke.last.x, cell.y - stroke.last.y];
    const steps = Math.max(Math.abs(dx), Math.abs(dy), 1);
    for (let step = 1; step <= steps; step++) {
      const x = stroke.last.x + Math.round((dx * step) / steps);
      const y = stroke.last.y + Math.round((dy * step) / steps);
      stroke.board = withCell(stroke.board, { x, y }, stroke.value);
    }
    stroke.last = cell;
    this.#canvas.onStroke(stroke.board);
  }

  #end() {
    if (this.#stroke) {
      this.#canvas.onDone(this.#stroke.board);
      this.#stroke = null;
    }
  }
}

/**
 * Returns a board with a cell filled or emptied. None is filled in the sky.
 * @param {Board} board
 * @param {Cell} cell
 * @param {number} value
 */
function withCell(board, { x, y }, value) {
  const isAllowed = y < (value ? setup.rules.height : board.length);
  return isAllowed ? board.with(y, (board[y] & ~(1 << x)) | (value << x)) : board;
}
