// The form of whatever is chosen, and with nothing chosen that of the whole scene.

import { boundsOf, distance } from "./camera.js";
import { button, make } from "./dom.js";
import { fieldRow, input, numberRow, row, select, tick } from "./fields.js";
import { chosenItem, isRectangle, modelKey, modelOutline, plus, pointsIn, rectangle, rounded, scale } from "./items.js";
import { KINDS, NAMELESS, ROLES } from "./kinds.js";
import { doorForm, layerList, lineForm } from "./layers.js";
import { removeChosen, rename } from "./naming.js";
import { change, levelNames, set, shownStorey, store, tables, update } from "./store.js";
import { add, fittingScale, levelsUp } from "./tools.js";

/** @import { Point } from "./camera.js" */
/** @import { Child } from "./dom.js" */
/** @import { Item } from "./items.js" */
/** @import { Change, Keys, Path } from "./store.js" */

/** The keys that are shown by a shape, or by a row of their own. */
const SHAPE_KEYS =
  /^(name|role|level|outline|line|queue|foot|head|landings|at|floor|plan|part|(size|diameter|outline|front|queue|line)_mm?)$/;
const SIDES = ["none", "south", "east", "north", "west"];

/** @param {Item} item */
function placeRows({ kind, path, keys, outline, lines, shift }) {
  const key = kind === "floor" ? "floor" : "outline";
  const [low, high] = boundsOf([...outline, ...(outline.length ? [] : lines.flat())]);
  const rows = [
    numberRow("Left (m)", low[0], (x) => change(shift([x - low[0], 0]))),
    numberRow("Bottom (m)", low[1], (y) => change(shift([0, y - low[1]]))),
  ];
  if (isRectangle(pointsIn(keys[key]))) {
    const resize = (/** @type {Point} */ size) => change([set([...path, key], rectangle(low, plus(low, size)))]);
    const [width, depth] = plus(high, [-low[0], -low[1]]);
    rows.push(
      numberRow("Width (m)", width, (to) => resize([to, depth])),
      numberRow("Depth (m)", depth, (to) => resize([width, to])),
    );
  }
  const [from, to] = pointsIn(keys.line ?? [keys.foot, keys.head]);
  if (to && !keys.landings) {
    const end = (/** @type {number} */ length) =>
      plus(from, [((to[0] - from[0]) * length) / distance(from, to), ((to[1] - from[1]) * length) / distance(from, to)]);
    rows.push(
      numberRow("Length (m)", distance(from, to), (length) =>
        change([keys.line ? set([...path, "line"], [from, end(length)]) : set([...path, "head"], end(length))]),
      ),
    );
  }
  return Number.isFinite(low[0]) ? [make("div", { className: "pairs" }, ...rows)] : [];
}

/**
 * @param {Keys} piece
 * @param {string} side
 * @param {number} [width] The whole side, if left out.
 */
function frontOn(piece, side, width) {
  const corners = rectangle(...boundsOf(modelOutline(piece)));
  const [a, b] = [corners[SIDES.indexOf(side) - 1], corners[SIDES.indexOf(side) % 4]];
  if (!a) return null;
  const [spare, metres] = [Math.max(0, 1 - (width ?? Infinity) / distance(a, b)) / 2, modelKey(piece, "front")[1]];
  return [spare, 1 - spare].map((share) => [0, 1].map((axis) => rounded((a[axis] + (b[axis] - a[axis]) * share) / metres)));
}

/**
 * @param {Path} path
 * @param {Keys} piece
 */
