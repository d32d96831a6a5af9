// Renaming and removing something, together with all that names it.

import { attempt } from "./dom.js";
import { levelsOf } from "./items.js";
import { KINDS } from "./kinds.js";
import { change, foresee, send, set, store, tables, update } from "./store.js";

/** @import { Change } from "./store.js" */

/** @type {Record<string, string[]>} The keys that name one of a kind. */
const NAMED_BY = { goal: ["to"], stop: ["via"], population: ["population"], level: ["level", "levels", "copies_on"] };

/**
 * @param {unknown} value A name, a list of them, or names with their shares.
 * @param {string} old
 * @param {string | null} name `null` takes it out.
 * @returns {unknown}
 */
function renamed(value, old, name) {
  if (typeof value !== "object") return value === old ? name : value;
  const entries = Array.isArray(value) ? value.map((entry) => [entry]) : Object.entries(value ?? {});
  const kept = entries.map(([entry, share]) => [renamed(entry, old, name), share]).filter(([entry]) => entry !== null);
  if (!kept.length) return null;
  return Array.isArray(value) ? kept.map(([entry]) => entry) : Object.fromEntries(kept);
}

/**
 * @param {string} kind
 * @param {number} index
 * @param {string | null} name
 * @returns {Change[]}
 */
function mentions(kind, index, name) {
  const { name: old, role = kind } = tables(kind)[index];
  return Object.keys(KINDS).flatMap((other) =>
    tables(other).flatMap((keys, at) =>
      (NAMED_BY[role] ?? [])
        .filter((key) => key in keys && JSON.stringify(renamed(keys[key], old, name)) !== JSON.stringify(keys[key]))
        .map((key) => set([other, at, key], renamed(keys[key], old, name))),
    ),
  );
}

/**
 * @param {string} kind
 * @param {number} index
 * @param {string} name
 */
export function rename(kind, index, name) {
  if (!name) throw new Error("It needs a name.");
  const others = mentions(kind, index, name);
  if (kind === "level" && store.level === tables(kind)[index].name) update({ level: name });
  return change([set([kind, index, "name"], name), ...others]);
}

/**
 * @param {string} level
 * @returns {[string, number][]} What cannot be without it, the last first. A lift may have two stops left.
 */
const contentsOf = (level) =>
  Object.keys(KINDS)
    .filter((kind) => KINDS[kind].shape !== "none")
    .flatMap((kind) =>
      tables(kind).flatMap((keys, index) => {
        const levels = levelsOf(kind, keys);
        return levels.includes(level) && levels.length < 3 ? [/** @type {[string, number]} */ ([kind, index])] : [];
      }),
    )
    .reverse();

export function removeChosen() {
  const chosen = store.chosen;
  if (!chosen || !tables(chosen.kind)[chosen.index]) return;
  const { kind, index } = chosen;
  /** @type {[string, number][]} */
  const doomed = [...(kind === "level" ? contentsOf(tables(kind)[index].name) : []), [kind, index]];
  // One at a time, as each changes what the next one's mentions are.
  const changes = doomed.flatMap(([its, at]) => {
    const own = [...mentions(its, at, null), set([its, at], null)];
    foresee(own);
    return own;
  });
  update({ chosen: null });
  return attempt(() => send({ changes }));
}
