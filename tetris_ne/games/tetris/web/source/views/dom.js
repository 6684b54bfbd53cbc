/** Elements. Text only ever enters the page as text. */

/**
 * Returns the element of the page that has an id.
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [kind]
 * @returns {T}
 */
export function byId(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof (kind ?? HTMLElement))) {
    throw new Error(`the page has no fitting element ${id}`);
  }
  return /** @type {T} */ (found);
}

/**
 * Returns a new element.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, properties);
  made.append(...children);
  return made;
}

/**
 * Returns a paragraph in small, quiet type.
 * @param {(Node | string)[]} children
 */
export function note(...children) {
  return element("p", { className: "note" }, ...children.filter(Boolean));
}

/**
 * Makes each button, by its id, do something.
 * @param {Record<string, () => void>} actions
 */
export function onClicks(actions) {
  for (const [id, action] of Object.entries(actions)) {
    byId(id).addEventListener("click", action);
  }
}

// Only one who came to a control by the Tab key means to work it by keys.
let cameByTab = false;
document.addEventListener("pointerdown", () => {
  cameByTab = false;
});
document.addEventListener("keydown", (event) => {
  cameByTab ||= event.key === "Tab";
});

/**
 * Does what a key is for, unless the key belongs to the browser or to the control in focus.
 * @param {KeyboardEvent} event
 * @param {Record<string, () => void>} actions By the key's name, with letters in lower case.
 */
export function onKey(event, actions) {
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const controls = key === " " ? "input, select, button, summary" : "input, select";
  const control = event.target instanceof HTMLElement ? event.target : document.body;
  const isTaken = control.matches(".typed") || (cameByTab && control.matches(controls));
  if (Object.hasOwn(actions, key) && !(isTaken || event.ctrlKey || event.metaKey || event.altKey)) {
    event.preventDefault();
    if (control.matches(controls)) {
      control.blur();
    }
    actions[key]();
  }
}

/**
 * Scrolls until an element can be seen whole, with as much as fits of what is above it.
 * @param {string} id
 */
export function reveal(id) {
  const { top, bottom } = byId(id).getBoundingClientRect();
  if (top < 0 || bottom > window.innerHeight) {
    byId(id).scrollIntoView({ block: "end" });
  }
}

/**
 * Shows what went wrong at the top of the page, or with "" takes it away.
 * @param {string} message
 */
export function say(message) {
  byId("message").textContent = message;
}
