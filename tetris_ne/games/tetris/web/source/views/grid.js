/** A board on the screen. */

/** @import {Board} from "page/game/board.js" */
/** @import {Colours} from "page/views/colours.js" */

import { flatPlacement } from "page/game/aim.js";
import { cellAt } from "page/game/board.js";
import { BLANK, painted } from "page/views/colours.js";
import { element } from "page/views/dom.js";
import { letterOf } from "page/views/words.js";

/** @typedef {"placed" | "outlined" | "marked" | "ghost" | "sky" | "cursor"} Layer A class of board.css. */

/** The cells of a board, as elements. */
export class Grid {
  /** @type {HTMLElement[][]} By row from the bottom, and column. */
  #cells;

  /**
   * @param {HTMLElement} frame
   * @param {number} columns
   * @param {number} rows
   */
  constructor(frame, columns, rows) {
    this.frame = frame;
    this.#cells = Array.from({ length: rows }, () =>
      Array.from({ length: columns }, () => element("i")),
    );
    frame.style.setProperty("--columns", String(columns));
    frame.parentElement?.style.setProperty("--rows", String(rows));
    frame.replaceChildren(...this.#cells.toReversed().flat());
  }

  /**
   * @param {Colours} colours
   * @param {Partial<Record<Layer, Board>>} layers
   */
  draw(colours, layers = {}) {
    const named = Object.entries(layers).filter(([, board]) => board);
    for (const [y, row] of this.#cells.entries()) {
      for (const [x, cell] of row.entries()) {
        const letter = colours[y]?.[x] ?? BLANK;
        const classes = named.filter(([, board]) => cellAt(board, x, y)).map(([name]) => name);
        cell.className = classes.join(" ");
        if (letter === BLANK) {
          delete cell.dataset.piece;
        } else {
          cell.dataset.piece = letter;
        }
      }
    }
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
  new Grid(frame, bottoms.length, rows.length).draw(painted([], rows, letter));
  return frame;
}
