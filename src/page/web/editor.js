// The editor: ties the parts of its page together.

import { get, keepAsking, post } from "./api.js";
import { Camera } from "./camera.js";
import { Crowd } from "./crowd.js";
import { attempt, button, byId, fill, followPresses, make, show } from "./dom.js";
import { drawing, followDrawing } from "./drawing.js";
import { select } from "./fields.js";
import { showFigures } from "./figures.js";
import { inspector } from "./inspector.js";
import { plus } from "./items.js";
import { drawScene } from "./overlay.js";
import { followKeys, followPointer, undo, useTool } from "./pointer.js";
import { followCamera, reviewSteps, savedLayouts, saveLayout } from "./review.js";
import { acceptDrops, offerStart } from "./start.js";
import { levelNames, reload, shownIndex, shownLevel, store, tables, update } from "./store.js";
import { TOOLS } from "./tools.js";

const [still, moving] = ["still", "moving"].map((id) => /** @type {HTMLCanvasElement} */ (byId(id)));
const [camera, crowd] = [new Camera(moving), new Crowd()];
const seen = { edition: -1, drawn: "", site: 0, pace: 1, tab: "Scene" };

/** @type {Set<string>} */
const dismissed = new Set();

function toolButtons() {
  const all = [["select", "Select"], ...Object.entries(TOOLS).map(([tool, { title }]) => [tool, title])];
  return all.map(([tool, title]) =>
    make(
      "button",
      {
        ariaPressed: String(store.tool === tool),
        onclick: (event) => {
          update({ tool });
          // The keyboard cannot drag, so it puts one in the middle, whose sizes can be typed.
          const middle = plus([Math.round(camera.centre[0]), Math.round(camera.centre[1])], [0, 0]);
          if (event.detail === 0 && TOOLS[tool]) useTool(middle, middle);
        },
      },
      title,
    ),
  );
}

