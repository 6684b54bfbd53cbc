/** The network's answer in Ask: the ranked moves of a position, and a person's own. */

/** @import {Aim} from "page/game/aim.js" */
/** @import {Position} from "page/game/turn.js" */
/** @import {Move} from "page/player/ranking.js" */

import { aimedAt } from "page/game/aim.js";
import { faultOf, PIECE } from "page/game/board.js";
import { rankedMoves, swapsUnseen } from "page/player/ranking.js";
import { reasonsFor } from "page/player/reasons.js";
import { setup } from "page/setup.js";
import { marksIn, moveCard, reasonList } from "page/views/cards.js";
import { grey, locked } from "page/views/colours.js";
import { byId, element, note } from "page/views/dom.js";
import { capitalised, OF_THE_PAIR, outcomeOf, signed, stepsOf } from "page/views/words.js";

const SHOWN_MOVES = 3;

/** The moves of one position, of which one is shown on the board. */
export class Answer {
  listsAll = false;
  #position;
  #own;
  #fault;
  #moves;
  #ownMove;
  /** @type {Move | undefined} */
  #shown;

  /**
   * @param {Position} position
   * @param {Aim | null} own
   */
  constructor(position, own) {
    this.#position = position;
    this.#own = own;
    this.#fault = faultOf(position.board, setup.rules);
    this.#moves = this.#fault ? [] : rankedMoves(setup.player, position, setup.rules);
    this.#ownMove = own ? aimedAt(this.#moves, own) : undefined;
    this.#shown = this.#ownMove ?? this.#moves[0];
  }

  /** The board with the move that is shown, and what is marked on it. */
  get picture() {
    const [move, best] = [this.#shown, this.#moves[0]];
    const colours = grey(this.#position.board);
    if (!move) {
      return { colours, layers: {} };
    }
    const outlined = move === best ? undefined : best.boards[PIECE];
    const layers = { placed: move.boards[PIECE], outlined, marked: marksIn(this.#reasons(move)) };
    return { colours: locked(colours, move), layers };
  }

  /** @param {() => void} redraw Is called when another move is to be shown. */
  draw(redraw) {
    const moves = this.listsAll ? this.#moves : this.#moves.slice(0, SHOWN_MOVES);
    const cards = moves.map((move, place) =>
      this.#card(move, `move-${place}`, place < SHOWN_MOVES),
    );
    byId("moves").replaceChildren(...cards);
    byId("own").replaceChildren(...this.#ownVerdict());
    byId("remarks").textContent = this.#remarks();
    const all = byId("all-moves");
    all.hidden = this.#moves.length <= SHOWN_MOVES;
    all.textContent = this.listsAll ? "Show only the best" : `Show all ${this.#moves.length} moves`;

    const choices = moves.map((move, place) => ({ move, id: `move-${place}` }));
    if (this.#ownMove) {
      choices.push({ move: this.#ownMove, id: "move-own" });
    }
    for (const { move, id } of choices) {
      byId(id).addEventListener("click", () => {
        this.#shown = move;
        redraw();
        byId(id).focus({ preventScroll: true });
      });
    }
  }

  /** @param {Move} move */
  #reasons(move) {
    return reasonsFor(setup.player, move, this.#moves[0], setup.rules);
  }

  #ownVerdict() {
    if (this.#ownMove) {
      return [this.#card(this.#ownMove, "move-own", true)];
    }
    const isFatal = this.#own && !this.#fault;
    return isFatal ? [note("That move is fatal: the piece rests above the board.")] : [];
  }

  #remarks() {
    if (this.#fault) {
      return `No game has this board: ${this.#fault}. Rows count from 0 at the floor.`;
    }
    if (swapsUnseen(this.#position, setup.rules)) {
      return "It would first put this piece into the empty hold, and take the next one.";
    }
    if (!this.#moves.length) {
      return "Every placement is fatal, so the game ends here.";
    }
    const advice = "Choose one to see it on the board. The best is then dashed.";
    return setup.rules.preview ? `${advice} ${OF_THE_PAIR}` : advice;
  }

  /**
   * @param {Move} move
   * @param {string} id Of its button.
   * @param {boolean} withReasons Also while another move is shown.
   */
  #card(move, id, withReasons) {
    const [best] = this.#moves;
    const isShown = move === this.#shown;
    const rank = `move ${this.#moves.indexOf(move) + 1} of ${this.#moves.length}`;
    const title = capitalised(move === best ? "the best move" : rank);
    const button = element("button", { className: "choose", id, ariaPressed: `${isShown}` }, title);
    const outcome = move === best ? `scores ${signed(move.score)}` : outcomeOf(move, best);
    const words = [element("p", {}, button, ` ${outcome}`), note(stepsOf(move))];
    const card = moveCard(this.#position, move, ...words);
    card.classList.toggle("shown", isShown);
    if (move !== best && (withReasons || isShown)) {
      card.append(reasonList(this.#reasons(move), this.#position));
    }
    return card;
  }
}
