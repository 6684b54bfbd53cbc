/** Ask: a person sets up a position, and the network ranks its moves. */

/** @import {Rules} from "page/contents.js" */
/** @import {Aim} from "page/game/aim.js" */
/** @import {Position} from "page/game/turn.js" */

import { contents } from "page/contents.js";
import { firstAim, isInside, lowered, moved, placementOf, turned } from "page/game/aim.js";
import { EMPTY, restingRows, stackHeight } from "page/game/board.js";
import { levelAt } from "page/game/gravity.js";
import {
  isOver,
  maySwap,
  maySwapUnseen,
  NO_PIECE,
  newGame,
  positionOf,
  swapped,
} from "page/game/turn.js";
import { turnOf } from "page/player/playing.js";
import { SKY_ROWS } from "page/player/ranking.js";
import { setup } from "page/setup.js";
import { Answer } from "page/views/answer.js";
import { grey } from "page/views/colours.js";
import { byId, element, onClicks } from "page/views/dom.js";
import { Grid, piecePicture } from "page/views/grid.js";
import { listenForBoards } from "page/views/paste.js";
import { levelPicker } from "page/views/sidebar.js";
import { Sketch } from "page/views/sketch.js";

/** @typedef {{position: Position, own: Aim | null}} Question */

const MOVES_OF_THE_EXAMPLE = 12;
const MOST_UNDONE = 200;

