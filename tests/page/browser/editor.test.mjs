import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { open, PHONE, until } from "./support.mjs";

const EDIT = ["edit", "--no-browser"];
const WALKING = /[1-9]\d* walking/;
const sample = (name) => fileURLToPath(new URL(`../../studio/samples/${name}`, import.meta.url));

async function blank(test, viewport) {
  const user = await open(test, EDIT, viewport);
  await user.sees(/blank floor/);
  await user.photograph("start");
  await user.press("Start with a blank floor");
  await user.sees(/It fits/, "#form");
  return user;
}

const PLACE = String.raw`([\d.]*\d), ([\d.]*\d)`;
/** What a reader of the tutorial does, by the words that tell them to. */
const STEPS = [
  [
    /Press \*\*([^*]+)\*\*/,
    (user, name) => user.press(name).then(() => (name.startsWith("Start") ? user.sees(/It fits/) : user.settle())),
  ],
  [/\*\*([^*]+)\*\* to `([^`]+)`/, (user, label, value) => user.fill({ [label]: value })],
  [/(?:[Tt]|Unt)ick \*\*([^*]+)\*\*/, (user, label) => user.fill({ [label]: true })],
  [new RegExp(`drag from ${PLACE} to ${PLACE}`), (user, ...ends) => user.drag(ends.slice(0, 2), ends.slice(2))],
  [new RegExp(`Click at ${PLACE}`), (user, ...at) => user.drag(at)],
  [/“([^”]+)”/, (user, words) => user.sees(new RegExp(words), "body", 400)],
  [/Follow the link \*\*([^*]+)\*\*/, (user, name) => user.follow(name)],
  [/\(pictures\/(tutorial-\w+)\.png\)/, (user, name) => user.photograph(name)],
];

test("the tutorial leads by mouse and forms from a blank page to a report on three layouts of the foyer", async (test) => {
  const user = await open(test, EDIT);
  const editor = user.page;
  const text = readFileSync(new URL("../../../docs/tutorial.md", import.meta.url), "utf8").replaceAll(/\s+/g, " ");
  const steps = STEPS.flatMap(([words, act]) => [...text.matchAll(new RegExp(words, "g"))].map((found) => ({ found, act })));
  assert.equal(
    steps.filter(({ found }) => found[0].includes("**")).length,
    text.split("**").length >> 1,
    "a step is not followed",
  );
  for (const { found, act } of steps.sort((a, b) => a.found.index - b.found.index)) await act(user, ...found.slice(1));
  await user.sees(/(?=.*North wall)(?=.*By the street)(?=.*Far corner).*Method/is);
  for (const line of [
    'via = ["Tickets", "Cloakroom"]',
    "size_m = [7, 3]",
    "front_m = [[-3.5, -1.5], [3.5, -1.5]]",
    "diameter_m",
  ]) {
    assert.ok(user.scene.includes(line), `${line} in ${user.scene}`);
  }
  assert.match(readFileSync(join(user.folder, "scene-reviews/001/layout-C.toml"), "utf8"), /at = \[4(\.\d+)?, 21/);
  user.page = editor;
  await editor.bringToFront();
  await user.press("B: By the street");
  await until(() => user.scene.includes("at = [10, 14"), "layout B");
  await user.press("Make the kit");
  await user.sees(/Open the kit/, "#form");
  assert.deepEqual(user.faults, []);
});

test("a drawing becomes a walking crowd, and its lines and its scale can be corrected", async (test) => {
  const user = await open(test, EDIT);
  await (await user.page.waitForSelector("input[type=file]")).uploadFile(process.env.CROWDTABLE_DRAWING ?? sample("sheet.pdf"));
  await user.sees(WALKING, "#tally");
  await user.sees(/layers/, "#form");
  await user.photograph("drawing");
  if (process.env.CROWDTABLE_DRAWING) return;
  await user.sees(/12.0 by 8.0 m/, "#form");
  await user.draw("Door", [2, 4.5], [2, 5.5]);
  await user.drag([10, 6]);
  await user.fill({ "This layer is": "furniture" });
  assert.match(user.scene, /doors_at = \[\[\[.*furniture = \["0\/~stroke 0.142 #808080"\]/s);
  for (let times = 0; times < 2; times++) await user.press("Undo");
  await until(() => !user.scene.includes("doors_at ="), "the undoing");
  user.page.once("dialog", (dialog) => dialog.accept("24"));
  await user.draw("Measure", [2, 6], [14, 6]);
  assert.match(user.scene, /units = 0.07[01]/);
  assert.deepEqual(user.faults, []);
});

test("the keyboard alone makes and moves things, and an edit in a text editor is followed", async (test) => {
  const user = await blank(test);
  await (await user.page.$("#tools ::-p-text(Block)")).press("Enter");
  await user.settle();
  await user.page.keyboard.press("ArrowRight");
  await user.settle();
  assert.ok(user.scene.includes("outline = [[20.1, 12], [22.1, 12]"), user.scene);
  writeFileSync(
    join(user.folder, "scene.toml"),
    `${user.scene}\n[[goal]] # mine\nname = "<img src=x>"\noutline = [[0, 0], [1, 0], [1, 1]]\n`,
  );
  await user.press("<img src=x>");
  await user.settle();
  await user.fill({ Name: "Door" });
  assert.ok(user.scene.includes('[[goal]] # mine\nname = "Door"'));
  assert.deepEqual(user.faults, []);
});