function modelRows(path, piece) {
  const [role, [frontKey, inFront]] = [String(piece.role ?? "obstacle").toLowerCase(), modelKey(piece, "front")];
  const [[low, high], front] = [boundsOf(modelOutline(piece)), pointsIn(piece[frontKey])];
  const [x, y] = [0, 1].map((axis) => (front[0]?.[axis] + front[1]?.[axis]) / (high[axis] - low[axis]));
  const side = front.length < 2 ? "none" : Math.abs(x) > Math.abs(y) ? (x > 0 ? "east" : "west") : y > 0 ? "north" : "south";
  const [width, depth] = plus(high, [-low[0], -low[1]]);
  const [[sizeKey, inSize], [diameterKey, inDiameter]] = [modelKey(piece, "size"), modelKey(piece, "diameter")];
  /** A front stays on its side. @param {Keys} shape */
  const reshape = (shape) => {
    const next = Object.fromEntries(Object.entries({ ...piece, ...shape }).filter(([, value]) => value !== null));
    const isWhole =
      front.length === 2 && distance(front[0], front[1]) * inFront > (["south", "north"].includes(side) ? width : depth) - 0.01;
    const kept =
      front.length === 2
        ? [set([...path, frontKey], frontOn(next, side, isWhole ? undefined : distance(front[0], front[1]) * inFront))]
        : [];
    return change([...Object.entries(shape).map(([key, value]) => set([...path, key], value)), ...kept]);
  };
  const sized = (/** @type {number[]} */ size) => size.map((metres) => rounded(metres / inSize));
  const setRole = (/** @type {string} */ next) => {
    const stale = [...(ROLES[role]?.fields ?? []).map(([key]) => key), frontKey, modelKey(piece, "queue")[0]].map((key) =>
      set([...path, key], null),
    );
    const joins = ROLES[next].fields.some(([key]) => key === "levels") && levelsUp();
    const start = {
      ...ROLES[next].start,
      ...(joins ? { levels: joins, level: null } : {}),
      [frontKey]: next === "stop" ? frontOn(piece, "south") : null,
    };
    return change([
      ...stale,
      set([...path, "role"], next === "obstacle" ? null : next),
      ...Object.entries(start).map(([key, value]) => set([...path, key], value)),
    ]);
  };
  const at = /** @type {number[] | undefined} */ (pointsIn([piece.at])[0]);
  const place = ["Middle x (m)", "Middle y (m)", "Turned (°)"].map(
    (label, k) =>
      at && numberRow(label, at[k] ?? 0, (to) => change([set([...path, "at"], [at[0], at[1], at[2] ?? 0].with(k, to))])),
  );
  const middle = store.site
    ? plus(
        [0, 0],
        [(store.site.bounds[0][0] + store.site.bounds[1][0]) / 2, (store.site.bounds[0][1] + store.site.bounds[1][1]) / 2],
      )
    : [0, 0];
  return [
    row("It is", select("It is", Object.keys(ROLES), role, setRole)),
    make(
      "div",
      { className: "pairs" },
      sizeKey in piece && numberRow("Width (m)", width, (to) => reshape({ [sizeKey]: sized([to, depth]) })),
      sizeKey in piece && numberRow("Depth (m)", depth, (to) => reshape({ [sizeKey]: sized([width, to]) })),
      diameterKey in piece && numberRow("Diameter (m)", width, (to) => reshape({ [diameterKey]: rounded(to / inDiameter) })),
      ...place,
    ),
    (sizeKey in piece || diameterKey in piece) &&
      tick("Round", diameterKey in piece, (isRound) =>
        reshape({
          [diameterKey]: isRound ? rounded(width / inDiameter) : null,
          [sizeKey]: isRound ? null : sized([width, width]),
        }),
      ),
    tick("On the table at the start", Boolean(at), (isOn) => change([set([...path, "at"], isOn ? [...middle, 0] : null)])),
    ["stop", "goal", "entrance", "lift"].includes(role) &&
      row(
        "Front",
        select("Front", SIDES, side, (to) => change([set([...path, frontKey], frontOn(piece, to))])),
      ),
    front.length === 2 &&
      numberRow("Front's width (m)", distance(front[0], front[1]) * inFront, (to) =>
        change([set([...path, frontKey], frontOn(piece, side, to))]),
      ),
    make(
      "p",
      { className: "quiet" },
      `At 1:${scale()} it is ${[width, depth].map((metres) => Math.round((metres * 1000) / scale())).join(" × ")} mm.`,
    ),
  ];
}

/**
 * Any key that has no row of its own, as it is written in the file.
 * @param {Path} path
 * @param {Keys} keys
 * @param {(key: string) => boolean} isShown
 */
function otherKeys(path, keys, isShown) {
  /** @type {(key: string, text: string) => Change} */
  const typed = (key, text) => (text ? { do: "type", path: [...path, key], text } : set([...path, key], null));
  const others = Object.entries(keys).filter(([key, value]) => !isShown(key) && !JSON.stringify(value).includes("{"));
  const more = input(
    "Another key",
    "",
    (text) => change([typed(text.split("=")[0].trim(), text.slice(text.indexOf("=") + 1))]),
    "key = value",
  );
  const rows = others.map(([key, value]) =>
    row(
      key,
      input(key, JSON.stringify(value), (text) => change([typed(key, text)])),
    ),
  );
  return make(
    "details",
    { open: others.length > 0 && path.length > 0 },
    make("summary", {}, "More settings, as in the scene file"),
    ...rows,
    more,
  );
}

