// Drawing and dragging, by mouse, finger or keyboard.

import { distance } from "./camera.js";
import { attempt, byId } from "./dom.js";
import { drawnAt } from "./drawing.js";
import { chosenItem, edgesOf, itemAt, items, offLine, plus, pointsIn } from "./items.js";
import { removeChosen } from "./naming.js";
import { change, foresee, send, set, shownIndex, store, update } from "./store.js";
import { TOOLS } from "./tools.js";

/** @import { Camera, Point } from "./camera.js" */
/** @import { Change } from "./store.js" */

/** A model's place goes to the crowd this often while it is dragged. */
const LIVE_MS = 120;
/** Less than this, in pixels, is a click. */
const DRAG_PX = 4;

/** @type {{ from: Point, to: Point } | null} What a tool is drawing. */
export let stroke = null;

/** @param {Camera} camera */
export const gridStep = (camera) =>
  [0.01, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20].find((step) => step * camera.pixelsPerM >= 4) ?? 50;

/**
 * To a corner of something else, or else to the grid. Alt turns both off.
 * @param {Camera} camera
 * @param {PointerEvent | MouseEvent} event
 * @param {boolean} toCorners
 */
function snapped(camera, event, toCorners) {
  const at = camera.toSite([event.offsetX, event.offsetY]);
  if (event.altKey) return plus(at, [0, 0]);
  const others = items().filter(
    (item) => store.tool !== "select" || item.kind !== store.chosen?.kind || item.index !== store.chosen.index,
  );
  const corners = toCorners
    ? [...others.flatMap((item) => item.outline), ...(store.site?.levels[shownIndex()]?.walls.flat(2) ?? [])]
    : [];
  const near = corners
    .filter((corner) => distance(corner, at) * camera.pixelsPerM < 6)
    .sort((a, b) => distance(a, at) - distance(b, at))[0];
  const step = store.tool === "measure" ? 0.001 : gridStep(camera);
  return near ?? plus([step * Math.round(at[0] / step), step * Math.round(at[1] / step)], [0, 0]);
}

/**
 * A click, or the keyboard, makes one of a usual size.
 * @param {Point} from
 * @param {Point} to
 */
export function useTool(from, to) {
  const tool = TOOLS[store.tool];
  const isFlat = tool.isLine ? distance(from, to) < 0.2 : from[0] === to[0] || from[1] === to[1];
  return attempt(() => tool.use(from, isFlat ? plus(from, tool.isLine ? [store.tool === "door" ? 1 : 4, 0] : [2, 2]) : to));
}

