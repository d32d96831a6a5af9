// Which part of the site a canvas shows, and the dragging, pinching and scrolling that change that.

/** @typedef {[number, number]} Point */

export class Camera {
  /** @type {Point} */
  centre = [0, 0];
  pixelsPerM = 20;
  /** @type {Map<number, Point>} The fingers that are down. */
  fingers = new Map();

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    canvas.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        this.zoom(Math.exp(-event.deltaY / (event.deltaMode ? 25 : 500)), [event.offsetX, event.offsetY]);
      },
      { passive: false },
    );
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.fingers.set(event.pointerId, [event.offsetX, event.offsetY]);
    });
    canvas.addEventListener("pointerup", (event) => this.fingers.delete(event.pointerId));
    canvas.addEventListener("pointercancel", (event) => this.fingers.delete(event.pointerId));
  }

  /**
   * Call it for each move. Two fingers always pan and zoom; one pans if it `pans`.
   * @param {PointerEvent} event
   * @param {boolean} pans
   */
  follow(event, pans) {
    const was = this.fingers.get(event.pointerId);
    if (!was) return;
    /** @type {Point} */
    const now = [event.offsetX, event.offsetY];
    this.fingers.set(event.pointerId, now);
    const other = [...this.fingers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) this.zoom(distance(now, other) / Math.max(1, distance(was, other)), other);
    if (other || pans) {
      const share = (other ? 0.5 : 1) / this.pixelsPerM;
      this.centre = [this.centre[0] - (now[0] - was[0]) * share, this.centre[1] + (now[1] - was[1]) * share];
    }
  }

  /**
   * @param {number} factor
   * @param {Point} [pixel] The one that stays where it is.
   */
  zoom(factor, pixel = this.toPixel(this.centre)) {
    const before = this.toSite(pixel);
    this.pixelsPerM = Math.min(600, Math.max(0.05, this.pixelsPerM * factor));
    const after = this.toSite(pixel);
    this.centre = [this.centre[0] + before[0] - after[0], this.centre[1] + before[1] - after[1]];
  }

  /** @param {Point[]} corners */
  fit([low, high]) {
    this.centre = [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2];
    this.pixelsPerM =
      0.86 * Math.min(this.canvas.clientWidth / (high[0] - low[0] || 10), this.canvas.clientHeight / (high[1] - low[1] || 10)) ||
      20;
  }

  /**
   * @param {Point} at
   * @returns {Point}
   */
  toPixel([x, y]) {
    return [
      this.canvas.clientWidth / 2 + (x - this.centre[0]) * this.pixelsPerM,
      this.canvas.clientHeight / 2 - (y - this.centre[1]) * this.pixelsPerM,
    ];
  }

  /**
   * @param {Point} pixel
   * @returns {Point}
   */
  toSite([x, y]) {
    return [
      this.centre[0] + (x - this.canvas.clientWidth / 2) / this.pixelsPerM,
      this.centre[1] - (y - this.canvas.clientHeight / 2) / this.pixelsPerM,
    ];
  }

  /**
   * A cleared canvas of the right size, on which to draw in pixels.
   * @param {HTMLCanvasElement} [canvas]
   */
  begin(canvas = this.canvas) {
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    return Object.assign(pen, {
      lineJoin: "round",
      textAlign: "center",
      textBaseline: "middle",
      font: "600 13px system-ui, sans-serif",
    });
  }

  /** What is drawn with it need be drawn again only when this changes. */
  get state() {
    return [...this.centre, this.pixelsPerM, this.canvas.clientWidth, this.canvas.clientHeight, devicePixelRatio].join();
  }

  /**
   * @param {Point[][]} lines
   * @param {boolean} areClosed
   */
  path(lines, areClosed) {
    const [path, [left, top], scale] = [new Path2D(), this.toPixel([0, 0]), this.pixelsPerM];
    for (const line of lines) {
      for (const [index, [x, y]] of line.entries()) path[index ? "lineTo" : "moveTo"](left + x * scale, top - y * scale);
      if (areClosed) path.closePath();
    }
    return path;
  }
}

/**
 * @param {Point} a
 * @param {Point} b
 */
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/**
 * @param {Point[]} points
 * @returns {[Point, Point]}
 */
export function boundsOf(points) {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  return [
    [Math.min(...xs), Math.min(...ys)],
    [Math.max(...xs), Math.max(...ys)],
  ];
}

/**
 * @param {Point[]} points
 * @returns {Point}
 */
export function middleOf(points) {
  const [low, high] = boundsOf(points);
  return [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2];
}
