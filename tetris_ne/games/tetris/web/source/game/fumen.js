/** Fumen, the code in which players share boards. `reading/fumen.py` explains it. */

import { InputError } from "page/errors.js";
import { WIDTH } from "page/game/board.js";

/** @typedef {{rows: string[], piece?: string, next?: string, held?: string}} Page */

const CODE =
  /[vmd](\d{3})@([a-z0-9+/?]*(?:[ \t]*[\r\n]\s*[a-z0-9+/?]+(?![a-z0-9+/?]| +\S))*)(?:#(\d+))?/i;
const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
/** @type {Record<string, number>} The last row is the garbage that waits under the floor. */
const ROWS = { 115: 24, 110: 22 };
const GREY = 8;
const PIECES = " ILOZTJS";
/** @type {Record<string, number[][]>} */
// biome-ignore format: a piece to a line
const SHAPES = {
  I: [[-1, 0, 1, 2], [-10, 0, 10, 20]],
  L: [[-1, 0, 1, 9], [-10, 0, 10, 11], [-9, -1, 0, 1], [-11, -10, 0, 10]],
  O: [[0, 1, 10, 11]],
  Z: [[-1, 0, 10, 11], [-9, 0, 1, 10]],
  T: [[-1, 0, 1, 10], [-10, 0, 1, 10], [-10, -1, 0, 1], [-10, -1, 0, 10]],
  J: [[-1, 0, 1, 11], [-10, -9, 0, 10], [-11, -1, 0, 1], [-10, 0, 9, 10]],
  S: [[0, 1, 9, 10], [-11, -1, 0, 10]],
};
const FLAGS = { rises: 1, mirrors: 2, hasComment: 8, floats: 16 };
const LETTERS = 96;
const QUIZ = /^#Q=\[([IOTZSJL]?)\]\(([IOTZSJL]?)\)([IOTZSJL]*)/;
const DAMAGED = "the fumen code is cut short or damaged";

/**
 * Returns the page that a code names, bare or in a link. Null if the text has no code.
 * @param {string} text
 */
export function fumenPage(text) {
  const code = CODE.exec(withoutEscapes(text));
  if (!code) {
    if (text.includes("://")) {
      throw new InputError("the link holds no fumen code, and is never opened");
    }
    return null;
  }
  const [, version, data, named] = code;
  if (!(version in ROWS)) {
    throw new InputError(`fumen version ${version} is not read; save it as v115`);
  }
  const digits = [...data.replace(/[?\s]/g, "")].map((letter) => DIGITS.indexOf(letter));
  const pages = pagesOf(digits.reverse(), ROWS[version] * WIDTH);
  const page = pages[Number(named ?? 1) - 1];
  const isAmbiguous = !named && pages.some(({ rows }) => rows.join() !== page.rows.join());
  if (isAmbiguous || !page) {
    const count = pages.length > 1 ? `${pages.length} pages` : "one page";
    throw new InputError(`the fumen code has ${count}. To name one, end it as in #${pages.length}`);
  }
  return page;
}

/** @param {string} text */
function withoutEscapes(text) {
  return text.replace(/%([0-7][0-9a-f])/gi, (_, hex) => String.fromCharCode(Number(`0x${hex}`)));
}

/**
 * @param {number[]} digits They are taken from their end.
 * @param {number} size
 */
function pagesOf(digits, size) {
  /** @type {Page[]} */
  const pages = [];
  let field = Array(size).fill(0);
  let repeats = 0;
  let quiz = { held: "", queue: "" };
  do {
    repeats = repeats ? repeats - 1 : changeField(field, digits);
    const action = take(digits, 3);
    const colour = action % PIECES.length;
    const rotation = (action >> 3) % 4;
    const place = (action >> 5) % size;
    const flags = Math.floor((action >> 5) / size);
    const piece = PIECES[colour].trim();
    if (flags & FLAGS.hasComment) {
      const [, held = "", first = "", rest = ""] = QUIZ.exec(takeComment(digits)) ?? [];
      quiz = { held, queue: first + rest };
    }

    const { held, queue } = quiz;
    const rows = rowsOf(field).map((row) => row.map((cell) => (cell ? "#" : ".")).join(""));
    const shown = queue ? { piece: queue[0], next: queue[1], held } : { piece: piece || undefined };
    pages.push({ rows: rows.slice(0, -1), ...shown });

    if (!(flags & FLAGS.floats)) {
      for (const offset of piece ? SHAPES[piece][rotation % SHAPES[piece].length] : []) {
        field[place + offset] = colour;
      }
      field = settled(field.slice(0, size), flags);
      quiz = quizAfter(held, queue, piece);
    }
  } while (digits.length);
  return pages;
}

/**
 * Takes a number of that many digits, the lowest first.
 * @param {number[]} digits
 * @param {number} count
 */
function take(digits, count) {
  if (digits.length < count) {
    throw new InputError(DAMAGED);
  }
  return digits.splice(-count).reduce((number, digit) => number * DIGITS.length + digit);
}

/**
 * Applies runs of equal changes, and returns how many later pages change nothing either.
 * @param {number[]} field
 * @param {number[]} digits
 */
function changeField(field, digits) {
  let lastChange = null;
  for (let start = 0; start < field.length; ) {
    const run = take(digits, 2);
    const change = Math.floor(run / field.length) - GREY;
    const end = start + (run % field.length) + 1;
    if (change === 0 && end - start === field.length && !start) {
      return take(digits, 1);
    }
    if (change === lastChange || end > field.length) {
      throw new InputError(DAMAGED);
    }
    for (; start < end; start++) {
      field[start] += change;
    }
    lastChange = change;
  }
  if (field.some((colour) => colour < 0 || colour > GREY)) {
    throw new InputError(DAMAGED);
  }
  return 0;
}

/** @param {number[]} digits */
function takeComment(digits) {
  const length = take(digits, 2);
  let comment = "";
  while (comment.length < length) {
    const four = take(digits, 5);
    const codes = [0, 1, 2, 3].map((place) => Math.floor(four / LETTERS ** place) % LETTERS);
    comment += String.fromCharCode(...codes.map((code) => " ".charCodeAt(0) + code));
  }
  return withoutEscapes(comment.slice(0, length));
}

/** @param {number[]} field */
function rowsOf(field) {
  const length = field.length / WIDTH;
  return Array.from({ length }, (_, j) => field.slice(j * WIDTH, (j + 1) * WIDTH));
}

/**
 * Returns a field after its full rows have cleared, and it has risen or been mirrored.
 * @param {number[]} field
 * @param {number} flags
 */
function settled(field, flags) {
  let garbage = field.slice(-WIDTH);
  let rows = rowsOf(field.slice(0, -WIDTH)).filter((row) => row.includes(0));
  if (flags & FLAGS.rises) {
    rows.push(garbage);
    garbage = Array(WIDTH).fill(0);
  }
  if (flags & FLAGS.mirrors) {
    rows = rows.map((row) => row.reverse());
  }
  return [...Array(field.length).fill(0), ...rows.flat(), ...garbage].slice(-field.length);
}

/**
 * Returns the held piece and the queue of a quiz, once a piece is placed.
 * @param {string} held
 * @param {string} queue
 * @param {string} placed
 */
function quizAfter(held, queue, placed) {
  if (!placed || !queue) {
    return { held, queue };
  }
  if (placed === queue[0]) {
    return { held, queue: queue.slice(1) };
  }
  return { held: queue[0], queue: queue.slice(held ? 1 : 2) };
}
