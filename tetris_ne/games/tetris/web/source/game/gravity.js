/** Where a piece can get to under the NES's gravity, frame by frame, as docs/nes.md defines it. */

/** @import {Rules} from "page/contents.js" */
/** @import {Board} from "page/game/board.js" */

import { contents } from "page/contents.js";

/** @typedef {{turns: number, x: number, y: number}} Pose A piece's orientation, and its pivot. */
/** @typedef {{shift?: number, turn?: number}} Press */

/** @type {Pose} */
const SPAWN = { turns: 0, x: 5, y: 19 };
const WIDTH = 10;
const FRAMES_PER_SECOND = 60;
const SHIFTS = [-5, -4, -3, -2, -1, 0, 1, 2, 3, 4];
const SIDES = [-1, 1];
/** @type {Press[][]} What each tuck presses, in one frame or in two. */
const TUCKS = SIDES.flatMap((shift) => [
  [{ shift }],
  [{ turn: shift }],
  ...SIDES.flatMap((turn) => [[{ shift, turn }], [{ shift }, { turn }], [{ turn }, { shift }]]),
]);

/** @param {number} lines */
export function levelAt(lines) {
  return contents.levels.findLast((each) => each.first_line <= lines) ?? contents.levels[0];
}

/** The fall of one piece on one board. */
export class Fall {
  /** @type {Map<string, boolean>} By rotation, column and row: whether it takes a tuck to lock there. */
  #locks = new Map();
  #board;
  #piece;
  #halfFrames;

  /**
   * @param {Board} board
   * @param {number} piece
   * @param {number} lines Of the game so far.
   * @param {Rules} rules
   */
  constructor(board, piece, lines, { taps }) {
    this.#board = board;
    this.#piece = contents.pieces[piece];
    this.#halfFrames = levelAt(lines).half_frames_per_row;
    const count = this.#piece.orientations.length;
    for (const turns of count === 4 ? [-1, 0, 1, 2] : [0, 1].slice(0, count)) {
      for (const shifts of this.#fits(SPAWN) ? SHIFTS : []) {
        this.#follow(shifts, turns, taps ?? 0);
      }
    }
  }

  /**
   * Tells whether the piece needs a tuck to lock in a place, or nothing if it cannot.
   * @param {{rotation: number, column: number}} placement
   * @param {number} row
   */
  needsATuck({ rotation, column }, row) {
    return this.#locks.get(`${rotation} ${column} ${row}`);
  }

  /**
   * Makes the taps of one move, and tries each tuck in each frame after them.
   * @param {number} shifts
   * @param {number} turns
   * @param {number} taps
   */
  #follow(shifts, turns, taps) {
    const needed = Math.max(Math.abs(shifts), Math.abs(turns));
    /** @type {Pose | null} */
    let pose = SPAWN;
    for (let frame = 0, made = 0; pose; frame++) {
      const isDue = frame >= Math.ceil((FRAMES_PER_SECOND * made) / taps);
      if (isDue && made < needed) {
        const shift = made < Math.abs(shifts) ? Math.sign(shifts) : 0;
        pose = this.#pressed(pose, { shift, turn: made < Math.abs(turns) ? Math.sign(turns) : 0 });
        made++;
      } else if (isDue) {
        this.#tuck(pose, frame);
      }
      if (pose && made === needed) {
        this.#lock(pose, false);
      }
      pose = pose && this.#fallen(pose, frame);
    }
  }

  /**
   * @param {Pose} pose
   * @param {number} frame
   */
  #tuck(pose, frame) {
    for (const [first, second] of TUCKS) {
      let tucked = this.#pressed(pose, first);
      if (second) {
        tucked = tucked && this.#fallen(tucked, frame);
        tucked = tucked && this.#pressed(tucked, second);
      }
      if (tucked) {
        this.#lock(tucked, true);
      }
    }
  }

  /**
   * Returns the pose after a shift and then a turn, or null if either does not fit.
   * @param {Pose} pose
   * @param {Press} press
   */
  #pressed({ turns, x, y }, { shift = 0, turn = 0 }) {
    const count = this.#piece.orientations.length;
    const turned = { turns: (turns + turn + count) % count, x: x + shift, y };
    return this.#fits({ turns, x: x + shift, y }) && this.#fits(turned) ? turned : null;
  }

  /**
   * Returns the pose once gravity has acted in a frame, or null if that locks it.
   * @param {Pose} pose
   * @param {number} frame
   */
  #fallen(pose, frame) {
    const depth = (/** @type {number} */ frames) => Math.floor((2 * frames) / this.#halfFrames);
    const y = pose.y - depth(frame + 1) + depth(frame);
    return this.#lowest(pose, y).y === y ? { ...pose, y } : null;
  }

  /**
   * Returns the pose after a fall, which goes no further than to a row.
   * @param {Pose} pose
   * @param {number} row
   */
  #lowest({ turns, x, y }, row) {
    while (y > row && this.#fits({ turns, x, y: y - 1 })) {
      y--;
    }
    return { turns, x, y };
  }

  /**
   * @param {Pose} pose
   * @param {boolean} byATuck
   */
  #lock(pose, byATuck) {
    const { turns, x, y } = this.#lowest(pose, 0);
    const { rotation, column, row } = this.#piece.orientations[turns];
    const place = `${rotation} ${x - column} ${y - row}`;
    this.#locks.set(place, byATuck && (this.#locks.get(place) ?? true));
  }

  /** @param {Pose} pose */
  #fits({ turns, x, y }) {
    return this.#piece.orientations[turns].cells.every(
      ([right, up]) =>
        x + right >= 0 &&
        x + right < WIDTH &&
        y + up >= 0 &&
        !((this.#board[y + up] >> (x + right)) & 1),
    );
  }
}