function messages() {
  const { mistake, notes = [] } = store.status ?? {};
  return [...(mistake ? [mistake] : []), ...notes.filter((note) => !dismissed.has(note.text)).slice(0, 3)].map((it) => {
    const [kind, index = 0] = it.table ?? [];
    const keys = kind ? tables(kind)[index] : null;
    const goTo =
      kind && keys && button("Show me", () => update({ chosen: { kind, index }, level: keys.level ?? keys.levels?.[0] ?? null }));
    return make(
      "p",
      { className: it === mistake ? "mistake" : "note" },
      it.text
        .replace(/^./, (first) => first.toUpperCase())
        .replace(/add a \[\[/, "draw a [[")
        .replace(/add via = .* to an entrance/, "click an entrance, and choose it under Add a stop")
        .replace(/\[\[([a-z]+)\]\]/g, "$1"),
      " ",
      goTo,
      it !== mistake && button("×", () => update(void dismissed.add(it.text)), { ariaLabel: "Hide this note" }),
    );
  });
}

function showPanels() {
  const { scene, status, site, chosen, tool, canUndo } = store;
  const tab = (/** @type {string} */ name) =>
    button(name, () => update(void Object.assign(seen, { tab: name })), { ariaPressed: String(seen.tab === name) });
  show(byId("tools"), tool, toolButtons);
  show(byId("tabs"), seen.tab, () => [tab("Scene"), tab("Review")]);
  show(byId("history"), canUndo, () => [
    button("Undo", () => undo(false), { disabled: !canUndo[0] }),
    button("Redo", () => undo(true), { disabled: !canUndo[1] }),
  ]);
  show(byId("levels"), [levelNames(), shownLevel()], () => [
    levelNames().length > 1 && select("Level", levelNames(), shownLevel(), (level) => update({ level, chosen: null })),
  ]);
  show(byId("messages"), [status?.mistake, status?.notes, tool, dismissed.size], () => [
    ...messages(),
    TOOLS[tool] && make("p", { className: "note" }, TOOLS[tool].hint),
  ]);
  if (seen.tab === "Review")
    show(byId("form"), [status?.jobs, status?.reviews, [...savedLayouts.values()].map((all) => all.length)], reviewSteps);
  else
    show(
      byId("form"),
      [scene, chosen, site?.fit, site?.plans, site?.populations, shownLevel(), store.account, drawing.layers.length],
      inspector,
    );
  fill(byId("name"), store.name);
}

function draw() {
  if (seen.edition !== store.edition) showPanels();
  const state = camera.state + store.edition;
  if (seen.drawn !== state) drawScene(camera.begin(still), camera);
  if (seen.drawn !== state || !crowd.isAtRest) crowd.draw(camera.begin(), camera, shownIndex(), store.site?.colours ?? []);
  Object.assign(seen, { edition: store.edition, drawn: state });
  // How the site lies on the screen, for tools that work the page from outside.
  if (moving.dataset.view !== camera.state) moving.dataset.view = camera.state;
  requestAnimationFrame(draw);
}

async function followStatus() {
  /** @type {import("./store.js").Status} */
  const status = await get("status");
  const wasEmpty = store.isEmpty;
  if (status.revision !== store.revision && !store.pending) await reload();
  // Another tab or a text editor has made the scene.
  if (wasEmpty && !store.isEmpty) /** @type {HTMLDialogElement} */ (byId("start")).close();
  if (store.isEmpty) offerStart();
  if ((status.edition !== seen.site || !store.site) && status.edition && status.rehearsed === store.revision) {
    const [site, old] = [await get("site"), store.site];
    const span = (/** @type {number[][]} */ [low, high]) => high[0] - low[0];
    if (!old || Math.abs(Math.log(span(site.bounds) / span(old.bounds))) > 0.4) camera.fit(site.bounds);
    seen.site = status.edition;
    update({ site });
  }
  if (JSON.stringify(status) !== JSON.stringify(store.status)) update({ status });
  document.body.classList.toggle("busy", store.pending > 0 || (!store.isEmpty && status.rehearsed !== store.revision));
  if (store.site && status.rehearsed === store.revision) attempt(followDrawing);
  followCamera();
}

async function followCrowd() {
  // A table or a report needs the whole machine, and a crowd that nobody asks for stands still.
  const isNeeded = Object.values(store.status?.jobs ?? {}).some(({ state }) => state === "running");
  if (isNeeded) return show(byId("pace"), "resting", () => ["resting"]);
  const frame = await get("frame");
  crowd.take(frame);
  showFigures(store.status?.mistake || (!store.scene.entrance && !store.scene.crowd && !frame?.walkers.length) ? null : frame);
  show(byId("pause"), frame?.pace === 0, () => [frame?.pace === 0 ? "Go on" : "Pause"]);
  show(byId("pace"), frame?.pace ?? 1, () => [frame?.pace === 0 ? "paused" : `× ${frame?.pace ?? 1}`]);
}

for (const control of ["pause", "slower", "faster", "alarm", "restart"])
  byId(control).onclick = () => attempt(() => post("control", control));
byId("fit").onclick = () => store.site && camera.fit(store.site.bounds);
byId("new").onclick = offerStart;
byId("saving").onsubmit = (event) => {
  const title = /** @type {HTMLInputElement} */ (byId("title"));
  event.preventDefault();
  attempt(() => saveLayout(title.value).then(() => Object.assign(title, { value: "" })));
};
// What is chosen on the plan is edited under Scene.
moving.addEventListener("pointerup", () => store.chosen && update(void Object.assign(seen, { tab: "Scene" })));
// A field that is still being typed in is saved when the tab is left.
addEventListener(
  "visibilitychange",
  () => document.hidden && document.activeElement instanceof HTMLElement && document.activeElement.blur(),
);
followPointer(camera);
followKeys(camera);
followPresses(update);
acceptDrops();
keepAsking(200, followStatus);
keepAsking(50, followCrowd);
draw();
