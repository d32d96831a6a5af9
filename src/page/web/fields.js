// The rows of a form. Each writes one key as soon as it is left.

import { attempt, button, make } from "./dom.js";
import { levelsOf } from "./items.js";
import { change, levelNames, set, store, tables } from "./store.js";

/** @import { Field } from "./kinds.js" */
/** @import { Keys, Path } from "./store.js" */

/**
 * @param {string} label
 * @param {unknown} value
 * @param {(text: string) => unknown} commit
 * @param {string} [placeholder]
 */
export function input(label, value, commit, placeholder = "") {
  const box = make("input", {
    type: "text",
    ariaLabel: label,
    defaultValue: String(value ?? ""),
    placeholder,
    autocomplete: "off",
  });
  box.onchange = () => {
    box.dataset.sent = "yes";
    attempt(() => commit(box.value.trim()));
  };
  box.oninput = () => delete box.dataset.sent;
  return box;
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export const row = (label, control) => make("label", { className: "row" }, make("span", {}, label), control);

/** @param {string} text With a decimal point or comma. */
export function numberIn(text) {
  const number = Number(text.replace(",", "."));
  if (!text || !Number.isFinite(number)) throw new Error(`“${text}” is no number; write one such as 2.5.`);
  return number;
}

/**
 * @param {string} label
 * @param {number} value
 * @param {(number: number) => unknown} commit
 */
export const numberRow = (label, value, commit) =>
  row(
    label,
    input(label, Math.round(value * 1000) / 1000, (text) => commit(numberIn(text))),
  );

/**
 * @param {string} label
 * @param {string[]} options
 * @param {unknown} value
 * @param {(option: string) => unknown} commit
 */
export function select(label, options, value, commit) {
  const list = make(
    "select",
    { ariaLabel: label },
    ...options.map((option) => make("option", { value: option, selected: option === value }, option)),
  );
  list.onchange = () => attempt(() => commit(list.value));
  return list;
}

/**
 * @param {string} label
 * @param {boolean} checked
 * @param {(checked: boolean) => unknown} commit
 */
export function tick(label, checked, commit) {
  const box = make("input", { type: "checkbox", ariaLabel: label, checked });
  box.onchange = () => commit(box.checked);
  return make("label", { className: "tick" }, box, label);
}

/** @param {string} kind Those of the scene, of its plans, and on its models. */
function namesOf(kind) {
  const parts = tables("piece").flatMap((piece) => [piece, ...(piece.part ?? [])]);
  const drawn = store.site?.levels.flatMap((level) => level.places).filter((place) => place.kind === kind) ?? [];
  return [...new Set([...tables(kind), ...parts.filter((part) => part.role === kind), ...drawn].map((it) => String(it.name)))];
}

/**
 * A name, a list of them, or names with their shares.
 * @param {unknown} value
 * @returns {[string, number][]}
 */
const sharesIn = (value) =>
  typeof value === "string" || Array.isArray(value) ? [value].flat().map((name) => [name, 1]) : Object.entries(value ?? {});

/**
 * @param {string} label
 * @param {string[]} names
 * @param {unknown} value
 * @param {(value: unknown) => unknown} write
 * @param {string} usual
 */
function shares(label, names, value, write, usual) {
  const now = new Map(sharesIn(value));
  /** @type {(name: string, share: number) => unknown} */
  const give = (name, share) => {
    const all = [...new Map(now).set(name, share)].filter(([, share]) => share > 0);
    return write(all.length > 1 ? Object.fromEntries(all) : all[0]?.[0]);
  };
  const rows = [...new Set([...names, ...now.keys()])].map((name) =>
    make(
      "div",
      { className: "row" },
      tick(name, now.has(name), (isOn) => give(name, Number(isOn))),
      now.has(name) && now.size > 1 && input(`Share of ${name}`, now.get(name), (text) => give(name, numberIn(text))),
    ),
  );
  return make(
    "fieldset",
    { name: label },
    make("legend", {}, label),
    ...rows,
    !now.size && make("p", { className: "quiet" }, usual),
  );
}

/**
 * @param {string} label
 * @param {unknown} value
 * @param {(value: unknown) => unknown} write
 */
function stops(label, value, write) {
  const now = sharesIn(value).map(([name]) => name);
  const chips = now.map((name, index) =>
    button(`${index + 1}. ${name} ×`, () => write(now.length > 1 ? now.toSpliced(index, 1) : null), {
      className: "chip",
      title: "Remove",
    }),
  );
  const more = namesOf("stop").length
    ? select("Add a stop", ["Add a stop…", ...namesOf("stop")], null, (name) => write([...now, name]))
    : null;
  return make(
    "fieldset",
    {},
    make("legend", {}, label),
    ...chips,
    more ?? make("p", { className: "quiet" }, "There are no stops yet."),
  );
}

/**
 * @param {Path} path
 * @param {Keys} keys
 * @param {Field} field
 */
export function fieldRow(path, keys, [key, label, type, usual]) {
  const [value, write] = [keys[key], (/** @type {unknown} */ value) => change([set([...path, key], value)])];
  if (Array.isArray(type))
    return row(
      label,
      select(label, usual ? [usual, ...type] : type, value, (option) => write(option === usual ? null : option)),
    );
  switch (type) {
    case "yes":
    case "no":
      return tick(label, value ?? type === "no", (isOn) => write(isOn === (type === "no") ? null : isOn));
    case "goals":
      return shares(
        label,
        namesOf("goal"),
        value,
        write,
        namesOf("goal").length ? "With none ticked, to any of them." : "Draw a goal first.",
      );
    case "populations":
      return shares(
        label,
        [...new Set([...(store.site?.populations ?? []), ...namesOf("population")])],
        value,
        write,
        "With none ticked, adults.",
      );
    case "stops":
      return stops(label, value, write);
    case "level":
      return levelNames().length > 1 && row(label, select(label, levelNames(), value, write));
    case "levels": {
      const heights = (/** @type {string} */ name) =>
        Number(tables("level").find((level) => level.name === name)?.elevation_m ?? 0);
      const all = levelNames().sort((a, b) => heights(a) - heights(b));
      const now = levelsOf(String(path[0]), keys);
      /** @type {(name: string, isOn: boolean) => unknown} */
      const toggle = (name, isOn) => {
        const levels = all.filter((other) => (other === name ? isOn : now.includes(other)));
        return change([set([...path, key], levels.length ? levels : null), set([...path, "level"], null)]);
      };
      return (
        all.length > 1 &&
        make(
          "fieldset",
          {},
          make("legend", {}, label),
          ...all.map((name) => tick(name, now.includes(name), (isOn) => toggle(name, isOn))),
        )
      );
    }
    default: {
      // What is more than numbers, such as a rate that changes, is written as in the file.
      const isPlain = [value ?? 0].flat().every((part) => typeof part !== "object");
      const read = (/** @type {string} */ text) => {
        const numbers = text
          .split(type === "numbers" ? /\s*(?:,\s|;|\s|to|–)\s*/ : /$^/)
          .filter(Boolean)
          .map(numberIn);
        return numbers.length > 1 ? numbers : numbers[0];
      };
      const commit = (/** @type {string} */ text) =>
        text.startsWith("[")
          ? change([{ do: "type", path: [...path, key], text }])
          : write(type === "text" ? text || null : read(text));
      return row(label, input(label, isPlain ? [value].flat().join(", ") : JSON.stringify(value), commit, usual));
    }
  }
}
