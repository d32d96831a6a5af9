// The walkers, drawn smoothly between the frames that the program sends.

import { COLOURS } from "./scenery.js";

/** @import { Camera, Point } from "./camera.js" */
/**
 * @typedef {{ caption: string, value: string, change: string, colour: string }} Figure
 * @typedef {{ time_s: number, tally: string, origin: Point, walkers: number[], notices: string[],
 *   models: { name: string, level: number, outline: Point[] }[], saved: [string, string | null][],
 *   forecast: { heading: string, is_warning: boolean, figures: Figure[] } }} Frame
 */

/** Each walker is an id, a level, a goal, and in centimetres x, y and a radius. */
const EACH = 6;
/** Nobody walks farther between two frames, so this is somebody else. */
const JUMP_CM = 300;

export class Crowd {
  /** @type {Frame | null} */
  frame = null;
  /** Where each was shown when this frame came, and where they are. */
  from = new Float32Array();
  shown = new Float32Array();
  came = 0;
  intervalMs = 50;
  /** Drawing it again would change nothing. */
  isAtRest = false;

  /** @param {Frame | null} frame */
  take(frame) {
    const [old, now] = [this.frame, performance.now()];
    this.frame = frame;
    if (old && !frame) this.isAtRest = false;
    if (!frame || (old?.time_s === frame.time_s && old.walkers.length === frame.walkers.length)) return;
    const [walkers, before] = [frame.walkers, old?.walkers ?? []];
    const from = new Float32Array((2 * walkers.length) / EACH);
    // Both are in order of id.
    for (let k = 0, j = 0; k * EACH < walkers.length; k++) {
      while (before[j * EACH] < walkers[k * EACH]) j++;
      const [x, y, wasX, wasY] = [walkers[k * EACH + 3], walkers[k * EACH + 4], this.shown[2 * j], this.shown[2 * j + 1]];
      const isSame = before[j * EACH] === walkers[k * EACH] && Math.hypot(x - wasX, y - wasY) < JUMP_CM;
      from.set(isSame ? [wasX, wasY] : [x, y], 2 * k);
    }
    this.intervalMs += 0.2 * (Math.min(500, now - this.came) - this.intervalMs);
    [this.from, this.shown, this.came] = [from, from.slice(), now];
    if (walkers.length || before.length) this.isAtRest = false;
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Camera} camera
   * @param {number} level
   * @param {string[]} colours By goal.
   */
  draw(pen, camera, level, colours) {
    this.isAtRest = true;
    if (!this.frame?.walkers.length) return;
    const { walkers, origin } = this.frame;
    const share = Math.min(1, (performance.now() - this.came) / (1.2 * this.intervalMs));
    this.isAtRest = share === 1;
    const [[left, top], scale] = [camera.toPixel(origin), camera.pixelsPerM / 100];
    for (let k = 0; k * EACH < walkers.length; k++) {
      const x = this.from[2 * k] + (walkers[k * EACH + 3] - this.from[2 * k]) * share;
      const y = this.from[2 * k + 1] + (walkers[k * EACH + 4] - this.from[2 * k + 1]) * share;
      this.shown[2 * k] = x;
      this.shown[2 * k + 1] = y;
      if (walkers[k * EACH + 1] !== level) continue;
      const radius = Math.max(2, walkers[k * EACH + 5] * scale);
      pen.drawImage(
        disc(colours[walkers[k * EACH + 2]] ?? COLOURS.fault, radius),
        left + x * scale - radius,
        top - y * scale - radius,
        2 * radius,
        2 * radius,
      );
    }
  }
}

/** @type {Map<string, OffscreenCanvas>} */
const discs = new Map();

/**
 * Copying a picture of a disc is quicker than filling one.
 * @param {string} colour
 * @param {number} radius
 */
function disc(colour, radius) {
  const pixels = 2 ** Math.ceil(Math.log2(radius * devicePixelRatio));
  const key = colour + pixels;
  const known = discs.get(key);
  if (known) return known;
  const picture = new OffscreenCanvas(2 * pixels, 2 * pixels);
  const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (picture.getContext("2d"));
  pen.fillStyle = colour;
  pen.arc(pixels, pixels, pixels, 0, 2 * Math.PI);
  pen.fill();
  discs.set(key, picture);
  return picture;
}
