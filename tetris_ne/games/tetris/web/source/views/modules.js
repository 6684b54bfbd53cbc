/** Modules: what each one reads, where it fires, and what the play is without it. */

/** @import {Module} from "page/contents.js" */
/** @import {Turn} from "page/player/playing.js" */

import { PIECE } from "page/game/board.js";
import { firingCells, outputOf } from "page/player/modules.js";
import { LARGEST_WEIGHT, Player } from "page/player/player.js";
import { rankedMoves } from "page/player/ranking.js";
import { setup } from "page/setup.js";
import { byId, element, note, reveal, say } from "page/views/dom.js";
import { capitalised, signed } from "page/views/words.js";

/** @type {Record<string, [string, string]>} The class and the sign of each kind of tap. */
const TAPS = { "+": ["plus", "+"], "-": ["minus", "−"], ".": ["", "\u00a0"] };

/** The list of a network's modules, and the controls of the one that is chosen. */
export class Modules {
  #list = byId("modules");
  #switch = byId("module-on", HTMLInputElement);
  #weight = byId("weight", HTMLInputElement);
  #search = byId("search", HTMLInputElement);
  #unchanged = setup.player;
  chosen = 0;
  /** @type {HTMLElement[]} Where the list gives each module's weight. */
  #listedWeights = [];

  /**
   * @param {(player: Player) => void} onChange
   * @param {() => void} onChoice
   */
  constructor(onChange, onChoice) {
    this.#list.addEventListener("change", ({ target }) => {
      this.chosen = Number(/** @type {HTMLInputElement} */ (target).value);
      onChoice();
      reveal("chosen");
    });
    this.#switch.addEventListener("change", () => {
      onChange(setup.player.withSetting(this.chosen, { isOn: this.#switch.checked }));
      reveal("chosen");
    });
    this.#weight.addEventListener("change", () => {
      const weight = this.#weight.valueAsNumber;
      if (Math.abs(weight) <= LARGEST_WEIGHT) {
        onChange(setup.player.withSetting(this.chosen, { weight, isOn: true }));
      } else {
        onChoice();
        say(`A weight is a number from −${LARGEST_WEIGHT} to ${LARGEST_WEIGHT}.`);
      }
    });
    this.#search.addEventListener("input", () => this.#filter());
    this.#listNetwork();
  }

  /** @param {number} index */
  choose(index) {
    this.draw();
    this.chosen = index;
    const radio = byId(`module-${index}`, HTMLInputElement);
    radio.checked = true;
    this.#list.scrollTop = radio.parentElement?.offsetTop ?? 0;
  }

  /** Shows the weights as they are. A running game does not, or nobody could type one. */
  draw() {
    if (this.#unchanged.network !== setup.player.network) {
      this.#listNetwork();
    }
    const { weights, settings, network } = setup.player;
    for (const [index, weight] of weights.entries()) {
      const own = network.modules[index].weight;
      const now = settings[index].isOn ? signed(weight) : "off";
      this.#listedWeights[index].textContent = weight === own ? now : `${now}, was ${signed(own)}`;
    }
    const module = network.modules[this.chosen];
    const share = note(`Without it, ${(100 * module.decides).toFixed(1)}% of moves would differ.`);
    byId("module").replaceChildren(portrait("div", module, this.chosen, share));
    this.#switch.checked = settings[this.chosen].isOn;
    this.#weight.value = String(Number(settings[this.chosen].weight.toFixed(3)));
  }

  /**
   * Says what the chosen module does in a turn, and returns what to mark on the board.
   * @param {Turn | null} turn
   */
  comment(turn) {
    if (!turn) {
      byId("effect").textContent = "";
      return {};
    }
    const { before, move } = turn;
    const { player, rules } = setup;
    const module = player.network.modules[this.chosen];
    const marked = firingCells(module, move.boards, rules, module.is_inverted);
    const place = module.is_inverted ? "does not fire" : "fires";
    const sentences = [
      `Here it gives ${outputOf(module, move.boards, rules)}. Dots mark where it ${place}.`,
    ];
    const [usual] = player.changes ? rankedMoves(this.#unchanged, before, rules, false) : [move];
    const differs = usual.placement !== move.placement || usual.row !== move.row;
    if (player.changes) {
      const which = differs ? "the dashed move" : "this move too";
      sentences.push(`The unchanged network would make ${which}.`);
    }
    byId("effect").textContent = sentences.join(" ");
    return { marked, outlined: differs ? usual.boards[PIECE] : undefined };
  }

  /** Hides the modules that lack a word which is searched for. */
  #filter() {
    const words = this.#search.value.toLowerCase().split(" ");
    for (const row of this.#list.querySelectorAll("label")) {
      row.hidden = !words.every((word) => row.textContent?.toLowerCase().includes(word));
    }
  }

  #listNetwork() {
    const { network } = setup.player;
    this.#unchanged = new Player(network);
    this.#listedWeights = network.modules.map(() => element("span"));
    const inOrder = [...network.modules.entries()].sort(
      ([, one], [, other]) => other.decides - one.decides,
    );
    const rows = inOrder.map(([index, module]) => {
      const row = portrait("label", module, index, note("Weight ", this.#listedWeights[index]));
      const id = `module-${index}`;
      row.append(element("input", { type: "radio", name: "module", value: String(index), id }));
      return row;
    });
    this.#list.replaceChildren(...rows);
    this.#filter();
    this.chosen = inOrder[0][0];
    byId(`module-${this.chosen}`, HTMLInputElement).checked = true;
  }
}

/**
 * Returns a module's filter, with its name and its sentence beside it.
 * @param {"div" | "label"} tag
 * @param {Module} module
 * @param {number} index
 * @param {HTMLElement} lastLine
 */
function portrait(tag, module, index, lastLine) {
  const name = element("p", {}, element("strong", {}, `#${index}`), ` ${module.likeness}`);
  const sentence = element("p", {}, `${capitalised(module.sentence)}.`);
  const words = element("div", {}, name, sentence, lastLine);
  return element(tag, { className: "beside-picture" }, filterPicture(module), words);
}

/** @param {Module} module */
function filterPicture({ picture, shape }) {
  const taps = [...picture.join("")].map((tap) => {
    const [className, sign] = TAPS[tap];
    return element("i", { className }, sign);
  });
  const ariaLabel = `${shape} filter ${picture.join("/")}`;
  const filter = element("div", { className: `filter ${shape}`, role: "img", ariaLabel }, ...taps);
  filter.style.setProperty("--columns", String(picture[0].length));
  return filter;
}
