/** Boards as they are pasted from terminals, chats and fumen's tools, as in `reading/pasted.py`. */

/** @import {Rules} from "page/contents.js" */
/** @import {Position} from "page/game/turn.js" */

import { contents } from "page/contents.js";
import { InputError } from "page/errors.js";
import { faultOf, padded } from "page/game/board.js";
import { fumenPage } from "page/game/fumen.js";

/** @typedef {string[]} Row A character for each cell. */

const EMPTY_MARKS = [...".0 _-·"];
// A chat's background is light or dark, so any of these may stand for an empty cell.
const SQUARES = [..."⬛⬜◼◻▪▫□░"];
// A byte-order mark, and the selectors that ask for a square to be drawn as an emoji.
const UNSEEN = /\ufeff|\ufe0e|\ufe0f/g;
const BETWEEN_WALLS = /^[|│┃║](.*)[|│┃║]$/u;
const FRAME = /^[-+=─━═┌┐└┘╔╗╚╝]+$/;
const FENCE = /^```\w*$/;
const FUMENS_GARBAGE_ROW = "_".repeat(10);
const COLUMN_NUMBERS = ["0123456789", "1234567890", "12345678910"];
const ALL_ROWS_ON_ONE_LINE = /^\d{200}$/;
const COUNT_OF_LINES = /^(\s*(?:```\w*\s+)?)\d{1,2}[ \t]*(?=[\r\n/]\s*\S)/;
const MOST_LETTERS = 100_000;

/**
 * Returns the board in a picture or a fumen code, with any pieces that the code names.
 * Throws an InputError if it cannot be read.
 * @param {string} text
 * @param {Rules} rules
 */
export function pastedPosition(text, rules) {
  if (text.length > MOST_LETTERS) {
    throw new InputError("the text is far too long for a board");
  }
  const plain = text.replace(UNSEEN, "").replace(/[\u00a0\u202f]/g, " ");
  const page = fumenPage(plain);
  const lines = page?.rows ?? linesOf(plain);
  const rows = withPlainBackground(rowsIn(lines, rules.width)).map(bitsOf).reverse();
  const fault = faultOf(rows, rules);
  if (fault) {
    throw new InputError(fault);
  }
  /** @type {Partial<Position>} */
  const position = { board: padded(rows) };
  for (const key of /** @type {const} */ (["piece", "next", "held"])) {
    if (page?.[key] !== undefined) {
      position[key] = contents.pieces.findIndex(({ letter }) => letter === page[key]);
    }
  }
  return position;
}

/** @param {string} text */
function linesOf(text) {
  if (ALL_ROWS_ON_ONE_LINE.test(text.trim())) {
    return text.match(/\d{10}/g) ?? [];
  }
  return text.replace(COUNT_OF_LINES, "$1").split(/\r\n|[\r\n/]/);
}

/**
 * Returns the rows of a picture, top first, without its frame.
 * @param {string[]} lines
 * @param {number} width
 */
function rowsIn(lines, width) {
  /** @type {Row[]} */
  const rows = [];
  for (const [index, line] of lines.entries()) {
    const row = bareRow(line, width);
    const trimmed = line.trim();
    if (FENCE.test(trimmed) || numbersTheColumns(line, width)) {
      continue;
    }
    if (row) {
      rows.push(row);
    } else if (trimmed && !FRAME.test(trimmed)) {
      throw new InputError(`line ${index + 1} must have ${width} cells`);
    }
  }
  if (!rows.length) {
    throw new InputError("the text holds no board. For an empty one, give a row of dots");
  }
  const strange = strangeMarks(rows);
  if (strange.length) {
    throw new InputError(`the text is no picture of a board, since it has "${strange[0]}"`);
  }
  const [above, last] = rows.slice(-2).map((row) => row.join(""));
  return last === FUMENS_GARBAGE_ROW && above !== last ? rows.slice(0, -1) : rows;
}

/**
 * @param {string} line
 * @param {number} width
 */
function numbersTheColumns(line, width) {
  const digits = line.replace(/[\s,;|│┃║]/g, "");
  return digits.length >= width && COLUMN_NUMBERS.some((numbers) => numbers.startsWith(digits));
}

/**
 * Returns the marks that show some rows to be other text, such as words or a date.
 * @param {Row[]} rows
 */
function strangeMarks(rows) {
  const marks = [...new Set(rows.flat())].sort();
  const filled = marks.filter((mark) => !EMPTY_MARKS.includes(mark));
  const empty = marks.filter((mark) => EMPTY_MARKS.includes(mark)).join("");
  const mayBeNumbered = empty === "0" || (empty === "." && rows.length > 1);
  const strange = mayBeNumbered ? /[a-fhkmnp-ruvwy9]/ : /[a-fhkmnp-ruvwy1-9]/;
  return filled.length > 1 ? filled.filter((mark) => strange.test(mark)) : [];
}

/**
 * Returns a line without its indent, walls and gaps, if that leaves as many cells as a row has.
 * @param {string} line
 * @param {number} width
 */
function bareRow(line, width) {
  const inner = BETWEEN_WALLS.exec(line.trim())?.[1] ?? line.trim();
  const cells = inner.match(/[^\s,;]+/g) ?? [];
  const withoutGaps = cells.length === width ? cells.join("") : inner;
  return [line, inner, withoutGaps].map((text) => [...text]).find((row) => row.length === width);
}

/**
 * Replaces the square that stands for empty, which is the one that leaves the fewest holes.
 * @param {Row[]} rows
 */
function withPlainBackground(rows) {
  const marks = new Set(rows.flat());
  const squares = SQUARES.filter((square) => marks.has(square));
  if (!squares.length || EMPTY_MARKS.some((mark) => marks.has(mark))) {
    return rows;
  }
  const readings = squares.map((square) =>
    rows.map((row) => row.map((mark) => (mark === square ? "." : mark))),
  );
  const [best, second] = readings.sort((one, other) => holesIn(one) - holesIn(other));
  if (second && holesIn(second) === holesIn(best)) {
    throw new InputError("either kind of square could be empty: put an empty row on top");
  }
  return best;
}

/** @param {Row[]} rows */
function holesIn(rows) {
  const columns = rows[0].map((_, x) => rows.map((row) => row[x]).join(""));
  const underTheTops = columns.map((column) => column.replace(/^\.+/, "")).join("");
  return [...underTheTops].filter((mark) => mark === ".").length;
}

/** @param {Row} row */
function bitsOf(row) {
  return row.reduce((bits, mark, x) => (EMPTY_MARKS.includes(mark) ? bits : bits | (1 << x)), 0);
}
