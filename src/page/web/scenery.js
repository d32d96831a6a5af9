// Draws what stands still on a level, in the table's own colours.

import { middleOf } from "./camera.js";

/** @import { Camera, Point } from "./camera.js" */
/**
 * @typedef {{ kind: string, name: string, outline: Point[], colour: string }} Place
 * @typedef {{ name: string, floor: Point[] | null, walls: Point[][][], voids: Point[][][], places: Place[],
 *   treads: Point[][], windows: Point[][], doors: Point[][] }} Level
 * @typedef {{ bounds: Point[], first: number, levels: Level[], colours: string[] }} Site
 */

export const COLOURS = {
  night: "#0d1016",
  floor: "#171c26",
  wall: "#aab9d7",
  quiet: "#b9c3d7",
  text: "#ebeef5",
  stop: "#ffe4aa",
  gate: "#cdaaff",
  window: "#50c3ff",
  door: "#14e1a0",
  chosen: "#ffcd46",
  fault: "#ff5a50",
};

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Path2D} path
 * @param {string} colour
 * @param {number} filled How much of the colour is inside it, from 0 to 1.
 * @param {number} [width]
 */
export function paint(pen, path, colour, filled, width = 1.5) {
  Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: width, globalAlpha: filled });
  if (filled) pen.fill(path, "evenodd");
  pen.globalAlpha = 1;
  if (width) pen.stroke(path);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} text
 * @param {Point} pixel
 * @param {string} colour
 */
export function write(pen, text, [x, y], colour) {
  const half = pen.measureText(text).width / 2 + 4;
  const width = pen.canvas.clientWidth;
  const within = x < 0 || x > width ? x : Math.max(half, Math.min(width - half, x));
  Object.assign(pen, { strokeStyle: COLOURS.night, lineWidth: 4, fillStyle: colour });
  pen.strokeText(text, within, y);
  pen.fillText(text, within, y);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Camera} camera
 * @param {Point[] | null | undefined} floor
 */
export function drawFloor(pen, camera, floor) {
  const path = camera.path([floor ?? []], true);
  paint(pen, path, COLOURS.floor, 1, 0);
  paint(pen, path, COLOURS.wall, 0);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Camera} camera
 * @param {Level} level
 */
export function drawBuilding(pen, camera, level) {
  for (const rings of level.voids) paint(pen, camera.path(rings, true), COLOURS.night, 1, 0);
  for (const rings of level.walls) paint(pen, camera.path(rings, true), COLOURS.wall, 0.75, 0.6);
  paint(pen, camera.path(level.windows, false), COLOURS.window, 0, 1.2);
  paint(pen, camera.path(level.doors, false), COLOURS.door, 0, 3);
  paint(pen, camera.path(level.treads, false), COLOURS.gate, 0, 1);
}

/**
 * Names that would lie over one another stand one below the other.
 * @param {CanvasRenderingContext2D} pen
 * @param {Camera} camera
 * @param {{ name: string, outline: Point[], colour: string }[]} places
 */
export function drawNames(pen, camera, places) {
  /** @type {{ x: number, y: number, half: number, name: string }[]} */
  const taken = [];
  for (const { name, outline, colour } of places.filter((place) => place.name && place.outline.length)) {
    const [[x, top], half] = [camera.toPixel(middleOf(outline)), pen.measureText(name).width / 2];
    /** @param {number} y */
    const under = (y) => taken.find((other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 15);
    const y = [top, top + 16, top - 16].find((y) => !under(y));
    if (y === undefined || under(top)?.name === name) continue;
    taken.push({ x, y, half, name });
    write(pen, name, [x, y], colour);
  }
}
