// All that a scene can hold: how each is drawn, what it starts as, and its form.

import { COLOURS } from "./scenery.js";

/** @import { Keys } from "./store.js" */
/**
 * @typedef {"text" | "number" | "numbers" | "yes" | "no" | "goals" | "stops" | "populations" | "level" | "levels" | string[]} FieldType
 * @typedef {[key: string, label: string, type: FieldType, usual?: string]} Field
 * @typedef {"area" | "wall" | "line" | "flight" | "point" | "model" | "none"} Shape
 * @typedef {{ title: string, shape: Shape, colour: string, fields: Field[], start?: Keys }} Kind
 */

/** @type {Field[]} */
const JOURNEY = [
  ["via", "They stop at, in this order", "stops"],
  ["to", "They go to", "goals"],
  ["nearest", "Each takes the nearest of those", "yes"],
  ["population", "Who they are", "populations"],
];
/** @type {Field[]} */
const ARRIVALS = [
  ["per_minute", "People a minute", "number", "30"],
  ["burst", "People who come all at once", "number"],
  ["every_s", "Again every so many seconds", "number"],
  ["start_s", "From second", "number", "0"],
  ["end_s", "Until second", "number"],
  ["exit", "Also a way out in an alarm", "yes"],
  ...JOURNEY,
];
/** @type {Field[]} */
const GOAL = [
  ["exit", "A way out in an alarm", "no"],
  ["open_s", "Open from, to (seconds)", "numbers", "always"],
  ["every_s", "Again every so many seconds", "number"],
];
/** @type {Field[]} */
const STOP = [
  ["dwell_s", "Seconds that each stays (least, most)", "numbers"],
  ["serves", "Served at a time", "number", "all"],
  ["share", "Share who stop here (0 to 1)", "number", "1"],
];
/** @type {Field[]} */
const GATE = [
  ["per_minute", "Lets through a minute", "number", "any number"],
  ["one_way", "One way", "yes"],
  ["open_s", "Open from, to (seconds)", "numbers", "always"],
];
/** @type {Field[]} */
const FLIGHT = [
  ["levels", "Joins", "levels"],
  ["width_m", "Width for people (m)", "number"],
  ["exit", "Used in an alarm", "no"],
];
/** @type {Field[]} */
const DRIVEN = [...FLIGHT, ["runs", "Runs", ["up", "down"]], ["speed", "Speed (m/s)", "number", "0.5"]];
/** @type {Field[]} */
const LIFT = [
  ["levels", "Stops at", "levels"],
  ["people", "For so many people", "number", "13"],
  ["exit", "Used in an alarm", "yes"],
];

/** @type {Record<string, Kind>} By the name of their table. */
export const KINDS = {
  obstacle: { title: "Block", shape: "area", colour: COLOURS.wall, fields: [] },
  void: { title: "Void", shape: "area", colour: "#8794ad", fields: [] },
  area: { title: "Area", shape: "area", colour: "#7d8aa5", fields: [] },
  crowd: {
    title: "Crowd",
    shape: "area",
    colour: "#fa87cd",
    fields: [["count", "People", "number"], ...JOURNEY],
    start: { count: 50 },
  },
  goal: { title: "Goal", shape: "area", colour: "#ffaa1e", fields: GOAL },
  entrance: { title: "Entrance", shape: "area", colour: COLOURS.quiet, fields: ARRIVALS, start: { per_minute: 20 } },
  stop: { title: "Stop", shape: "area", colour: COLOURS.stop, fields: STOP, start: { dwell_s: [10, 20], serves: 1 } },
  gate: { title: "Gate", shape: "line", colour: COLOURS.gate, fields: GATE, start: { per_minute: 25 } },
  stair: { title: "Stair", shape: "flight", colour: COLOURS.gate, fields: FLIGHT, start: { width_m: 2 } },
  ramp: { title: "Ramp", shape: "flight", colour: COLOURS.gate, fields: FLIGHT, start: { width_m: 2 } },
  escalator: { title: "Escalator", shape: "flight", colour: COLOURS.gate, fields: DRIVEN, start: { width_m: 1, runs: "up" } },
  moving_walk: { title: "Moving walk", shape: "flight", colour: COLOURS.gate, fields: DRIVEN, start: { width_m: 1 } },
  lift: { title: "Lift", shape: "area", colour: COLOURS.gate, fields: LIFT },
  person: { title: "Person", shape: "point", colour: "#fa87cd", fields: [["start_s", "From second", "number", "0"], ...JOURNEY] },
  piece: {
    title: "Model",
    shape: "model",
    colour: COLOURS.text,
    fields: [
      ["height_mm", "Height of the model (mm)", "number", "0"],
      ["marker", "Marker", "number"],
      ["marker_mm", "Marker's side (mm)", "number"],
    ],
    start: { height_mm: 25 },
  },
  population: {
    title: "Population",
    shape: "none",
    colour: COLOURS.quiet,
    fields: [
      ["speed", "Speed in m/s (mean, spread)", "numbers"],
      ["group", "They walk in groups of", "number", "1"],
      ["knows", "In an alarm they know", ["way in"], "every exit"],
      ["step_free", "They need a step-free way", "yes"],
    ],
    start: { speed: [1.3, 0.2] },
  },
  level: {
    title: "Level",
    shape: "none",
    colour: COLOURS.wall,
    fields: [["elevation_m", "Height above the ground (m)", "number"]],
  },
  token: { title: "Token", shape: "none", colour: COLOURS.quiet, fields: [["marker", "Marker", "number"]] },
};

export const NAMELESS = ["obstacle", "void", "crowd", "person", "token"];

/** @type {Record<string, { fields: Field[], start?: Keys }>} What a model can be. */
export const ROLES = {
  obstacle: { fields: [] },
  stop: { fields: [...STOP, ["inside", "People go inside", "yes"]], start: KINDS.stop.start },
  goal: { fields: GOAL },
  entrance: { fields: ARRIVALS, start: KINDS.entrance.start },
  gate: { fields: [...GATE, ["lanes", "Lanes", "number", "1"]], start: KINDS.gate.start },
  stair: { fields: FLIGHT },
  ramp: { fields: FLIGHT },
  escalator: { fields: DRIVEN, start: { runs: "up" } },
  "moving walk": { fields: DRIVEN },
  lift: { fields: LIFT },
};
