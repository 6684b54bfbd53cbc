/** What all views share: who plays, which game, and which view is open. */

import { contents } from "page/contents.js";
import { Player } from "page/player/player.js";

export const VIEWS = ["watch", "ask", "play", "modules"];

export const setup = {
  view: VIEWS[0],
  player: new Player(contents.networks[0]),
  rules: contents.networks[0].rules,
  seed: 0n,
};

/** Returns a name that differs between any two games which a network may play. */
export function gameName({ player, rules, seed } = setup) {
  return [player.network.id, rules.preview, rules.hold, rules.first_line, seed].join();
}
