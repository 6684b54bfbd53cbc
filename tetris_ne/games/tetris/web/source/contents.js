/** What Python wrote into the page, in `web/page.py`. Its keys are in Python's style. */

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
 * @property {number | null} taps
 * @property {number} first_line The lines with which a game begins, as its level says.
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
 * @property {string} words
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
 */

/**
 * @typedef {object} Feature A row of the table in `insight/terms.py`.
 * @property {string} term
 * @property {number} sign
 * @property {string} kind
 * @property {any} data
 * @property {string} more
 * @property {string} less
 * @property {string} noun
 * @property {number} least
 * @property {number} most
 */

/**
 * @typedef {object} Stretch The lines over which a network's weights and the game's speed hold.
 * @property {number} first_line
 * @property {number[]} weights Of the modules.
 * @property {number[]} clears What it adds to a score, by the lines cleared.
 * @property {number[]} feature_weights That the network in effect gives to the features.
 * @property {number[]} novelty The share of each module's variance that they do not explain.
 * @property {number} explained The share of its scores that they explain.
 * @property {number} usual_gap Between its best move and the runner-up.
 */

/**
 * @typedef {object} Piece
 * @property {string} letter
 * @property {Placement[]} placements At the full width.
 * @property {{rotation: number, column: number, row: number, cells: number[][]}[]} orientations
 *   As in `rules/speeds.py`.
 */

/**
 * @typedef {object} Network In one game.
 * @property {string} name
 * @property {string} id
 * @property {[string, string][]} notes
 * @property {Rules} rules
 * @property {Feature[]} features
 * @property {Stretch[]} stretches
 * @property {Module[]} modules
 */

/**
 * @typedef {object} Contents
 * @property {Piece[]} pieces
 * @property {{level: number, first_line: number, half_frames_per_row: number}[]} levels
 * @property {Record<string, string>} words
 * @property {Record<string, number>} grades The largest gap of each, in usual gaps.
 * @property {number} longest_bar
 * @property {number} least_share Of the largest reason, for another to be shown.
 * @property {Network[]} networks
 */

/** @type {Contents} */
export const contents = JSON.parse(document.getElementById("contents")?.textContent ?? "");
