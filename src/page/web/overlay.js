// The editor's picture of the scene: what is in its file, what is chosen, and where it is wrong.

import { boundsOf, distance, middleOf } from "./camera.js";
import { drawing, drawSources } from "./drawing.js";
import { items, rectangle } from "./items.js";
import { KINDS } from "./kinds.js";
import { stroke } from "./pointer.js";
import { COLOURS, drawBuilding, drawFloor, drawNames, paint, write } from "./scenery.js";
import { shownIndex, store, tables } from "./store.js";
import { TOOLS } from "./tools.js";

/** @import { Camera, Point } from "./camera.js" */
/** @import { Item } from "./items.js" */

/** @param {Item} item */
function colourOf({ kind, keys }) {
  const resolved = store.site?.levels[shownIndex()]?.places.find((place) => place.kind === kind && place.name === keys.name);
  return resolved?.colour ?? (KINDS[keys.role] ?? KINDS[kind])?.colour ?? COLOURS.wall;
}

/**
 * @param {Point[]} line
 * @returns {Point[]} At its end.
 */
function arrowhead(line) {
  const [from, to] = line.slice(-2);
  if (!to) return [];
  const [x, y] = [0, 1].map((axis) => (0.5 * (to[axis] - from[axis])) / (distance(from, to) || 1));
  return [[to[0] - x - y, to[1] - y + x], to, [to[0] - x + y, to[1] - y - x]];
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Camera} camera
 */
function drawGrid(pen, camera) {
  const step = [1, 5, 10, 50, 100].find((metres) => metres * camera.pixelsPerM > 18) ?? 1000;
  const [low, high] = boundsOf([camera.toSite([0, 0]), camera.toSite([camera.canvas.clientWidth, camera.canvas.clientHeight])]);
  /** @type {Point[][]} */
  const lines = [];
  for (let x = Math.ceil(low[0] / step) * step; x < high[0]; x += step)
    lines.push([
      [x, low[1]],
      [x, high[1]],
    ]);
  for (let y = Math.ceil(low[1] / step) * step; y < high[1]; y += step)
    lines.push([
      [low[0], y],
      [high[0], y],
    ]);
  paint(pen, camera.path(lines, false), "#ffffff0c", 0, 1);
  const [left, bottom] = [16, camera.canvas.clientHeight - 14];
  pen.fillStyle = COLOURS.quiet;
  pen.fillRect(left, bottom, step * camera.pixelsPerM, 2);
  write(pen, `${step} m`, [left + step * camera.pixelsPerM + 22, bottom], COLOURS.quiet);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Camera} camera
 * @param {Point} at
 */
function drawFault(pen, camera, at) {
  const [[x, y], ring] = [camera.toPixel(at), new Path2D()];
  ring.arc(x, y, 24, 0, 2 * Math.PI);
  paint(pen, ring, COLOURS.fault, 0.2, 3);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Camera} camera
 */
export function drawScene(pen, camera) {
  const [[floor, ...others], level, { chosen }] = [items(), store.site?.levels[shownIndex()], store];
  drawFloor(pen, camera, floor.outline.length && !floor.keys.plan ? floor.outline : level?.floor);
  drawGrid(pen, camera);
  drawSources(pen, camera);
  if (level) drawBuilding(pen, camera, level);
  const ofPlan = (level?.places ?? []).filter(
    (place) => !tables(place.kind).some((keys) => keys.name === place.name && (keys.outline || keys.line)),
  );
  for (const { outline, colour } of ofPlan) paint(pen, camera.path([outline], true), colour, 0.15);
  for (const item of others) {
    const filled = { obstacle: 0.75, piece: 0.3, area: 0, crowd: 0.06 }[item.kind] ?? 0.18;
    pen.setLineDash(["area", "crowd", "void"].includes(item.kind) ? [6, 5] : []);
    paint(pen, camera.path([item.outline], true), colourOf(item), filled);
    pen.setLineDash([]);
    paint(pen, camera.path(item.lines, false), colourOf(item), 0, 4);
    if (KINDS[item.kind].shape === "flight") paint(pen, camera.path([arrowhead(item.lines.flat())], false), colourOf(item), 0, 3);
  }
  drawNames(pen, camera, [
    ...others.map((item) => ({
      name: String(item.keys.name ?? (item.kind === "void" ? "Void" : "")),
      outline: [...item.outline, ...(item.outline.length ? [] : item.lines.flat())],
      colour: colourOf(item),
    })),
    ...ofPlan,
  ]);
  const mistake = store.status?.mistake;
  const wrong = others.find(({ kind, index }) => kind === mistake?.table?.[0] && index === mistake.table[1]);
  if (wrong) drawFault(pen, camera, middleOf([...wrong.outline, ...wrong.lines.flat()]));
  if (mistake?.at?.[1] === shownIndex()) drawFault(pen, camera, mistake.at[0]);
  const item = [floor, ...others].find(({ kind, index }) => kind === chosen?.kind && index === chosen.index);
  if (item) paint(pen, camera.path([item.outline], true), COLOURS.chosen, 0, 2);
  for (const [x, y] of item?.handles.map((handle) => camera.toPixel(handle.at)) ?? []) {
    const knob = new Path2D();
    knob.arc(x, y, 5, 0, 2 * Math.PI);
    paint(pen, knob, COLOURS.chosen, 1, 0);
  }
  if (chosen && "layer" in chosen)
    paint(pen, camera.path(drawing.layers.find(({ name }) => name === chosen.layer)?.lines ?? [], false), COLOURS.chosen, 0, 2);
  if (chosen && "line" in chosen) paint(pen, camera.path([chosen.line], false), COLOURS.chosen, 0, 6);
  if (stroke && TOOLS[store.tool]) {
    const [{ from, to }, { isLine }] = [stroke, TOOLS[store.tool]];
    paint(pen, camera.path([isLine ? [from, to] : rectangle(from, to)], true), COLOURS.chosen, 0.15, 2);
    const size = isLine
      ? distance(from, to).toFixed(2)
      : [0, 1].map((axis) => Math.abs(to[axis] - from[axis]).toFixed(1)).join(" × ");
    const [x, y] = camera.toPixel(to);
    write(pen, `${size} m`, [x, y - 22], COLOURS.chosen);
  }
}
