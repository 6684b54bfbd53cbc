/** Pasting a board: in its dialog, or anywhere in Ask. */

/** @import {Position} from "page/game/turn.js" */

import { causeOf } from "page/errors.js";
import { pastedPosition } from "page/game/pasted.js";
import { setup } from "page/setup.js";
import { byId, onClicks } from "page/views/dom.js";

/**
 * Hands on each pasted board that can be read. Any other stays in the dialog, with its fault.
 * @param {(position: Partial<Position>) => void} onPosition
 */
export function listenForBoards(onPosition) {
  const dialog = byId("paste-dialog", HTMLDialogElement);
  const text = byId("pasted", HTMLTextAreaElement);
  const fault = byId("paste-fault");

  function use() {
    try {
      onPosition(pastedPosition(text.value, setup.rules));
      dialog.close();
    } catch (error) {
      fault.textContent = `This board cannot be read: ${causeOf(error)}.`;
      dialog.showModal();
    }
  }

  function open() {
    fault.textContent = "";
    dialog.showModal();
    text.select();
  }

  onClicks({ paste: open, "paste-use": use, "paste-cancel": () => dialog.close() });
  document.addEventListener("paste", (event) => {
    if (setup.view === "ask" && !dialog.open) {
      event.preventDefault();
      text.value = event.clipboardData?.getData("text") ?? "";
      use();
    }
  });
}
