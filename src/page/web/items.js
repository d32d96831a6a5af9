// The scene's tables as things with a shape, which can be picked, moved and reshaped.

import { boundsOf, distance } from "./camera.js";
import { KINDS } from "./kinds.js";
import { levelNames, set, shownLevel, shownStorey, store, tables } from "./store.js";

/** @import { Point } from "./camera.js" */
/** @import { Change, Keys, Path } from "./store.js" */
/**
 * @typedef {{ at: Point, move: (to: Point) => Change[] }} Handle
 * @typedef {{ kind: string, index: number, path: Path, keys: Keys, outline: Point[], lines: Point[][], handles: Handle[],
 *   shift: (by: Point) => Change[] }} Item
 */

/** @param {number} metres */
export const rounded = (metres) => Math.round(metres * 1000) / 1000;

/**
 * @param {unknown} value
 * @returns {Point[]} What is no list of points is an empty one.
 */
export const pointsIn = (value) =>
  Array.isArray(value) && value.every((at) => Array.isArray(at) && at.length > 1 && at.every(Number.isFinite)) ? value : [];

/**
 * @param {Point} at
 * @param {Point} by
 * @returns {Point}
 */
export const plus = (at, by) => [rounded(at[0] + by[0]), rounded(at[1] + by[1])];

/**
 * @param {Point} a
 * @param {Point} b
 * @returns {Point[]}
 */
export function rectangle(a, b) {
  const [low, high] = boundsOf([a, b]);
  return [low, [high[0], low[1]], high, [low[0], high[1]]];
}

/** @param {Point[]} outline */
export const isRectangle = (outline) =>
  outline.length === 4 && outline.every((at, k) => at[0] === outline[(k + 1) % 4][0] || at[1] === outline[(k + 1) % 4][1]);

/**
 * @param {Point} from
 * @param {Point} to
 * @param {number} width
 */
export function strip(from, to, width) {
  const share = width / 2 / (distance(from, to) || 1);
  const [x, y] = [(from[1] - to[1]) * share, (to[0] - from[0]) * share];
  return [plus(from, [-x, -y]), plus(to, [-x, -y]), plus(to, [x, y]), plus(from, [x, y])];
}

/** The N of 1:N, as it is or as it has been fitted. */
export const scale = () => Number(String(store.scene.scale).replace(/^1:/, "")) || store.site?.fit.scale || 100;

/**
 * A model's key in metres of the site, whichever units it is written in.
 * @param {Keys} piece
 * @param {string} stem
 * @returns {[key: string, metresInOne: number]}
 */
export const modelKey = (piece, stem) =>
  `${stem}_m` in piece || (!(`${stem}_mm` in piece) && ["size_m", "diameter_m", "outline_m"].some((key) => key in piece))
    ? [`${stem}_m`, 1]
    : [`${stem}_mm`, scale() / 1000];

/**
 * About its own middle, in metres.
 * @param {Keys} piece
 * @returns {Point[]}
 */
export function modelOutline(piece) {
  const [[size, inSize], [diameter, inDiameter], [outline, inOutline]] = ["size", "diameter", "outline"].map((stem) =>
    modelKey(piece, stem),
  );
  const [half] = pointsIn([piece[size]]).map(([x, y]) => [(x * inSize) / 2, (y * inSize) / 2]);
  if (half) return rectangle([-half[0], -half[1]], [half[0], half[1]]);
  const radius = (Number(piece[diameter]) * inDiameter) / 2;
  if (radius)
    return Array.from({ length: 32 }, (_, k) => [radius * Math.cos((k * Math.PI) / 16), radius * Math.sin((k * Math.PI) / 16)]);
  return pointsIn(piece[outline]).map(([x, y]) => [x * inOutline, y * inOutline]);
}

/**
 * @param {Path} path
 * @param {Keys} piece
 */
function model(path, piece) {
  const [[x, y, degrees = 0] = []] = /** @type {number[][]} */ (pointsIn([piece.at]));
  if (x === undefined) return null;
  /** @type {(at: Point, angle: number) => Point} */
  const turned = ([u, v], angle) => {
    const [cos, sin] = [Math.cos((angle * Math.PI) / 180), Math.sin((angle * Math.PI) / 180)];
    return [u * cos - v * sin, u * sin + v * cos];
  };
  /** @param {Point} own */
  const placed = (own) => plus([x, y], turned(own, degrees));
  const own = modelOutline(piece);
  const marks = ["front", "queue", "line"].map((stem) => {
    const [key, metres] = modelKey(piece, stem);
    const points = pointsIn(piece[key]);
    /** @type {(index: number) => Handle["move"]} */
    const move = (index) => (to) => {
      const [u, v] = turned([to[0] - x, to[1] - y], -degrees);
      return [set([...path, key], points.with(index, [rounded(u / metres), rounded(v / metres)]))];
    };
    return points.map(([u, v], index) => ({ at: placed([u * metres, v * metres]), move: move(index) }));
  });
  /** @type {Handle} */
  const turning = {
    at: placed([boundsOf(own)[1][0] + Math.max(1, scale() / 50), 0]),
    move: (to) => [set([...path, "at"], [x, y, 15 * Math.round((Math.atan2(to[1] - y, to[0] - x) * 12) / Math.PI)])],
  };
  return {
    outline: own.map(placed),
    lines: marks.map((handles) => handles.map((handle) => handle.at)),
    handles: [turning, ...marks.flat()],
    shift: (/** @type {Point} */ by) => [set([...path, "at"], [...plus([x, y], by), degrees])],
  };
}

