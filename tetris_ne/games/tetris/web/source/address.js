/** The page's address, which keeps the view, the game and a position so that they can be shared. */

/** @import {Network, Rules} from "page/contents.js" */
/** @import {Position} from "page/game/turn.js" */
/** @import {Aim} from "page/game/aim.js" */

import { contents } from "page/contents.js";
import { InputError } from "page/errors.js";
import { isInside } from "page/game/aim.js";
import { fullRow, padded, stackHeight } from "page/game/board.js";
import { levelAt } from "page/game/gravity.js";
import { seedIn } from "page/game/streams.js";
import { maySwap, NO_PIECE, swapped } from "page/game/turn.js";
import { setup, VIEWS } from "page/setup.js";

/**
 * @typedef {object} Subject What a view is opened on.
 * @property {Position} [position]
 * @property {Aim | null} [own] A person's move there.
 * @property {number} [module]
 */

/** @typedef {{view: string, network: Network, rules: Rules, seed: bigint} & Subject} Address */

const LETTERS = contents.pieces.map((piece) => piece.letter);
const OF_THE_SETUP = ["view", "network", "preview", "hold", "level", "seed", "module"];
const OF_A_POSITION = ["board", "lines", "next", "held", "swapped", "move", "piece"];

/**
 * Returns the address that opens a view on a subject, under the present setup.
 * @param {string} view
 * @param {Subject} subject
 */
export function addressOf(view, { position, own, module } = {}) {
  const { player, rules, seed } = setup;
  const parts = [`view=${view}`, `network=${player.network.id}`, `seed=${seed}`];
  parts.push(`preview=${Number(rules.preview)}`, `hold=${Number(rules.hold)}`);
  if (rules.taps) {
    parts.push(`level=${levelAt(rules.first_line).level}`);
  }
  if (module !== undefined) {
    parts.push(`module=${module}`);
  }
  if (position) {
    parts.push(...partsOf(position, own));
  }
  return `#${parts.join("&")}`;
}

/**
 * @param {Position} position
 * @param {Aim | null} [own]
 */
function partsOf({ board, piece, next, held, canSwap, lines }, own) {
  const parts = [`board=${board.slice(0, stackHeight(board)).join(".")}`];
  if (setup.player.network.stretches.length > 1) {
    parts.push(`lines=${lines}`);
  }
  if (next !== NO_PIECE) {
    parts.push(`next=${LETTERS[next]}`);
  }
  if (held !== NO_PIECE) {
    parts.push(`held=${LETTERS[held]}`);
  }
  if (!canSwap) {
    parts.push("swapped=1");
  }
  if (own) {
    const ending = own.swaps ? ["swap"] : [own.depth].filter(Boolean);
    parts.push(`move=${[own.rotation, own.column, ...ending].join(".")}`);
  }
  // It comes last, so that an address that was cut short is known by its lack.
  return [...parts, `piece=${LETTERS[piece]}`];
}

/**
 * Returns what an address says, with the present setup for the rest, or throws an InputError.
 * @param {string} hash
 * @returns {Address}
 */
export function readAddress(hash) {
  const keys = new URLSearchParams(hash.slice(1));
  for (const key of keys.keys()) {
    if (!OF_THE_SETUP.includes(key) && !OF_A_POSITION.includes(key)) {
      throw new InputError(`it has the unknown part "${key.slice(0, 20)}"`);
    }
  }
  const view = VIEWS[placeIn(keys, "view", VIEWS) ?? VIEWS.indexOf(setup.view)];
  const id = keys.get("network") ?? setup.player.network.id;
  const network = contents.networks.find((each) => each.id === id);
  if (!network) {
    throw new InputError("it is of a network or a game that this file does not have");
  }
  const usual = network === setup.player.network ? setup.rules : network.rules;
  const preview = Boolean(numberIn(keys, "preview", 2) ?? usual.preview);
  const hold = Boolean(numberIn(keys, "hold", usual.taps ? 1 : 2) ?? usual.hold);
  const levels = usual.taps ? contents.levels.map(({ level }) => String(level)) : [];
  const first_line = contents.levels[placeIn(keys, "level", levels) ?? -1]?.first_line;
  const rules = { ...usual, preview, hold, first_line: first_line ?? usual.first_line };
  const seed = seedIn(keys.get("seed") ?? String(setup.seed));
  if (seed === null) {
    throw damaged("seed");
  }
  const module = numberIn(keys, "module", network.modules.length);
  const position = OF_A_POSITION.some((key) => keys.has(key)) ? positionIn(keys, rules) : undefined;
  const own = position && aimIn(keys, position, rules);
  return { view, network, rules, seed, module, position, own };
}

/** @param {string} key */
function damaged(key) {
  return new InputError(`its part "${key}" is missing or damaged`);
}

/**
 * Returns the place of a key's value among some choices, or nothing if the key is absent.
 * @param {URLSearchParams} keys
 * @param {string} key
 * @param {string[]} choices
 */
function placeIn(keys, key, choices) {
  const value = keys.get(key);
  if (value !== null && !choices.includes(value)) {
    throw damaged(key);
  }
  return value === null ? undefined : choices.indexOf(value);
}

/**
 * @param {URLSearchParams} keys
 * @param {string} key
 * @param {number} count The number must be below this.
 */
function numberIn(keys, key, count) {
  const numbers = Array.from({ length: count }, (_, number) => String(number));
  return placeIn(keys, key, numbers);
}

/**
 * @param {URLSearchParams} keys
 * @param {Rules} rules
 * @returns {Position}
 */
function positionIn(keys, rules) {
  const text = keys.get("board") ?? "missing";
  const rows = text ? text.split(".") : [];
  const isARow = (/** @type {string} */ row) => /^\d+$/.test(row) && Number(row) <= fullRow(rules);
  if (!rows.every(isARow) || rows.length > rules.height) {
    throw damaged("board");
  }
  const [piece, next, held] = ["piece", "next", "held"].map(
    (key) => placeIn(keys, key, LETTERS) ?? NO_PIECE,
  );
  if (piece === NO_PIECE) {
    throw damaged("piece");
  }
  if (rules.preview !== (next !== NO_PIECE)) {
    throw damaged("next");
  }
  if (!rules.hold && held !== NO_PIECE) {
    throw damaged("held");
  }
  const canSwap = !numberIn(keys, "swapped", 2);
  const lines = keys.get("lines") ?? "0";
  if (!/^\d{1,15}$/.test(lines)) {
    throw damaged("lines");
  }
  return { board: padded(rows.map(Number)), piece, next, held, canSwap, lines: Number(lines) };
}

/**
 * @param {URLSearchParams} keys
 * @param {Position} position
 * @param {Rules} rules
 */
function aimIn(keys, position, rules) {
  if (!keys.has("move")) {
    return null;
  }
  const [, rotation, column, swap, depth = 0] =
    /^(\d)\.(\d)(?:(\.swap)|\.(\d))?$/.exec(keys.get("move") ?? "") ?? [];
  const piece = swap ? swapped(position).piece : position.piece;
  const place = { rotation: Number(rotation), column: Number(column), depth: Number(depth) };
  const aim = { piece, ...place, swaps: Boolean(swap) };
  if ((swap && !maySwap(position, rules)) || piece === NO_PIECE || !isInside(aim, rules)) {
    throw damaged("move");
  }
  return aim;
}
