// A guest's phone: the live table, and the three things that a guest can say.

import { get, keepAsking, post } from "./api.js";
import { Camera, distance } from "./camera.js";
import { Crowd } from "./crowd.js";
import { attempt, button, byId, make, show, tell } from "./dom.js";
import { showFigures } from "./figures.js";
import { COLOURS, drawBuilding, drawFloor, drawNames, paint, write } from "./scenery.js";

/** @import { Point } from "./camera.js" */
/** @typedef {{ by: string, text: string, at: Point, level: string | null }} Remark */

const [still, moving] = ["still", "moving"].map((id) => /** @type {HTMLCanvasElement} */ (byId(id)));
const [by, remark, title] = ["by", "remark", "title"].map((id) => /** @type {HTMLInputElement} */ (byId(id)));
const [camera, crowd] = [new Camera(moving), new Crowd()];
const state = {
  /** @type {import("./scenery.js").Site | null} */
  site: null,
  edition: -1,
  level: 0,
  /** @type {Remark[]} */
  remarks: [],
  /** @type {Point | null} Where the next remark goes. */
  pin: null,
  drawn: "",
};
// So that a second vote takes the place of the first.
localStorage.guest ??= crypto.getRandomValues(new Uint32Array(3)).join("-");
by.value = localStorage.by ?? "";
by.onchange = () => localStorage.setItem("by", by.value);

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Point} at
 * @param {string} text
 */
function drawPin(pen, at, text) {
  const [[x, y], pin] = [camera.toPixel(at), new Path2D()];
  pin.arc(x, y, 11, 0, 2 * Math.PI);
  paint(pen, pin, COLOURS.night, 0.85, 0);
  paint(pen, pin, COLOURS.chosen, 0, 2);
  write(pen, text, [x, y + 1], COLOURS.chosen);
}

function draw() {
  requestAnimationFrame(draw);
  const level = state.site?.levels[state.level];
  if (!level) return;
  const models = (crowd.frame?.models ?? [])
    .filter((model) => model.level === state.level)
    .map((model) => ({ ...model, colour: COLOURS.text }));
  const drawn = JSON.stringify([camera.state, state.edition, state.level, state.remarks.length, state.pin, models]);
  if (state.drawn !== drawn) {
    const pen = camera.begin(still);
    drawFloor(pen, camera, level.floor);
    drawBuilding(pen, camera, level);
    for (const { outline, colour } of [...level.places, ...models]) paint(pen, camera.path([outline], true), colour, 0.22);
    drawNames(pen, camera, [...models, ...level.places]);
    for (const [index, { at, level: name }] of state.remarks.entries())
      if (!name || name === level.name) drawPin(pen, at, String(index + 1));
    if (state.pin) drawPin(pen, state.pin, "+");
    state.drawn = drawn;
  }
  crowd.draw(camera.begin(), camera, state.level, state.site?.colours ?? []);
}

/** @param {string} layout */
async function vote(layout) {
  await post("say", { do: "vote", guest: localStorage.guest, by: by.value, layout });
  localStorage.vote = layout;
}

async function follow() {
  const frame = await get("frame");
  if (frame.edition !== state.edition) {
    const site = await get("site");
    Object.assign(state, { site, edition: frame.edition, level: site.first });
    camera.fit(site.bounds);
  }
  if (frame.remarks !== state.remarks.length) state.remarks = (await get("remarks")).remarks;
  crowd.take(frame);
  showFigures(frame);
  const levels = state.site?.levels.map(({ name }) => name) ?? [];
  show(byId("levels"), [levels, state.level], () =>
    levels.map(
      (name, level) =>
        levels.length > 1 &&
        button(name, () => Object.assign(state, { level, pin: null }), { ariaPressed: String(level === state.level) }),
    ),
  );
  /** @type {[string, string | null][]} */
  const saved = frame.saved;
  show(byId("votes"), [saved, frame.votes, localStorage.vote], () => [
    !saved.length && make("p", { className: "quiet" }, "No layout has been saved yet."),
    ...saved.map(([letter, name]) =>
      button(`${letter}${name ? `: ${name}` : ""} · ${frame.votes[letter] ?? 0}`, () => vote(letter), {
        ariaPressed: String(localStorage.vote === letter),
      }),
    ),
  ]);
  show(byId("remarks"), state.remarks, () =>
    state.remarks.map(({ by, text }) =>
      make("li", {}, make("bdi", {}, text), by && make("bdi", { className: "quiet" }, ` — ${by}`)),
    ),
  );
}

/** @type {Point} */
let pressed = [0, 0];
moving.addEventListener("pointerdown", (event) => {
  pressed = [event.offsetX, event.offsetY];
});
moving.addEventListener("pointermove", (event) => camera.follow(event, true));
moving.addEventListener("pointerup", (event) => {
  if (distance(pressed, [event.offsetX, event.offsetY]) < 8) state.pin = camera.toSite(pressed);
});
byId("remarking").onsubmit = (event) => {
  event.preventDefault();
  if (!state.pin) {
    state.pin = camera.centre;
    return tell("Tap the place that you mean, or press Pin again to leave it in the middle.");
  }
  attempt(async () => {
    await post("say", { do: "remark", by: by.value, text: remark.value, at: state.pin, level: state.level });
    [remark.value, state.pin] = ["", null];
  });
};
byId("naming").onsubmit = (event) => {
  event.preventDefault();
  attempt(() => post("say", { do: "name", title: title.value }).then(() => Object.assign(title, { value: "" })));
};
keepAsking(100, follow);
draw();
