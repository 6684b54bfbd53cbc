/** What Python wrote into the page, in `web/contents.py`. Its keys are in Python's style. */

/**
 * @typedef {object} Scoring
 * @property {number[]} table By the lines cleared.
 * @property {number} factor_at_no_lines
 * @property {number} factor_per_level
 * @property {number} least_factor
 * @property {boolean} counts_the_clear
 */

/**
 * @typedef {object} Rules
 * @property {number} width
 * @property {number} height
 * @property {boolean} preview
 * @property {number} expand
 * @property {boolean} hold
 * @property {number | null} line_limit
 * @property {"lines" | "points"} unit
 * @property {Scoring} scoring
 * @property {{cuts: number[][], following: number[][]}} dealer By its state, and then by piece.
 * @property {string} words Of all rules but the preview and hold.
 */

/**
 * @typedef {object} Placement
 * @property {number} rotation
 * @property {number} column
 * @property {number[]} rows Of the piece in that column, bottom first.
 * @property {number[]} bottoms The lowest cell of each of its columns.
 */

/**
 * @typedef {object} Module
 * @property {number} input PIECE, LOCKED or AFTER.
 * @property {"row" | "column" | "square"} shape
 * @property {"count" | "midpoint" | "flip" | "loop"} output
 * @property {number[][]} filters The taps by the bit that each reads, and any mirror image.
 * @property {number} threshold The least sum that fires.
 * @property {number} side_padding
 * @property {number} end_padding
 * @property {"left" | "up" | "right" | "down"} direction
 * @property {number} counted
 * @property {number} weight
 * @property {string[]} picture The taps, top row first.
 * @property {string} sentence
 * @property {boolean} is_inverted Whether the sentence tells where it does not fire.
 * @property {string} likeness
 * @property {number} decides The share of moves that would be different without it.
 * @property {number[]} mix The weights of the known features that come nearest to its output.
 */

/**
 * @typedef {object} Network
 * @property {string} name
 * @property {[string, string][]} notes
 * @property {Module[]} modules
 */

/**
 * @typedef {object} Wording
 * @property {string} feature
 * @property {boolean} is_good
 * @property {string} more
 * @property {string} less
 * @property {string} many_more
 * @property {string} many_less
 */

/**
 * @typedef {object} Contents
 * @property {Rules} rules
 * @property {{letter: string, placements: Placement[]}[]} pieces
 * @property {{name: string, lasts: boolean}[]} features One lasts if it is of a board, not a move.
 * @property {{name: string, wordings: Wording[]}[]} terms
 * @property {Network[]} networks
 */

/** @type {Contents} */
export const contents = JSON.parse(document.getElementById("contents")?.textContent ?? "");
