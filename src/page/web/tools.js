// What each tool makes of a drag from one place to another.

import { boundsOf, middleOf } from "./camera.js";
import { tell } from "./dom.js";
import { chosenItem, modelKey, plus, rectangle, rounded, scale, strip } from "./items.js";
import { KINDS, NAMELESS } from "./kinds.js";
import { measure } from "./measuring.js";
import { change, levelNames, set, shownLevel, shownStorey, store, tables, update } from "./store.js";

/** @import { Point } from "./camera.js" */
/** @import { Keys } from "./store.js" */
/** @typedef {{ title: string, hint: string, isLine?: boolean, use: (from: Point, to: Point) => unknown }} Tool */

const WALL_M = 0.2;
const USUAL_SCALES = [10, 20, 25, 50, 75, 100, 150, 200, 250, 300, 400, 500, 750, 1000, 1500, 2000, 2500, 5000];

/** The largest of the usual ones at which the site fits the table. */
export function fittingScale() {
  const { size_mm, table_mm, scale } = store.site?.fit ?? {};
  if (!size_mm || !table_mm || !scale) return 100;
  return USUAL_SCALES.find((usual) => size_mm.every((side, axis) => (side * scale) / usual <= table_mm[axis])) ?? 5000;
}

/**
 * @param {string} kind
 * @param {Keys} keys
 * @param {import("./store.js").Change[]} [before]
 */
export function add(kind, keys, before = []) {
  const { title, shape, start } = KINDS[kind];
  const taken = Object.keys(KINDS).flatMap((other) => tables(other).map((table) => table.name));
  let number = 1;
  while (taken.includes(`${title} ${number}`)) number++;
  const name = NAMELESS.includes(kind) ? null : `${title} ${number}`;
  const hasLevel =
    shape !== "none" &&
    kind !== "lift" &&
    !keys.levels &&
    (shownLevel() !== levelNames()[0] || (shape === "flight" && levelNames().length > 1));
  // Every goal is an exit unless it says otherwise, and a room upstairs is none.
  const exit = kind === "goal" && hasLevel ? false : null;
  const all = Object.entries({ name, level: hasLevel ? shownLevel() : null, exit, ...start, ...keys });
  update({ chosen: { kind, index: tables(kind).length }, tool: "select" });
  return change([...before, { do: "add", kind, keys: all }]);
}

/** The level that is shown and the one above it, if there is one. */
export function levelsUp() {
  const height = (/** @type {string} */ name) => Number(tables("level").find((level) => level.name === name)?.elevation_m ?? 0);
  const byHeight = levelNames().sort((a, b) => height(a) - height(b));
  const pair = byHeight.slice(Math.min(byHeight.indexOf(shownLevel()), byHeight.length - 2)).slice(0, 2);
  return pair.length === 2 ? pair : null;
}

/** @type {Tool["use"]} */
function addModel(from, to) {
  const [low, high] = boundsOf([from, to]);
  const size_m = plus(high, [-low[0], -low[1]]);
  // A model that is sized in metres needs a scale that stays.
  const fixed = Number(store.scene.scale) || String(store.scene.scale).startsWith("1:") ? scale() : fittingScale();
  const marker_mm = Math.max(16, Math.min(40, Math.floor((Math.min(...size_m) * 1000 * 0.66) / fixed)));
  return add(
    "piece",
    { size_m, marker_mm, at: [...plus(middleOf([from, to]), [0, 0]), 0] },
    fixed === Number(store.scene.scale) ? [] : [set(["scale"], fixed)],
  );
}

/** @type {Tool["use"]} */
function addQueue(from, to) {
  const item = chosenItem();
  update({ tool: "select" });
  if (item?.kind === "stop") return change([set([...item.path, "queue"], [from, to])]);
  if (item?.keys.role !== "stop") return tell("Choose a stop first, or a model that is one.");
  const [[key, metres], [x, y, degrees = 0]] = [modelKey(item.keys, "queue"), item.keys.at];
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  const own = [from, to].map(([u, v]) =>
    [(u - x) * cos + (v - y) * sin, (v - y) * cos - (u - x) * sin].map((reach) => rounded(reach / metres)),
  );
  return change([set([...item.path, key], own)]);
}

/**
 * Adds to a list of the shown level's plan.
 * @param {string} key
 * @param {unknown} entry
 */
export function addToPlan(key, entry) {
  const [path, { plan }] = shownStorey();
  update({ tool: "select", chosen: null });
  return plan
    ? change([set([...path, "plan", key], [...(plan[key] ?? []), entry])])
    : tell("This level has no drawing. Leave a gap between two walls instead.");
}

/** @type {(kind: string, hint: string) => Tool} */
const area = (kind, hint) => ({ title: KINDS[kind].title, hint, use: (from, to) => add(kind, { outline: rectangle(from, to) }) });

/** @type {(kind: string) => Tool} */
const flight = (kind) => ({
  title: KINDS[kind].title,
  hint: "Drag from its foot to its head.",
  isLine: true,
  use: (foot, head) => add(kind, { foot, head, levels: kind === "moving_walk" ? null : levelsUp() }),
});

/** @type {Record<string, Tool>} */
export const TOOLS = {
  wall: {
    title: "Wall",
    hint: "Drag along it.",
    isLine: true,
    use: (from, to) => add("obstacle", { outline: strip(from, to, WALL_M) }),
  },
  obstacle: area("obstacle", "Drag over what is fixed, and in the way."),
  entrance: area("entrance", "Drag over where people come in."),
  goal: area("goal", "Drag over where people are going."),
  piece: { title: "Model", hint: "Drag out something that people will move on the table.", use: addModel },
  stop: area("stop", "Drag over where people stand to be served."),
  queue: { title: "Queue", hint: "Drag from the head of the chosen stop's queue to its tail.", isLine: true, use: addQueue },
  gate: {
    title: "Gate",
    hint: "Drag across a gap. For a row of gates, draw a Model and make it a gate.",
    isLine: true,
    use: (from, to) => add("gate", { line: [from, to] }),
  },
  crowd: area("crowd", "Drag over where people stand at the start."),
  person: { title: "Person", hint: "Click where they start.", use: (at) => add("person", { at }) },
  area: area("area", "Drag over what is to have its own rows in the report."),
  stair: flight("stair"),
  escalator: flight("escalator"),
  ramp: flight("ramp"),
  moving_walk: flight("moving_walk"),
  lift: area("lift", "Drag over its shaft."),
  void: area("void", "Drag over a hole in this floor."),
  door: {
    title: "Door",
    hint: "Drag along a wall of the drawing, from jamb to jamb.",
    isLine: true,
    use: (from, to) => addToPlan("doors_at", [from, to]),
  },
  measure: { title: "Measure", hint: "Drag along a length that you know, to set the scale by it.", isLine: true, use: measure },
};