test("what is removed leaves nothing behind, and a room upstairs is no exit", async (test) => {
  const user = await blank(test);
  await user.draw("Goal", [38, 0], [40, 4], { Name: "Street" });
  await user.press("‹ The whole scene");
  await user.press("Add a level");
  await user.settle();
  await user.draw("Goal", [30, 10], [34, 14], { Name: "Reading room" });
  await user.draw("Stair", [10, 10], [18, 10]);
  await user.draw("Entrance", [2, 2], [4, 4], { "On level": "ground", "Reading room": true, Street: true, "People a minute": 7 });
  assert.match(user.scene, /"Reading room"[^[]*exit = false/);
  await user.page.keyboard.down("Control");
  await user.page.keyboard.press("z");
  await user.page.keyboard.up("Control");
  await until(() => user.scene.includes("per_minute = 20"), "the undoing");
  await user.press("Level 1");
  await user.press("Remove this level");
  await user.settle();
  assert.doesNotMatch(user.scene, /Level 1|Reading room|stair/);
  await user.sees(WALKING, "#tally");
  assert.deepEqual(user.faults, []);
});

test("a finger draws on a phone", async (test) => {
  const user = await blank(test, PHONE);
  await user.page.tap("#tools ::-p-text(Block)");
  const finger = await user.page.touchscreen.touchStart(...(await user.pixel([10, 10])));
  await finger.move(...(await user.pixel([20, 16])));
  await finger.end();
  await until(() => user.scene.includes("outline = [[10, 10], [20, 10], [20, 16], [10, 16]]"), "a block");
  await user.photograph("editor-phone");
  assert.equal(await user.page.evaluate(() => document.documentElement.scrollWidth), PHONE.width);
});

test("a guest names a layout, pins a remark and votes", async (test) => {
  const user = await open(test, ["demo", "--headless", "--seconds", "600", "--review", "held", "--share=127.0.0.1"], PHONE);
  await user.sees(WALKING, "#tally");
  await user.page.type("#by", "A guest");
  await user.page.type("#title", "As it is\n");
  await user.press("A: As it is · 0");
  await user.sees(/As it is · 1/, "#votes");
  await user.page.tap("#moving");
  await user.page.type("#remark", "Too <i>tight</i> here\n");
  await user.sees(/Too <i>tight<\/i> here — A guest/, "#remarks");
  await user.page.evaluate(() => scrollTo(0, 0));
  await user.photograph("guest");
  assert.match(readFileSync(join(user.folder, "held/minutes.toml"), "utf8"), /Too <i>tight.*layout = "A"/s);
  assert.deepEqual(user.faults, []);
});
