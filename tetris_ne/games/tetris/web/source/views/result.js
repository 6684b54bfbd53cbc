/** The end of a match: who won, and the person's worst moves. */

/** @import {Match, Mistake} from "page/views/match.js" */

import { addressOf } from "page/address.js";
import { aimedAt } from "page/game/aim.js";
import { isOver } from "page/game/turn.js";
import { rankedMoves } from "page/player/ranking.js";
import { setup } from "page/setup.js";
import { moveCard, weighedReasons } from "page/views/cards.js";
import { element, note } from "page/views/dom.js";
import { counted, outcomeOf, scoreOf, whyItEnded } from "page/views/words.js";

/** @param {Match} match */
export function resultOf(match) {
  const { player, rules } = setup;
  const { name } = player.network;
  const [yours, its] = [match.person.game, match.network.game];
  const yourEnd = match.wasStopped
    ? "You stopped"
    : `Your game is over: ${whyItEnded(yours, rules)}`;
  const itsEnd = isOver(its, rules) ? `. Then ${whyItEnded(its, rules)}` : ", and could go on";
  const scores = [
    `${yourEnd}.`,
    `You have ${scoreOf(yours, rules)} from ${counted(yours.pieces, "pieces")}.`,
    `The network has ${scoreOf(its, rules)} from ${counted(its.pieces, "pieces")}${itsEnd}.`,
  ];
  const winner = yours.points > its.points ? "You won" : `${name} won`;
  const heading = element("h2", {}, yours.points === its.points ? "A draw" : winner);
  const cards = match.mistakes.map(mistakeCard);
  return [
    element("div", { id: "winner" }, heading, element("p", {}, scores.join(" "))),
    element("h2", {}, "Your worst moves"),
    note(cards.length ? "As the network sees them." : "The network found none to fault."),
    ...cards,
  ];
}

/** @param {Mistake} mistake */
function mistakeCard({ before, aim }) {
  const moves = rankedMoves(setup.player, before, setup.rules);
  const [best, move = best] = [moves[0], aimedAt(moves, aim)];
  const [reason] = weighedReasons(move, best);
  const title = element("strong", {}, `Piece ${before.pieces + 1}`);
  const card = moveCard(element("p", {}, title, ` ${outcomeOf(move, best)}`), move);
  const link = element(
    "a",
    { href: addressOf("ask", { position: before, own: aim }) },
    "Open in Ask",
  );
  const subject = move.second ? "this pair" : "it";
  card.append(note(reason ? `Compared with the best, ${subject} ${reason.text}. ` : "", link));
  return card;
}
