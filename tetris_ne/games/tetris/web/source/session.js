/** What a person has made, kept in the tab's storage so that it outlives a reload. */

import { contents } from "page/contents.js";

const NAME = `tetris-ne ${contents.networks.map((network) => network.id)}`;

/**
 * Returns what was kept, or null.
 * @returns {any}
 */
export function keptWork() {
  try {
    const text = sessionStorage.getItem(NAME) ?? "null";
    return JSON.parse(text, (_, value) => (value?.bigint ? BigInt(value.bigint) : value));
  } catch {
    return null; // a preview of an attachment has no storage
  }
}

/**
 * Keeps some work whenever the tab is left, since a phone may then drop it.
 * @param {() => object} work
 */
export function keepWork(work) {
  document.addEventListener("visibilitychange", () => {
    const text = JSON.stringify(work(), (_, value) =>
      typeof value === "bigint" ? { bigint: String(value) } : value,
    );
    try {
      sessionStorage.setItem(NAME, text);
    } catch {
      // As above.
    }
  });
}
