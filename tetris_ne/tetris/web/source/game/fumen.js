/** Fumen, the code in which players share boards. Only the field of its first page is read. */

import { InputError } from "page/errors.js";
import { WIDTH } from "page/game/board.js";

const CODE = /[vmd](\d{3})@([a-z0-9+/?\s]*)/i;
const VERSION = "115";
const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
// The last row is the garbage that waits under the floor.
const FIELD_ROWS = 24;
const FIELD_CELLS = FIELD_ROWS * WIDTH;
const COLOURS = 8;

/**
 * Returns the rows of a code, bare or in a link, as a picture. Null if the text has no code.
 * @param {string} text
 */
export function fumenPicture(text) {
  const code = CODE.exec(withoutEscapes(text));
  if (!code) {
    if (text.includes("://")) {
      throw new InputError("the link holds no fumen code, and is never opened");
    }
    return null;
  }
  const [, version, data] = code;
  if (version !== VERSION) {
    throw new InputError(`fumen version ${version} is not read; save it as v${VERSION}`);
  }
  const cells = firstField(data.replace(/[?\s]/g, ""));
  return Array.from({ length: FIELD_ROWS - 1 }, (_, j) => cells.slice(j * WIDTH, (j + 1) * WIDTH));
}

/** @param {string} text */
function withoutEscapes(text) {
  return text.replace(/%([0-7][0-9a-f])/gi, (_, hex) => String.fromCharCode(Number(`0x${hex}`)));
}

/**
 * Returns the cells from the top left. Two digits give a run of cells, with its colour.
 * @param {string} data
 */
function firstField(data) {
  const damaged = new InputError("the fumen code is cut short or damaged");
  let cells = "";
  let lastColour = -1;
  for (let place = 0; cells.length < FIELD_CELLS; place += 2) {
    if (place + 2 > data.length) {
      throw damaged;
    }
    const run = DIGITS.indexOf(data[place]) + DIGITS.length * DIGITS.indexOf(data[place + 1]);
    const colour = Math.floor(run / FIELD_CELLS) - COLOURS;
    if (colour < 0 || colour > COLOURS || colour === lastColour) {
      throw damaged;
    }
    cells += (colour ? "#" : ".").repeat((run % FIELD_CELLS) + 1);
    lastColour = colour;
  }
  if (cells.length > FIELD_CELLS) {
    throw damaged;
  }
  return cells;
}
