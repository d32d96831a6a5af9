// The architect's own drawing and picture, under what was understood of them.

import { get } from "./api.js";
import { offLine, pointsIn } from "./items.js";
import { paint } from "./scenery.js";
import { shownIndex, shownLevel, shownStorey, store, update } from "./store.js";

/** @import { Camera, Point } from "./camera.js" */
/** @typedef {{ name: string, title: string, lines: Point[][] }} Layer */

/** @type {{ key: string, layers: Layer[] }} */
export const drawing = { key: "", layers: [] };
const underlay = new Image();
underlay.onload = () => update();

/** Call it when the site has changed. The lines are fetched again only if they may have moved. */
export async function followDrawing() {
  const [{ plan }, file] = [shownStorey()[1], store.scene.underlay?.file];
  if (file && underlay.dataset.file !== file) Object.assign(underlay, { src: `underlay.png?${Date.now()}` }).dataset.file = file;
  const key = JSON.stringify(
    plan ? [shownIndex(), plan.file, plan.units, plan.drawn_at, plan.shift_m, plan.page, plan.storey] : [],
  );
  if (key === drawing.key) return;
  Object.assign(drawing, { key, layers: [] });
  const reply = plan && shownIndex() >= 0 ? await get(`drawing/${shownIndex()}`) : null;
  if (drawing.key === key) drawing.layers = reply?.layers ?? [];
  update();
}

/** @param {string} layer */
export const partOf = (layer) => store.site?.plans.find((plan) => plan.level === shownIndex())?.parts[layer] ?? "ignore";

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Camera} camera
 */
export function drawSources(pen, camera) {
  const keys = store.scene.underlay;
  if (keys && underlay.naturalWidth && store.site && (keys.level ?? store.site.levels[store.site.first].name) === shownLevel()) {
    const [[x, y, degrees = 0] = store.site.bounds[0]] = /** @type {number[][]} */ (pointsIn([keys.at]));
    const width = (keys.width_m ?? store.site.bounds[1][0] - store.site.bounds[0][0]) * camera.pixelsPerM;
    const height = (width * underlay.naturalHeight) / underlay.naturalWidth;
    pen.save();
    pen.translate(...camera.toPixel([x, y]));
    pen.rotate((-degrees * Math.PI) / 180);
    pen.globalAlpha = 0.6;
    pen.drawImage(underlay, 0, -height, width, height);
    pen.restore();
  }
  for (const { lines } of drawing.layers) paint(pen, camera.path(lines, false), "#3c465a", 0, 1);
}

/**
 * The door or the line of the drawing that is at a place.
 * @param {Point} at
 * @param {number} reach
 * @returns {import("./store.js").Choice | null}
 */
export function drawnAt(at, reach) {
  const line = store.site?.levels[shownIndex()]?.doors.find((door) => offLine(at, door) < reach);
  if (line) return { kind: "door", index: 0, line };
  // What is taken for something is more likely meant than what lies under it.
  const near = drawing.layers.flatMap(({ name, lines }) => {
    const handicap = partOf(name) === "ignore" ? reach / 2 : 0;
    return lines.map((ends) => ({ name, ends, off: offLine(at, ends) + handicap })).filter(({ off }) => off < reach + handicap);
  });
  const [nearest] = near.sort((a, b) => a.off - b.off);
  if (!nearest) return null;
  const [a, b] = nearest.ends;
  return { kind: "line", index: 0, layer: nearest.name, at: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2] };
}