/** The position that is asked about, with the controls that change it. */
export class Ask {
  /** @type {Question[]} As the person put them, whatever the rules. The last is the present one. */
  questions = [];
  /** @type {{question: Question, answer: Answer} | null} Until the question or the setup changes. */
  #answered = null;
  #grid = new Grid(byId("ask-board"));
  #next = byId("next", HTMLSelectElement);
  #held = byId("held", HTMLSelectElement);
  #swapped = byId("swapped", HTMLInputElement);
  #level = levelPicker("ask-level", (lines) => this.#edit({ lines }));
  #onChange;
  #sketch = new Sketch(this.#grid, {
    board: () => this.question.position.board,
    onStroke: (board) => this.#drawBoard({ colours: grey(board) }),
    onDone: (board) => this.#edit({ board }),
    onCursor: () => this.#drawBoard(),
  });

  /**
   * @param {() => void} onChange
   * @param {(changes: {rules: Rules}) => boolean} go Tells whether the person agreed.
   */
  constructor(onChange, go) {
    this.#onChange = onChange;
    this.#offerPieces();
    listenForBoards((pasted) => {
      const preview = "next" in pasted || setup.rules.preview;
      const holds = (pasted.held ?? NO_PIECE) !== NO_PIECE && !setup.rules.taps;
      const hold = holds || setup.rules.hold;
      if (go({ rules: { ...setup.rules, preview, hold } })) {
        this.#edit(pasted);
      }
    });
    onClicks({
      undo: () => this.#undo(),
      clear: () => this.#edit({ board: EMPTY }),
      "own-left": () => this.#steer((aim) => moved(aim, -1, setup.rules)),
      "own-right": () => this.#steer((aim) => moved(aim, 1, setup.rules)),
      "own-turn": () => this.#steer((aim) => turned(aim, 1, setup.rules)),
      "own-tuck": () =>
        this.#steer((aim) => lowered(aim, this.question.position.board, setup.rules)),
      "own-swap": () => this.#swapOwn(),
      "all-moves": () => {
        this.#answer.listsAll = !this.#answer.listsAll;
        this.draw();
      },
    });
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    if ((event.ctrlKey || event.metaKey) && event.key === "z") {
      event.preventDefault();
      this.#undo();
    }
  }

  /** The present question, as far as the rules allow it. */
  get question() {
    return this.#present.question;
  }

  /**
   * Takes a question, which can be undone.
   * @param {Question} question
   */
  pose(question) {
    if (JSON.stringify(question) !== JSON.stringify(this.#asPut)) {
      const earlier = this.questions.length ? this.questions : [this.#asPut];
      this.questions = [...earlier.slice(-MOST_UNDONE), question];
    }
    this.rethink();
  }

  /** Forgets the answer. */
  rethink() {
    this.#answered = null;
  }

  draw() {
    const { rules } = setup;
    const { position } = this.question;
    byId(`piece-${position.piece}`, HTMLInputElement).checked = true;
    this.#next.value = String(position.next);
    this.#held.value = String(position.held);
    this.#swapped.checked = !position.canSwap;
    this.#level.value = String(levelAt(position.lines).first_line);
    byId("next-label").hidden = !rules.preview;
    byId("held-label").hidden = !rules.hold;
    byId("swapped-label").hidden = !rules.hold;
    byId("own-swap").hidden = !maySwap(position, rules) || maySwapUnseen(position, rules);
    byId("undo", HTMLButtonElement).disabled = this.questions.length < 2;
    this.#answer.draw(() => this.draw());
    this.#drawBoard();
  }

  get #asPut() {
    return this.questions.at(-1) ?? { position: example(), own: null };
  }

  get #present() {
    if (!this.#answered) {
      const question = underTheRules(this.#asPut);
      this.#answered = { question, answer: new Answer(question.position, question.own) };
    }
    return this.#answered;
  }

  get #answer() {
    return this.#present.answer;
  }

  #drawBoard({ colours, layers } = this.#answer.picture) {
    const { rules } = setup;
    const rows = Math.max(rules.height + SKY_ROWS, stackHeight(this.question.position.board));
    this.#grid.draw({ colours, layers: { ...layers, cursor: this.#sketch.cursor } }, rules, rows);
  }

  #offerPieces() {
    this.#held.append(new Option("none", String(NO_PIECE)));
    for (const [piece, { letter }] of contents.pieces.entries()) {
      const radio = element("input", { type: "radio", name: "piece", id: `piece-${piece}` });
      radio.addEventListener("change", () => this.#edit({ piece }));
      byId("piece").append(element("label", { title: letter }, radio, piecePicture(piece)));
      this.#next.append(new Option(letter, String(piece)));
      this.#held.append(new Option(letter, String(piece)));
    }
    this.#next.addEventListener("change", () => this.#edit({ next: Number(this.#next.value) }));
    this.#held.addEventListener("change", () => this.#edit({ held: Number(this.#held.value) }));
    this.#swapped.addEventListener("change", () => this.#edit({ canSwap: !this.#swapped.checked }));
  }

  /** @param {Partial<Position>} changes */
  #edit(changes) {
    const { position, own } = this.#asPut;
    this.pose({ position: { ...position, ...changes }, own });
    this.#onChange();
  }

  /** @param {(aim: Aim) => Aim} steered The first press only brings the piece. */
  #steer(steered) {
    const { position, own } = this.question;
    this.pose({ ...this.#asPut, own: own ? steered(own) : firstAim(position.piece, setup.rules) });
    this.#onChange();
  }

  #swapOwn() {
    const { position, own } = this.question;
    const swaps = !own?.swaps;
    const { piece } = swaps ? swapped(position) : position;
    this.pose({ ...this.#asPut, own: firstAim(piece, setup.rules, swaps) });
    this.#onChange();
  }

  #undo() {
    this.questions = this.questions.slice(0, Math.max(this.questions.length - 1, 1));
    this.rethink();
    this.#onChange();
  }
}

/**
 * Returns a question without the pieces and the move that the rules have no place for.
 * @param {Question} question
 * @returns {Question}
 */
function underTheRules({ position: { board, piece, next, held, canSwap, lines }, own }) {
  const { rules } = setup;
  const position = {
    board,
    piece,
    next: rules.preview ? Math.max(next, 0) : NO_PIECE,
    held: rules.hold ? held : NO_PIECE,
    canSwap: canSwap || !rules.hold,
    lines,
  };
  const other = maySwap(position, rules) ? swapped(position).piece : NO_PIECE;
  const isPossible = own && own.piece === (own.swaps ? other : piece) && isInside(own, rules);
  if (!isPossible) {
    return { position, own: null };
  }
  const isThere = own.depth < restingRows(board, placementOf(own), rules).length;
  return { position, own: isThere ? own : { ...own, depth: 0 } };
}

/**
 * Returns a position from early in a game, for a newcomer to begin with.
 * @returns {Position}
 */
function example() {
  const rules = { ...setup.rules, preview: false, hold: false };
  let game = newGame(0n, 0, rules);
  for (let count = 0; count < MOVES_OF_THE_EXAMPLE; count++) {
    const after = turnOf(setup.player, game, rules)?.after;
    game = after && !isOver(after, rules) ? after : game;
  }
  return positionOf(game);
}