/**
 * @param {Path} path
 * @param {Keys} keys
 * @param {string[]} names Of its keys that hold places.
 */
function drawn(path, keys, names) {
  const isOne = (/** @type {string} */ key) => ["at", "foot", "head"].includes(key);
  const lists = names
    .map((key) => ({ key, points: pointsIn(isOne(key) ? [keys[key]] : keys[key]) }))
    .filter(({ points }) => points.length);
  /** @type {(key: string, points: Point[]) => Change} */
  const write = (key, points) => set([...path, key], isOne(key) ? points[0] : points);
  const handles = lists.flatMap(({ key, points }) =>
    points.map((at, index) => ({
      at,
      move: (/** @type {Point} */ to) => [
        write(key, key !== "queue" && isRectangle(points) ? rectangle(points[(index + 2) % 4], to) : points.with(index, to)),
      ],
    })),
  );
  const shift = (/** @type {Point} */ by) =>
    lists.map(({ key, points }) =>
      write(
        key,
        points.map((at) => plus(at, by)),
      ),
    );
  const spine = pointsIn([keys.foot, ...pointsIn(keys.landings), keys.head]);
  const outline = [
    pointsIn(keys[names[0]]),
    spine.length === 2 ? strip(spine[0], spine[1], Number(keys.width_m) || 1) : [],
    pointsIn([keys.at]).flatMap((at) => rectangle(plus(at, [-0.25, -0.25]), plus(at, [0.25, 0.25]))),
  ].find((points) => points.length > 2);
  return {
    outline: outline ?? [],
    lines: [pointsIn(keys.line), pointsIn(keys.queue), pointsIn(keys.door), spine],
    handles,
    shift,
  };
}

/**
 * @param {string} kind
 * @param {Keys} keys
 * @returns {string[]}
 */
export const levelsOf = (kind, keys) =>
  Array.isArray(keys.levels) ? keys.levels : kind === "lift" ? levelNames() : [keys.level ?? levelNames()[0]];

/** @returns {Item[]} Those on the level that is shown, the lowest first. */
export function items() {
  const [storeyPath, storey] = shownStorey();
  const floor = {
    kind: "floor",
    index: 0,
    path: storeyPath,
    keys: storey,
    ...drawn(storeyPath, { floor: storey.floor }, ["floor"]),
  };
  const others = Object.entries(KINDS).flatMap(([kind, { shape }]) =>
    tables(kind).flatMap((keys, index) => {
      const path = [kind, index];
      const form =
        shape === "model"
          ? model(path, keys)
          : drawn(path, keys, ["outline", "line", "queue", "door", "foot", "landings", "head", "at"]);
      return form && shape !== "none" && levelsOf(kind, keys).includes(shownLevel())
        ? [{ kind, index, path, keys, ...form }]
        : [];
    }),
  );
  return [floor, ...others];
}

/** @param {Item} item */
const isChosen = (item) => item.kind === store.chosen?.kind && item.index === store.chosen.index;

export const chosenItem = () => items().find(isChosen);

/**
 * @param {Point} at
 * @param {Point[]} ends
 */
export function offLine(at, [a, b]) {
  const [x, y] = [b[0] - a[0], b[1] - a[1]];
  const share = Math.max(0, Math.min(1, ((at[0] - a[0]) * x + (at[1] - a[1]) * y) / (x * x + y * y || 1)));
  return distance(at, [a[0] + share * x, a[1] + share * y]);
}

/** @param {Point[]} outline */
export const edgesOf = (outline) => outline.map((at, k) => [at, outline[(k + 1) % outline.length]]);

/**
 * The smallest of those at a place; of two with one outline, such as a door in and out, the one that is not chosen.
 * A floor is picked only by its edge.
 * @param {Point} at
 * @param {number} reach
 */
export function itemAt(at, reach) {
  /** @param {Item} item */
  const isHit = ({ kind, outline, lines }) => {
    const crossed = edgesOf(outline).filter(
      ([a, b]) => a[1] > at[1] !== b[1] > at[1] && at[0] < a[0] + ((at[1] - a[1]) / (b[1] - a[1])) * (b[0] - a[0]),
    );
    const edges = [...edgesOf(outline), ...lines.flatMap((line) => edgesOf(line).slice(0, -1))];
    return (kind !== "floor" && crossed.length % 2 === 1) || edges.some((edge) => offLine(at, edge) < reach);
  };
  const size = (/** @type {Item} */ item) => distance(...boundsOf([...item.outline, ...item.lines.flat()]));
  return items()
    .filter(isHit)
    .sort((a, b) => size(a) - size(b) || Number(isChosen(a)) - Number(isChosen(b)))[0];
}