/** @returns {Child[]} */
function sceneForm() {
  const fit = store.site?.fit;
  const fits = fit?.size_mm?.every((side, axis) => side <= 1.02 * fit.table_mm[axis]);
  const [size, table] = [fit?.size_mm, fit?.table_mm].map((sides) => sides?.map((mm) => (mm / 1000).toFixed(2)).join(" × "));
  const addLevel = () => {
    const top = Math.max(0, ...tables("level").map((level) => Number(level.elevation_m)));
    const done = add("level", {
      elevation_m: top + 4,
      floor: shownStorey()[1].floor ?? (store.site && rectangle(store.site.bounds[0], store.site.bounds[1])),
    });
    update({ level: tables("level").at(-1)?.name });
    return done;
  };
  const listed = Object.entries(KINDS).flatMap(([kind, { title }]) =>
    tables(kind).map((keys, index) => {
      const choose = () =>
        update({ chosen: { kind, index }, level: kind === "level" ? keys.name : (keys.level ?? keys.levels?.[0] ?? null) });
      const chip = button(keys.name ? `${keys.name}` : `${title} ${index + 1}`, choose, { className: "chip" });
      if (keys.name && !String(keys.name).startsWith(title)) chip.dataset.kind = title.toLowerCase();
      return kind !== "token" && chip;
    }),
  );
  return [
    store.account.length > 0 &&
      make(
        "section",
        { className: "account" },
        ...store.account.map((sentence) => make("p", {}, sentence)),
        button("Got it", () => update({ account: [] })),
      ),
    make("h2", {}, "On the table"),
    row(
      "Scale, 1 to",
      input("Scale, 1 to", store.scene.scale ?? "fit", (text) =>
        change([set(["scale"], Number(text.replace(/^1:/, "")) || "fit")]),
      ),
    ),
    fit?.size_mm &&
      make(
        "p",
        { className: fits ? "good" : "warning" },
        `At 1:${fit.scale} the site is ${size} m. It ${fits ? "fits" : "does not fit"} ${fit.is_calibrated ? "your table's picture" : "a usual table"} of ${table} m.`,
      ),
    fits === false && button(`Use 1:${fittingScale()}`, () => change([set(["scale"], fittingScale())])),
    ...layerList(),
    make("h2", {}, "In the scene"),
    make(
      "div",
      {},
      button("This floor", () => update({ chosen: { kind: "floor", index: 0 } }), { className: "chip" }),
      ...listed.slice(0, 300),
    ),
    make(
      "div",
      { className: "buttons" },
      button("Add a level", addLevel),
      button("Add a population", () => add("population", {})),
    ),
    otherKeys([], store.scene, (key) => key in KINDS || ["format", "scale", "floor"].includes(key)),
  ];
}

/** @param {Item} item */
function copy({ kind, keys, shift }) {
  const same = Object.entries(keys).filter(([key]) => !["name", "marker", "copies_at", "copies_on"].includes(key));
  const moved = shift([1, -1]).flatMap((it) => (it.do === "set" ? [[it.path.at(-1), it.value]] : []));
  return add(kind, Object.fromEntries([...same, ...moved]));
}

/** @returns {Child[]} */
export function inspector() {
  const { chosen } = store;
  const item = chosenItem();
  const back = button("‹ The whole scene", () => update({ chosen: null }), { className: "back" });
  if (chosen && "layer" in chosen) return [back, ...lineForm(chosen.layer, chosen.at)];
  if (chosen && "line" in chosen) return [back, ...doorForm(chosen.line)];
  if (item?.kind === "floor")
    return [
      back,
      make("h2", {}, "Floor"),
      ...placeRows(item),
      make("p", { className: "quiet" }, "Double-click a side to add a corner, or a corner to take it away."),
    ];
  const keys = chosen && tables(chosen.kind)[chosen.index];
  if (!chosen || !keys || !KINDS[chosen.kind]) return sceneForm();
  const { kind, index } = chosen;
  const [path, { title, shape }] = [[kind, index], KINDS[kind]];
  const fields = [...(kind === "piece" ? (ROLES[String(keys.role).toLowerCase()]?.fields ?? []) : []), ...KINDS[kind].fields];
  return [
    back,
    make("h2", {}, title),
    !NAMELESS.includes(kind) &&
      row(
        "Name",
        input("Name", keys.name, (name) => rename(kind, index, name)),
      ),
    ...(kind === "piece" ? modelRows(path, keys) : item ? placeRows(item) : []),
    shape !== "none" &&
      kind !== "lift" &&
      !keys.levels &&
      levelNames().length > 1 &&
      fieldRow(path, keys, ["level", "On level", "level"]),
    ...fields.map((field) => fieldRow(path, keys, field)),
    otherKeys(path, keys, (key) => SHAPE_KEYS.test(key) || fields.some((field) => field[0] === key)),
    item && button("Make a copy", () => copy(item)),
    button(`Remove this ${title.toLowerCase()}`, removeChosen, { className: "danger" }),
  ];
}
