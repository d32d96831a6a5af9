// Telling the program what a drawing's layers, lines and doors are.

import { button, make } from "./dom.js";
import { drawing, partOf } from "./drawing.js";
import { row, select } from "./fields.js";
import { plus, strip } from "./items.js";
import { change, set, shownStorey } from "./store.js";
import { add, addToPlan } from "./tools.js";

/** @import { Point } from "./camera.js" */

/** @type {Record<string, string>} By key. */
const PARTS = {
  ignore: "left out",
  walls: "walls",
  columns: "columns",
  windows: "windows",
  doors: "doors",
  openings: "doors and windows",
  furniture: "furniture",
  stairs: "steps",
  floor: "the floor",
  voids: "voids",
  entrances: "entrances",
  goals: "goals",
  stops: "stops",
};
const MOST_LISTED = 150;

/**
 * A layer's whole name says most closely what it is. What a key says in fewer words stays for the other layers.
 * @param {string} layer
 * @param {string} label
 */
function partChoice(layer, label) {
  return select(label, Object.values(PARTS), PARTS[partOf(layer)], (words) => {
    const [path, { plan }] = shownStorey();
    /** @type {(key: string) => string[]} */
    const namesIn = (key) => [plan[key] ?? []].flat();
    const namesOnlyIt = (/** @type {string} */ name) =>
      name === layer || (layer.endsWith(name) && drawing.layers.filter((other) => other.name.includes(name)).length === 1);
    const changes = Object.entries(PARTS).flatMap(([key, its]) => {
      const names = [...namesIn(key).filter((name) => !namesOnlyIt(name)), ...(its === words ? [layer] : [])];
      return names.join() === namesIn(key).join() ? [] : [set([...path, "plan", key], names)];
    });
    return change(changes);
  });
}

export function layerList() {
  const rows = drawing.layers.slice(0, MOST_LISTED).map(({ name, title }) => row(title, partChoice(name, `Layer ${name}`)));
  return rows.length
    ? [
        make("details", {}, make("summary", {}, `The drawing's ${drawing.layers.length} layers`), ...rows),
        make("p", { className: "quiet" }, "Click a line or a door of the drawing to change what it is."),
      ]
    : [];
}

/**
 * @param {string} layer
 * @param {Point} at
 */
export function lineForm(layer, at) {
  return [
    make("h2", {}, "A line of the drawing"),
    row(`All of “${layer}” is`, partChoice(layer, "This layer is")),
    partOf(layer) !== "ignore" && button("This line alone is no wall", () => addToPlan("no_wall_at", plus(at, [0, 0]))),
  ];
}

/** @param {Point[]} line */
export function doorForm(line) {
  const outline = strip(line[0], line[1], 1.6);
  return [
    make("h2", {}, "A door of the drawing"),
    make(
      "div",
      { className: "buttons" },
      button("People come in here", () => add("entrance", { outline })),
      button("People leave here", () => add("goal", { outline })),
      button("It is a window, or locked", () => addToPlan("windows_at", line)),
    ),
  ];
}
