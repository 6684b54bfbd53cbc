/** Ask: a person sets up a position, and the network ranks its moves. */

/** @import {Rules} from "page/contents.js" */
/** @import {Aim} from "page/game/aim.js" */
/** @import {Position} from "page/game/turn.js" */

import { contents } from "page/contents.js";
import { firstAim, moved, turned } from "page/game/aim.js";
import { EMPTY } from "page/game/board.js";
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
import { setup } from "page/setup.js";
import { Answer } from "page/views/answer.js";
import { grey } from "page/views/colours.js";
import { byId, element, onClicks } from "page/views/dom.js";
import { Grid, piecePicture } from "page/views/grid.js";
import { listenForBoards } from "page/views/paste.js";
import { Sketch } from "page/views/sketch.js";

/** @typedef {{position: Position, own: Aim | null}} Question */

const MOVES_OF_THE_EXAMPLE = 12;

/** The position that is asked about, with the controls that change it. */
export class Ask {
  /** @type {Question} */
  question = { position: example(), own: null };
  /** @type {Question[]} */
  #earlier = [];
  /** @type {Answer | null} Until the question or the setup changes. */
  #answer = null;
  #grid = new Grid(byId("ask-board"), setup.rules.width, setup.rules.height);
  #next = byId("next", HTMLSelectElement);
  #held = byId("held", HTMLSelectElement);
  #swapped = byId("swapped", HTMLInputElement);
  #onChange;
  #sketch = new Sketch(this.#grid, {
    board: () => this.question.position.board,
    onStroke: (board) => this.#grid.draw(grey(board)),
    onDone: (board) => this.#edit({ board }),
    onCursor: () => this.#drawBoard(),
  });

  /**
   * @param {() => void} onChange
   * @param {(changes: {rules: Rules}) => void} go
   */
  constructor(onChange, go) {
    this.#onChange = onChange;
    this.#offerPieces();
    listenForBoards((pasted) => {
      const preview = "next" in pasted || setup.rules.preview;
      const hold = (pasted.held ?? NO_PIECE) !== NO_PIECE || setup.rules.hold;
      go({ rules: { ...setup.rules, preview, hold } });
      this.#edit(pasted);
    });
    onClicks({
      undo: () => this.#undo(),
      clear: () => this.#edit({ board: EMPTY }),
      "own-left": () => this.#steer((aim) => moved(aim, -1)),
      "own-right": () => this.#steer((aim) => moved(aim, 1)),
      "own-turn": () => this.#steer((aim) => turned(aim, 1)),
      "own-swap": () => this.#swapOwn(),
      "all-moves": () => {
        this.#answered.listsAll = !this.#answered.listsAll;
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

  /**
   * Takes a question, which can be undone.
   * @param {Question} question
   */
  pose(question) {
    if (JSON.stringify(question) !== JSON.stringify(this.question)) {
      this.#earlier.push(this.question);
    }
    this.question = question;
    this.rethink();
  }

  /** Forgets the answer, and makes the question suit the rules. */
  rethink() {
    const { preview, hold } = setup.rules;
    const { board, piece, next, held, canSwap } = this.question.position;
    const position = {
      board,
      piece,
      next: preview ? Math.max(next, 0) : NO_PIECE,
      held: hold ? held : NO_PIECE,
      canSwap: canSwap || !hold,
    };
    const { own } = this.question;
    const other = maySwap(position, setup.rules) ? swapped(position).piece : NO_PIECE;
    const isPossible = own?.piece === (own?.swaps ? other : piece);
    this.question = { position, own: isPossible ? own : null };
    this.#answer = null;
  }

  draw() {
    const { rules } = setup;
    const { position } = this.question;
    byId(`piece-${position.piece}`, HTMLInputElement).checked = true;
    this.#next.value = String(position.next);
    this.#held.value = String(position.held);
    this.#swapped.checked = !position.canSwap;
    byId("next-label").hidden = !rules.preview;
    byId("held-label").hidden = !rules.hold;
    byId("swapped-label").hidden = !rules.hold;
    byId("own-swap").hidden = !maySwap(position, rules) || maySwapUnseen(position, rules);
    byId("undo", HTMLButtonElement).disabled = !this.#earlier.length;
    this.#answered.draw(() => this.draw());
    this.#drawBoard();
  }

  get #answered() {
    this.#answer ??= new Answer(this.question.position, this.question.own);
    return this.#answer;
  }

  #drawBoard() {
    const { colours, layers } = this.#answered.picture;
    this.#grid.draw(colours, { ...layers, cursor: this.#sketch.cursor });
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
    this.pose({ ...this.question, position: { ...this.question.position, ...changes } });
    this.#onChange();
  }

  /** @param {(aim: Aim) => Aim} steered The first press only brings the piece. */
  #steer(steered) {
    const { position, own } = this.question;
    this.pose({ position, own: own ? steered(own) : firstAim(position.piece) });
    this.#onChange();
  }

  #swapOwn() {
    const { position, own } = this.question;
    const swaps = !own?.swaps;
    this.pose({ position, own: firstAim((swaps ? swapped(position) : position).piece, swaps) });
    this.#onChange();
  }

  #undo() {
    this.question = this.#earlier.pop() ?? this.question;
    this.rethink();
    this.#onChange();
  }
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
