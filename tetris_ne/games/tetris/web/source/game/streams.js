/** Piece streams, as in `support/seeds.py`. Draw n of a game is a hash of its key and n. */

/** @import {Rules} from "page/contents.js" */

// The constants of SplitMix64 (Steele, Lea and Flood 2014).
const GAMMA = 0x9e3779b97f4a7c15n;
const MIX_A = 0xbf58476d1ce4e5b9n;
const MIX_B = 0x94d049bb133111ebn;
const MAX_SEED = 2n ** 63n - 1n;

/**
 * @param {bigint} key
 * @param {number} counter
 */
function mix(key, counter) {
  let z = BigInt.asUintN(64, key + BigInt(counter + 1) * GAMMA);
  z = BigInt.asUintN(64, (z ^ (z >> 30n)) * MIX_A);
  z = BigInt.asUintN(64, (z ^ (z >> 27n)) * MIX_B);
  return z ^ (z >> 31n);
}

/**
 * Returns the key of a numbered game of a seed.
 * @param {bigint} seed
 * @param {number} game
 */
export function gameKey(seed, game) {
  return mix(mix(seed, 0), game);
}

/**
 * Returns the piece of one draw.
 * @param {bigint} key
 * @param {number} counter
 * @param {number} state Of the dealer.
 * @param {Rules} rules
 */
export function pieceAt(key, counter, state, rules) {
  const draw = Number(mix(key, counter) >> 32n);
  return rules.dealer.cuts[state].filter((cut) => draw >= cut).length;
}

/**
 * Returns the seed that a text stands for, or null if it is none.
 * @param {string} text
 */
export function seedIn(text) {
  const isSeed = /^\d{1,19}$/.test(text) && BigInt(text) <= MAX_SEED;
  return isSeed ? BigInt(text) : null;
}

/** @param {bigint} seed */
export function seedAfter(seed) {
  return seed === MAX_SEED ? 0n : seed + 1n;
}
