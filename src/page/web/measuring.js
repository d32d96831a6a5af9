// Setting a drawing's or a picture's scale by a known length.

import { distance } from "./camera.js";
import { tell } from "./dom.js";
import { levelsOf, pointsIn, rounded } from "./items.js";
import { KINDS } from "./kinds.js";
import { change, set, shownIndex, shownStorey, store, tables, update } from "./store.js";

/** @import { Point } from "./camera.js" */
/** @import { Change, Keys, Path } from "./store.js" */

/** Building models and maps know their own size. */
const OF_TRUE_SIZE = /\.(ifc|osm|geojson|json)$/i;

/**
 * @param {Path} path
 * @param {Keys} keys
 * @param {string[]} names Of the keys that hold lengths. An `at` is scaled too, but for its angle.
 * @param {number} factor
 * @returns {Change[]}
 */
function scaled(path, keys, names, factor) {
  /** @returns {unknown} */
  const times = (/** @type {unknown} */ value) => (Array.isArray(value) ? value.map(times) : rounded(Number(value) * factor));
  return [
    ...names.filter((key) => keys[key]).map((key) => set([...path, key], times(keys[key]))),
    ...pointsIn([keys.at]).map(([x, y, ...angle]) => set([...path, "at"], [times(x), times(y), ...angle])),
  ];
}

/**
 * Every level that is drawn from the same file is scaled, and whatever stands on those stays where it is on them.
 * @param {number} factor
 * @param {number} [metresPerUnit] Of the shown level's drawing, if it has one.
 */
function rescaled(factor, metresPerUnit) {
  /** @type {[Path, Keys][]} */
  const storeys = [
    [[], { ...store.scene, name: "ground" }],
    ...tables("level").map((keys, index) => /** @type {[Path, Keys]} */ ([["level", index], keys])),
  ];
  const file = shownStorey()[1].plan?.file;
  const alike = storeys.filter(([, { plan }]) => !plan || plan.file === file);
  const ofStoreys = alike.flatMap(([path, { plan, floor }]) => [
    ...scaled(path, { floor }, ["floor"], factor),
    ...(plan && metresPerUnit
      ? [
          set([...path, "plan", "units"], Number((metresPerUnit * factor).toPrecision(6))),
          set([...path, "plan", "drawn_at"], null),
          ...scaled([...path, "plan"], plan, ["no_wall_at", "doors_at", "windows_at", "shift_m"], factor),
        ]
      : []),
  ]);
  const isOnThem = (/** @type {string} */ level) => alike.some(([, { name }]) => name === level);
  const onThem = Object.keys(KINDS).flatMap((kind) =>
    tables(kind).flatMap((keys, index) =>
      levelsOf(kind, keys).every(isOnThem)
        ? scaled([kind, index], keys, ["outline", "line", "queue", "door", "foot", "landings", "head"], factor)
        : [],
    ),
  );
  return [...ofStoreys, ...onThem, ...(metresPerUnit ? [] : scaled(["underlay"], store.scene.underlay, ["width_m"], factor))];
}

/**
 * @param {Point} from
 * @param {Point} to
 */
export function measure(from, to) {
  const [drawn, { plan }] = [distance(from, to), shownStorey()[1]];
  const metresPerUnit = plan && store.site?.plans.find((it) => it.level === shownIndex())?.metres_per_unit;
  if (plan ? !metresPerUnit || OF_TRUE_SIZE.test(plan.file) : !store.scene.underlay)
    return tell(`That is ${drawn.toFixed(2)} m.`);
  const typed = prompt(`That is ${drawn.toFixed(2)} m now. How long is it really, in metres?`, drawn.toFixed(2));
  const factor = Number(typed?.replace(",", ".").replace(/(\d)\s*m\s*$/, "$1")) / drawn;
  if (!typed || typed === drawn.toFixed(2)) return;
  if (!(factor > 0 && Number.isFinite(factor))) return tell("Type a number of metres, such as 12.5.");
  update({ tool: "select", account: [] });
  return change(rescaled(factor, metresPerUnit));
}