/** @param {Camera} camera */
export function followPointer(camera) {
  const { canvas } = camera;
  /** @type {{ pixel: Point, moved: boolean, sent: number, gesture: number, last: Change[], drag?: (event: PointerEvent) => Change[] } | null} */
  let press = null;
  canvas.addEventListener("pointerdown", (event) => {
    stroke = null;
    if (camera.fingers.size > 1) return release();
    press = { pixel: [event.offsetX, event.offsetY], moved: false, sent: 0, gesture: Date.now(), last: [] };
    const [at, reach] = [camera.toSite(press.pixel), (event.pointerType === "touch" ? 18 : 8) / camera.pixelsPerM];
    if (event.button !== 0) return;
    if (store.tool !== "select") {
      stroke = { from: snapped(camera, event, true), to: snapped(camera, event, true) };
      return update();
    }
    const handle = chosenItem()?.handles.find((handle) => distance(handle.at, at) < reach);
    const item = handle ? undefined : itemAt(at, reach / 2);
    const from = snapped(camera, event, false);
    if (handle) press.drag = (event) => handle.move(snapped(camera, event, true));
    if (item) update({ chosen: { kind: item.kind, index: item.index } });
    if (item && item.kind !== "floor")
      press.drag = (event) => item.shift(plus(snapped(camera, event, false), [-from[0], -from[1]]));
    if (!handle && !item) update({ chosen: drawnAt(at, reach) });
  });
  canvas.addEventListener("pointermove", (event) => {
    byId("pointer").textContent = `${snapped(camera, event, false)
      .map((metres) => metres.toFixed(1))
      .join(", ")} m`;
    camera.follow(event, Boolean(press && !press.drag && !stroke));
    if (!press) return;
    press.moved ||= distance(press.pixel, [event.offsetX, event.offsetY]) > DRAG_PX;
    if (stroke && press.moved) stroke.to = snapped(camera, event, true);
    if (stroke) update();
    if (!press.drag || !press.moved) return;
    press.last = press.drag(event);
    const isLive = store.chosen?.kind === "piece" && press.last.every((it) => it.do === "set" && it.path[2] === "at");
    if (isLive && event.timeStamp > press.sent + LIVE_MS && !store.pending) {
      press.sent = event.timeStamp;
      change(press.last, press.gesture);
    } else foresee(press.last);
  });
  function release() {
    if (press?.last.length) change(press.last, press.gesture);
    if (stroke) useTool(stroke.from, stroke.to);
    [press, stroke] = [null, null];
    update();
  }
  canvas.addEventListener("pointerup", release);
  canvas.addEventListener("pointercancel", () => {
    stroke = null;
    release();
  });
  canvas.addEventListener("dblclick", (event) => addCorner(snapped(camera, event, false), 12 / camera.pixelsPerM));
}

/**
 * On a side of what is chosen; or takes away the corner that is there.
 * @param {Point} at
 * @param {number} reach
 */
function addCorner(at, reach) {
  const item = chosenItem();
  for (const key of item ? [item.kind === "floor" ? "floor" : "outline", "queue"] : []) {
    const points = pointsIn(item?.keys[key]);
    const corner = points.findIndex((point) => distance(point, at) < reach);
    const side = edgesOf(points).findIndex((edge) => offLine(at, edge) < reach);
    const changed = corner >= 0 ? points.toSpliced(corner, 1) : points.toSpliced(side + 1, 0, at);
    if (item && side >= 0 && changed.length > (key === "queue" ? 1 : 2)) return change([set([...item.path, key], changed)]);
  }
}

/** @param {boolean} isRedo */
export function undo(isRedo) {
  update({ chosen: null });
  return attempt(() => send({ redo: isRedo }));
}

/** @param {Camera} camera */
export function followKeys(camera) {
  addEventListener("keydown", (event) => {
    const box = event.target instanceof HTMLElement ? event.target.closest("input[type=text], select, dialog") : null;
    const isTyping = box instanceof HTMLInputElement && box.value !== box.defaultValue && !box.dataset.sent;
    const isUndo = (event.ctrlKey || event.metaKey) && ["z", "y"].includes(event.key.toLowerCase());
    if (box && (isTyping || !isUndo || box.closest("dialog"))) return;
    const [key, isCommand, step] = [event.key.toLowerCase(), event.ctrlKey || event.metaKey, event.shiftKey ? 1 : 0.1];
    /** @type {Point | undefined} */
    const way = /** @type {Record<string, Point>} */ ({
      arrowleft: [-step, 0],
      arrowright: [step, 0],
      arrowup: [0, step],
      arrowdown: [0, -step],
    })[key];
    const item = chosenItem();
    if (isUndo) undo(key === "y" || event.shiftKey);
    else if (isCommand) return;
    else if (key === "escape") update({ tool: "select", chosen: null });
    else if (["delete", "backspace"].includes(key)) removeChosen();
    else if (["+", "=", "-"].includes(key)) camera.zoom(key === "-" ? 0.8 : 1.25);
    else if (way && item) change(item.shift(way));
    else if (way) camera.centre = plus(camera.centre, [(way[0] * 400) / camera.pixelsPerM, (way[1] * 400) / camera.pixelsPerM]);
    else return;
    event.preventDefault();
  });
}
