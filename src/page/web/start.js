// Beginning a scene: from a template, a blank floor, or a file.

import { post, Refusal } from "./api.js";
import { attempt, button, byId, fill, make } from "./dom.js";
import { input, numberIn, row } from "./fields.js";
import { send, store, update } from "./store.js";

const TEMPLATES = {
  foyer: "Museum foyer",
  station: "Station concourse",
  interchange: "Station on two levels",
  exhibition: "Exhibition",
  evacuation: "Concert hall",
};

const dialog = /** @type {HTMLDialogElement} */ (byId("start"));
const progress = make("p", { className: "warning", role: "status" });

/** @param {object} start */
async function begin(start) {
  update({ account: [] });
  await send({ start });
  update({ chosen: null, level: null, site: null });
  dialog.close();
}

/** @param {() => Promise<void>} work */
async function showing(work) {
  try {
    await work();
    fill(progress);
  } catch (error) {
    fill(progress, error instanceof Error ? error.message : "");
  }
}

/** @param {File} file */
function beginWith(file) {
  if (
    !store.isEmpty &&
    !dialog.open &&
    !confirm(`Start afresh from ${file.name}? The scene as it is now is kept beside the new one.`)
  )
    return;
  offerStart();
  fill(progress, `Reading ${file.name}…`);
  return showing(async () => {
    const name = await post(`files/${encodeURIComponent(file.name)}`, file);
    await begin({ from: "file", name }).catch((error) => {
      const typed =
        error instanceof Refusal &&
        error.message.includes("--drawn-at") &&
        prompt(`${file.name} is at the size of its sheet. At what scale is it drawn? 1 to`, "100");
      if (!typed) throw error;
      return begin({ from: "file", name, drawn_at: numberIn(typed.replace(/^1:/, "")) });
    });
  });
}

export function offerStart() {
  if (dialog.open) return;
  const [width, depth] = [input("Floor's width (m)", 40, () => {}), input("Floor's depth (m)", 24, () => {})];
  const picker = make("input", {
    type: "file",
    ariaLabel: "A drawing or a picture",
    onchange: () => picker.files?.[0] && beginWith(picker.files[0]),
  });
  const templates = Object.entries(TEMPLATES).map(([name, title]) =>
    button(title, () => showing(() => begin({ from: "template", name }))),
  );
  fill(
    dialog,
    make("h1", {}, "Where shall people walk?"),
    make(
      "section",
      { className: "drop" },
      make("h2", {}, "On your own drawing"),
      make("p", {}, "Drop a DXF, IFC, SVG, PDF, map or aerial picture here."),
      picker,
      fill(progress),
    ),
    make(
      "section",
      {},
      make("h2", {}, "On a blank floor"),
      make("div", { className: "pairs" }, row("Width (m)", width), row("Depth (m)", depth)),
      button(
        "Start with a blank floor",
        () => showing(() => begin({ from: "blank", size_m: [width, depth].map((box) => numberIn(box.value)) })),
        { className: "main" },
      ),
    ),
    make("section", {}, make("h2", {}, "In an example"), make("div", { className: "buttons" }, ...templates)),
    !store.isEmpty &&
      make(
        "p",
        { className: "quiet" },
        "The scene as it is now is kept beside the new one. ",
        button("Go back to it", () => dialog.close()),
      ),
  );
  dialog.showModal();
}

export function acceptDrops() {
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    const file = event.dataTransfer?.files[0];
    if (file) attempt(() => beginWith(file));
  });
}
