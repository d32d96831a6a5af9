// Elements. Text is only ever set as text.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  return fill(element, ...children);
}

/**
 * @template {Element} Parent
 * @param {Parent} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
  return parent;
}

/**
 * @param {string} text
 * @param {() => unknown} act
 * @param {Partial<HTMLButtonElement>} [more]
 */
export const button = (text, act, more) => make("button", { type: "button", onclick: () => attempt(act), ...more }, text);

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {WeakMap<Element, string>} */
const shown = new WeakMap();

/** @type {Node | null} What is being pressed, or chosen from. Building it anew would lose the click. */
let held = null;

/** @param {() => void} released Shows what had to wait. */
export function followPresses(released) {
  addEventListener("pointerdown", ({ target }) => {
    held = target instanceof Node ? target : null;
  });
  for (const name of ["click", "pointercancel", "keydown", "input", "focusout"])
    addEventListener(name, ({ target }) => {
      const isList = held instanceof HTMLSelectElement;
      if (["input", "focusout"].includes(name) ? !isList || target !== held : isList) return;
      held = null;
      released();
    });
}

/**
 * Builds an element's content again only if what it shows has changed, and keeps the focus where it was.
 * @param {HTMLElement} parent
 * @param {unknown} facts
 * @param {() => Child[]} build
 */
export function show(parent, facts, build) {
  const key = JSON.stringify(facts);
  if (shown.get(parent) === key || parent.contains(held)) return;
  shown.set(parent, key);
  const old = document.activeElement;
  const label = parent.contains(old) ? (old?.ariaLabel ?? old?.textContent) : null;
  const typed = old instanceof HTMLInputElement && old.value !== old.defaultValue && !old.dataset.sent ? old.value : null;
  // Taking an input away would commit what is half typed in it.
  if (label && old instanceof HTMLInputElement) old.onchange = null;
  const opened = [...parent.querySelectorAll("details[open] > summary")].map((summary) => summary.textContent);
  fill(parent, ...build());
  for (const part of parent.querySelectorAll("details")) part.open ||= opened.includes(part.firstChild?.textContent ?? "");
  const next = [...parent.querySelectorAll("input, select, button")].find(
    (it) => label && (it.ariaLabel ?? it.textContent) === label,
  );
  if (next instanceof HTMLElement) next.focus();
  if (next instanceof HTMLInputElement && next.type === "text") {
    if (typed === null) next.select();
    else next.value = typed;
  }
}

let toastTimer = 0;

/** @param {string} text */
export function tell(text) {
  const toast = fill(byId("toast"), text);
  toast.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => Object.assign(toast, { hidden: true }), 3000 + 50 * text.length);
}

/** @param {() => unknown} act */
export async function attempt(act) {
  try {
    await act();
  } catch (error) {
    tell(error instanceof Error ? error.message : String(error));
  }
}
