/** A board on the screen. */

/** @import {Board} from "page/game/board.js" */
/** @import {Colours} from "page/views/colours.js" */

import { flatPlacement } from "page/game/aim.js";
import { cellAt } from "page/game/board.js";
import { BLANK, painted } from "page/views/colours.js";
import { element } from "page/views/dom.js";
import { letterOf } from "page/views/words.js";

/**
 * A class of board.css.
 * @typedef {"placed" | "second" | "outlined" | "marked" | "ghost" | "cursor"} Layer
 */

/** @typedef {{colours: Colours, layers?: Partial<Record<Layer, Board>>}} Picture */

/** The cells of a board, as elements. */
export class Grid {
  /** @type {HTMLElement[][]} By row from the bottom, and column. */
  #cells = [];

  /** @param {HTMLElement} frame */
  constructor(frame) {
    this.frame = frame;
  }

  /**
   * @param {Picture} picture
   * @param {{width: number, height: number}} size Of the board.
   * @param {number} rows Those above its height are the sky.
   */
  draw({ colours, layers = {} }, { width, height }, rows = height) {
    if (this.#cells.length !== rows || this.#cells[0].length !== width) {
      this.#build(width, rows);
    }
    const named = Object.entries(layers).filter(([, board]) => board);
    for (const [y, row] of this.#cells.entries()) {
      for (const [x, cell] of row.entries()) {
        const letter = colours[y]?.[x] ?? BLANK;
        const classes = named.filter(([, board]) => cellAt(board, x, y)).map(([name]) => name);
        cell.className = [...classes, y < height ? "" : "sky"].join(" ");
        if (letter === BLANK) {
          delete cell.dataset.piece;
        } else {
          cell.dataset.piece = letter;
        }
      }
    }
  }

  /**
   * @param {number} columns
   * @param {number} rows
   */
  #build(columns, rows) {
    this.#cells = Array.from({ length: rows }, () =>
      Array.from({ length: columns }, () => element("i")),
    );
    for (const [y, [first]] of this.#cells.entries()) {
      first.append(element("b", { className: "row-number" }, String(y)));
    }
    for (const [x, cell] of this.#cells[0].entries()) {
      cell.append(element("b", { className: "column-number" }, String(x)));
    }
    this.frame.style.setProperty("--columns", String(columns));
    this.frame.parentElement?.style.setProperty("--rows", String(rows));
    this.frame.replaceChildren(...this.#cells.toReversed().flat());
  }

  /**
   * Returns the cell under a pointer, or the nearest one.
   * @param {PointerEvent} event
   */
  cellUnder(event) {
    const box = this.frame.getBoundingClientRect();
    const placeAt = (/** @type {number} */ share, /** @type {number} */ count) =>
      Math.max(0, Math.min(Math.floor(share * count), count - 1));
    return {
      x: placeAt((event.clientX - box.left) / box.width, this.#cells[0].length),
      y: placeAt((box.bottom - event.clientY) / box.height, this.#cells.length),
    };
  }
}

/**
 * Returns a small picture of a piece.
 * @param {number} piece
 */
export function piecePicture(piece) {
  const { rows, bottoms } = flatPlacement(piece);
  const letter = letterOf(piece);
  const frame = element("span", { className: "board lone", role: "img", ariaLabel: letter });
  const size = { width: bottoms.length, height: rows.length };
  new Grid(frame).draw({ colours: painted([], rows, letter) }, size);
  return frame;
}
