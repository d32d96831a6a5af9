// From a scene to a review: the kit, the calibration, the table, and the reports.

import { get, post } from "./api.js";
import { attempt, button, make, tell } from "./dom.js";
import { input, numberIn, row, select, tick } from "./fields.js";
import { change, set, settled, store, tables, update } from "./store.js";

/** @import { Child } from "./dom.js" */
/** @import { Keys } from "./store.js" */

const wishes = { paper: "A4", camera: "", monitor: "", ruler_mm: "", isShared: true };
/** @type {["camera" | "monitor" | "ruler_mm", label: string, usual: string][]} */
const DEVICES = [
  ["camera", "Camera's number", "0"],
  ["monitor", "Projector's number", "as before"],
  ["ruler_mm", "The printed ruler measures (mm)", "200"],
];
const cameraPicture = make("img", { alt: "What the camera sees", className: "camera", hidden: true });
cameraPicture.onload = () => Object.assign(cameraPicture, { hidden: false });

/** Call it often. */
export function followCamera() {
  if (store.status?.jobs.calibrate?.state === "running" && cameraPicture.complete) cameraPicture.src = `camera.png?${Date.now()}`;
}

/** @param {string} title */
export async function saveLayout(title) {
  await settled();
  tell(`Saved as layout ${await post("layouts", title)}.`);
}

/**
 * A button that starts a job or stops it, and what the job has said.
 * @param {string} name
 * @param {string} text
 * @param {() => object} job
 * @returns {Child[]}
 */
function jobRows(name, text, job) {
  const { state, said = [] } = store.status?.jobs[name] ?? {};
  const start = () => settled().then(() => post("jobs", job()));
  const lines = said.filter((line, index) => !line.endsWith("runs done.") || index === said.length - 1);
  return [
    state === "running" ? button("Stop", () => post("stop", name), { ariaLabel: `Stop: ${text}` }) : button(text, start),
    state &&
      !(name.startsWith("report") && state === "done") &&
      make("div", { className: state === "failed" ? "said warning" : "said" }, ...lines.map((line) => make("p", {}, line))),
  ];
}

/** @type {(href: string, text: string) => HTMLElement} */
const link = (href, text) => make("a", { href, target: "_blank", className: "button main" }, text);

/** @type {Map<string, [letter: string, scene: Keys][]>} By a review's number and the time of its last change. */
export const savedLayouts = new Map();

/**
 * Puts the models where they stood in a saved layout.
 * @param {Keys} saved
 */
function recall(saved) {
  const placed = tables("piece").flatMap((piece, index) => {
    const then = saved.piece?.find((/** @type {Keys} */ other) => other.name === piece.name) ?? {};
    return ["at", "level", "copies_at", "copies_on"].map((key) => set(["piece", index, key], then[key]));
  });
  return change(placed);
}

/**
 * @param {number} review
 * @param {number} savedMs
 */
function layoutButtons(review, savedMs) {
  const key = `${review} ${savedMs}`;
  if (!savedLayouts.has(key)) {
    savedLayouts.set(key, []);
    attempt(async () => update(void savedLayouts.set(key, await get(`layouts/${review}`))));
  }
  return (savedLayouts.get(key) ?? []).map(([letter, saved]) =>
    button([letter, saved.preset?.name].filter(Boolean).join(": "), () => recall(saved), {
      className: "chip",
      title: "Put the models where they stood",
    }),
  );
}

/** @param {number} review */
async function resume(review) {
  await post("resume", review);
  tell(`Layouts are now saved in review ${review}, and compared with its first.`);
}

/** @returns {Child[]} */
export function reviewSteps() {
  const { jobs = {}, may_share = false, reviews = [] } = store.status ?? {};
  const earlier = reviews.map(({ number, saved_ms, reported_ms }) =>
    make(
      "section",
      {},
      make("h3", {}, `Review ${number}`),
      make("p", { className: "quiet" }, new Date(saved_ms).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })),
      make("div", {}, ...layoutButtons(number, saved_ms)),
      button("Add to this review", () => resume(number)),
      // One that lacks the newest layouts would mislead.
      reported_ms !== null && reported_ms >= saved_ms && link(`reports/${number}`, "Open the report"),
      ...jobRows(`report ${number}`, reported_ms ? "Make the report again" : "Make the report", () => ({
        job: "report",
        review: number,
      })),
    ),
  );
  return [
    make("h2", {}, "1. Print the kit"),
    row(
      "Paper",
      select("Paper", ["A4", "Letter"], wishes.paper, (paper) => Object.assign(wishes, { paper })),
    ),
    jobs.kit?.state === "done" && link("kit.pdf", "Open the kit"),
    ...jobRows("kit", "Make the kit", () => ({ job: "kit", is_letter: wishes.paper === "Letter" })),
    make("h2", {}, "2. Calibrate"),
    make(
      "p",
      { className: "quiet" },
      "Plug in the camera and the projector. Have the kit's first page at hand, and do as the projector says.",
    ),
    ...DEVICES.map(([key, label, usual]) =>
      row(
        label,
        input(label, wishes[key], (text) => Object.assign(wishes, { [key]: text }), usual),
      ),
    ),
    jobs.calibrate?.state === "running" && cameraPicture,
    ...jobRows("calibrate", "Calibrate", () => ({
      job: "calibrate",
      ...Object.fromEntries(DEVICES.map(([key]) => [key, wishes[key] ? numberIn(wishes[key]) : null])),
    })),
    make("h2", {}, "3. Hold the review"),
    may_share && tick("Let guests join by phone", wishes.isShared, (isShared) => Object.assign(wishes, { isShared })),
    ...jobRows("table", "Start the table", () => ({ job: "table", is_shared: may_share && wishes.isShared })),
    ...jobRows("demo", "Try it with no hardware", () => ({ job: "demo" })),
    make("h2", {}, "4. Compare layouts"),
    !earlier.length && make("p", { className: "quiet" }, "Save two or more layouts, here or at the table."),
    ...earlier,
  ];
}
