// What the page knows, and the one way in which it changes the scene file.

import { get, post } from "./api.js";
import { tell } from "./dom.js";

/** @import { Point } from "./camera.js" */
/** @import { Site } from "./scenery.js" */
/**
 * A table of the scene file. Users may write anything in one.
 * @typedef {Record<string, any>} Keys
 * @typedef {(string | number)[]} Path
 * @typedef {{ do: "set", path: Path, value: unknown } | { do: "type", path: Path, text: string }
 *   | { do: "add", kind: string, keys: [string, unknown][] }} Change
 * @typedef {{ text: string, table?: [string, number] | null, at?: [Point, number] | null }} Mistake
 * @typedef {{ state: "running" | "done" | "failed", said: string[] }} Job
 * @typedef {{ number: number, layouts: string[], saved_ms: number, reported_ms: number | null }} Review
 * @typedef {{ revision: number, rehearsed: number, edition: number, mistake: Mistake | null, notes: Mistake[],
 *   jobs: Record<string, Job>, may_share: boolean, reviews: Review[] }} Status
 * @typedef {{ level: number, metres_per_unit: number, parts: Record<string, string> }} Plan
 * @typedef {Site & { plans: Plan[], populations: string[],
 *   fit: { scale: number, size_mm: Point | null, table_mm: Point, is_calibrated: boolean } }} EditedSite
 * @typedef {{ kind: string, index: number } | { kind: "line", index: number, layer: string, at: Point }
 *   | { kind: "door", index: number, line: Point[] }} Choice
 */

export const store = {
  /** @type {Keys} */
  scene: {},
  revision: 0,
  name: "",
  isEmpty: false,
  canUndo: [false, false],
  /** @type {string[]} What was understood of a file that was dropped. */
  account: [],
  /** @type {Status | null} */
  status: null,
  /** @type {EditedSite | null} */
  site: null,
  /** @type {string | null} The level that is shown; `null` is the first. */
  level: null,
  /** @type {Choice | null} */
  chosen: null,
  tool: "select",
  /** One more whenever anything here has changed. */
  edition: 0,
  /** So many changes are on their way. */
  pending: 0,
};

/** @param {Partial<typeof store>} [news] */
export function update(news) {
  Object.assign(store, news, { edition: store.edition + 1 });
}

/** @param {{ revision: number, scene: Keys | null, is_empty: boolean, can_undo: boolean[], name: string, said: string[] }} reply */
function take(reply) {
  // While more changes are on their way, the page is ahead of the file.
  // A file that cannot be read just now is shown as it last was.
  const scene = store.pending > 1 ? store.scene : (reply.scene ?? store.scene);
  update({ revision: reply.revision, scene, isEmpty: reply.is_empty, canUndo: reply.can_undo, name: reply.name });
  if (reply.said.length) update({ account: reply.said });
}

let queue = Promise.resolve();
/** One more with each refusal. What was asked for before one may no longer mean the same. */
let era = 0;

/**
 * In order, each on the revision that the last one left.
 * @param {object} what
 * @returns {Promise<void>}
 */
export function send(what) {
  const asked = era;
  store.pending++;
  const done = queue
    .then(async () => {
      if (asked === era) take(await post("edit", { revision: store.revision, ...what }));
    })
    .catch(async (error) => {
      era++;
      await get("document").then(
        (reply) => update({ scene: reply.scene ?? {}, revision: reply.revision, chosen: null }),
        () => {},
      );
      throw error instanceof TypeError ? new Error("crowdtable has stopped, so that change was not saved.") : error;
    })
    .finally(() => store.pending--);
  queue = done.catch(() => {});
  return done;
}

/** Once all that has been asked for is in the file. */
export const settled = () => queue;

/** Takes up what is in the file now. */
export async function reload() {
  const reply = await get("document");
  if (store.pending || reply.revision === store.revision) return;
  if (store.revision) tell("The scene was changed in another program. This is how it is now.");
  update({ chosen: null });
  take(reply);
}

/**
 * Shows a change at once, before it is in the file.
 * @param {Change[]} changes
 */
export function foresee(changes) {
  for (const change of changes) {
    if (change.do === "add")
      store.scene[change.kind] = [...tables(change.kind), Object.fromEntries(change.keys.filter(([, value]) => value != null))];
    if (change.do !== "set") continue;
    const last = String(change.path.at(-1));
    let owner = store.scene;
    for (const step of change.path.slice(0, -1)) owner = owner?.[step];
    if (owner && change.value != null) owner[last] = change.value;
    else if (Array.isArray(owner)) owner.splice(Number(last), 1);
    else if (owner) delete owner[last];
  }
  update();
}

/**
 * @param {Change[]} changes
 * @param {number} [gesture] Those of one are undone together.
 */
export function change(changes, gesture) {
  foresee(changes);
  return send({ changes, gesture }).catch((error) => tell(error.message));
}

/**
 * @param {Path} path
 * @param {unknown} value `null` removes it.
 * @returns {Change}
 */
export const set = (path, value) => ({ do: "set", path, value: value ?? null });

/**
 * @param {string} kind
 * @returns {Keys[]}
 */
export const tables = (kind) => (Array.isArray(store.scene[kind]) ? store.scene[kind] : []);

/** @returns {string[]} The first is where things are that name none. */
export const levelNames = () => [
  ...(store.scene.floor || store.scene.plan || !tables("level").length ? ["ground"] : []),
  ...tables("level").map((level) => String(level.name)),
];

export const shownLevel = () => levelNames().find((name) => name === store.level) ?? levelNames()[0];

/** Among the site's levels; −1 if the site does not have it yet. */
export const shownIndex = () => store.site?.levels.findIndex((level) => level.name === shownLevel()) ?? -1;

/** @returns {[Path, Keys]} The table that has the shown level's floor and plan. */
export function shownStorey() {
  const index = tables("level").findIndex((level) => level.name === shownLevel());
  return index < 0 ? [[], store.scene] : [["level", index], tables("level")[index]];
}
