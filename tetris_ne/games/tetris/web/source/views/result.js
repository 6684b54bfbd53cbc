/** The end of a match: who won, and the person's worst moves. */

/** @import {Match, Mistake} from "page/views/match.js" */

import { addressOf } from "page/address.js";
import { aimOf } from "page/game/aim.js";
import { isOver } from "page/game/turn.js";
import { reasonsFor } from "page/player/reasons.js";
import { setup } from "page/setup.js";
import { moveCard } from "page/views/cards.js";
import { element, note } from "page/views/dom.js";
import { capitalised, counted, outcomeOf, scoreOf } from "page/views/words.js";

/** @param {Match} match */
export function resultOf(match) {
  const { player, rules } = setup;
  const { name } = player.network;
  const [yours, its] = [match.person.game, match.network.game];
  const goesOn = isOver(its, rules) ? "" : ", and could go on";
  const scores = [
    `You have ${scoreOf(yours, rules)} from ${counted(yours.pieces, "pieces")}.`,
    `The network has ${scoreOf(its, rules)} from ${counted(its.pieces, "pieces")}${goesOn}.`,
  ];
  const winner = yours.points > its.points ? "You won" : `${name} won`;
  const cards = match.mistakes.map(mistakeCard);
  return [
    element("h2", {}, yours.points === its.points ? "A draw" : winner),
    element("p", {}, scores.join(" ")),
    element("h2", {}, "Your worst moves"),
    note(cards.length ? "As the network sees them." : "The network found none to fault."),
    ...cards,
  ];
}

/** @param {Mistake} mistake */
function mistakeCard({ before, move, best }) {
  const [reason] = reasonsFor(setup.player, move, best, setup.rules);
  const title = element("strong", {}, `Piece ${before.pieces + 1}`);
  const href = addressOf("ask", { position: before, own: aimOf(move) });
  return moveCard(
    before,
    move,
    element("p", {}, title, ` ${outcomeOf(move, best)}`),
    note(reason ? `${capitalised(reason.text)}.` : ""),
    note(element("a", { href }, "Open in Ask")),
  );
}
