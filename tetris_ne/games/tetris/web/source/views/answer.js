/** The network's answer in Ask: the ranked moves of a position, and a person's own. */

/** @import {Aim} from "page/game/aim.js" */
/** @import {Position} from "page/game/turn.js" */
/** @import {Move} from "page/player/ranking.js" */
/** @import {Picture} from "page/views/grid.js" */

import { aimedAt, placementOf } from "page/game/aim.js";
import { faultOf, PIECE, raised, restingRows } from "page/game/board.js";
import { boardAfter, distinct, rankedMoves, swapsUnseen } from "page/player/ranking.js";
import { setup } from "page/setup.js";
import { moveCard, pictureOf, reasonList, remarks, weighedReasons } from "page/views/cards.js";
import { grey, painted } from "page/views/colours.js";
import { byId, element, reveal } from "page/views/dom.js";
import { letterOf, outcomeOf, outOfReach } from "page/views/words.js";

const SHOWN_MOVES = 3;

/** The moves of one position that leave different boards, of which one is shown on the board. */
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
    this.#fault = faultOf(position.board, setup.rules);
    this.#own = this.#fault ? null : own;
    const moves = this.#fault ? [] : rankedMoves(setup.player, position, setup.rules);
    this.#moves = distinct(moves);
    this.#ownMove = own ? aimedAt(moves, own) : undefined;
    this.#shown = own ? this.#ownMove : moves[0];
  }

  /**
   * The board with the move that is shown, and what is marked on it.
   * @returns {Picture}
   */
  get picture() {
    const [move, best] = [this.#shown, this.#moves[0]];
    const { board } = this.#position;
    if (move) {
      const { colours, layers } = pictureOf(move, weighedReasons(move, best));
      const outlined = move === best ? undefined : best.boards[PIECE];
      return { colours, layers: { ...layers, outlined } };
    }
    if (!this.#own) {
      return { colours: grey(board) };
    }
    const placed = this.#cellsOf(this.#own);
    return { colours: painted(grey(board), placed, letterOf(this.#own.piece)), layers: { placed } };
  }

  /** @param {() => void} redraw Is called when another move is to be shown. */
  draw(redraw) {
    const moves = this.listsAll ? this.#moves : this.#moves.slice(0, SHOWN_MOVES);
    const cards = moves.map((move, place) =>
      this.#card(move, `move-${place}`, place < SHOWN_MOVES, redraw),
    );
    const own = this.#ownMove ? [this.#card(this.#ownMove, "move-own", true, redraw)] : [];
    byId("moves").replaceChildren(...cards);
    byId("own").replaceChildren(...own);
    byId("own-heading").hidden = !own.length;
    byId("remarks").textContent = remarks(this.#position.lines);
    byId("caption").textContent = this.#caption();
    const all = byId("all-moves");
    all.hidden = this.#moves.length <= SHOWN_MOVES;
    all.textContent = this.listsAll ? "Show only the best" : `Show all ${this.#moves.length} moves`;
  }

  /** @param {Aim} aim */
  #cellsOf(aim) {
    const placement = placementOf(aim);
    const rows = restingRows(this.#position.board, placement, setup.rules);
    return raised(placement.rows, rows[aim.depth]);
  }

  #caption() {
    if (this.#fault) {
      return `No game has this board: ${this.#fault}.`;
    }
    if (this.#own && !this.#shown) {
      return this.#cellsOf(this.#own).length > setup.rules.height
        ? "Your move is fatal: the piece rests above the board."
        : `Your move ${outOfReach(this.#position.lines, setup.rules)}.`;
    }
    if (!this.#own && this.#shown === this.#moves[0] && swapsUnseen(this.#position, setup.rules)) {
      return "It would first put this piece into the empty hold, and take the next one.";
    }
    if (!this.#shown) {
      return "Every placement is fatal, so the game ends here.";
    }
    const dashed = this.#shown === this.#moves[0] ? "" : " The best is dashed.";
    return `${this.#heading(this.#shown).join(" ").trim()}.${dashed}`;
  }

  /**
   * Returns a move's place, and how it compares with the best.
   * @param {Move} move
   */
  #heading(move) {
    const place = this.#moves.findIndex((each) => `${boardAfter(each)}` === `${boardAfter(move)}`);
    const rank = `Move ${place + 1} of ${this.#moves.length}`;
    return place ? [rank, outcomeOf(move, this.#moves[0])] : ["The best move", ""];
  }

  /**
   * @param {Move} move
   * @param {string} id Of its button.
   * @param {boolean} withReasons Also while another move is shown.
   * @param {() => void} redraw
   */
  #card(move, id, withReasons, redraw) {
    const isShown = move === this.#shown;
    const [place, outcome] = this.#heading(move);
    const button = element("button", { className: "choose", id, ariaPressed: `${isShown}` }, place);
    button.addEventListener("click", () => {
      this.#shown = move;
      redraw();
      byId(id).focus({ preventScroll: true });
      reveal("asked");
    });
    const reasons = withReasons || isShown ? weighedReasons(move, this.#moves[0]) : [];
    const card = moveCard(element("p", {}, button, ` ${outcome}`), move, reasons);
    card.classList.toggle("shown", isShown);
    card.append(...reasonList(move, reasons, { position: this.#position }));
    return card;
  }
}
