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

test("the foyer is built by mouse and forms, and three layouts are compared", async (test) => {
  const user = await blank(test);
  await user.fill({ Scale: 50 });
  for (const fields of [{ Name: "visitors" }, { Name: "couples", "They walk in groups of": 2 }]) {
    await user.press("Add a population");
    await user.settle();
    await user.fill({ ...fields, "Speed in m/s (mean, spread)": "1.2, 0.2", "In an alarm they know": "way in" });
    await user.press("‹ The whole scene");
  }
  await user.draw("Entrance", [0, 10], [1, 14], {
    Name: "High Street",
    "People a minute": 5,
    "Also a way out in an alarm": true,
  });
  await user.sees(/nowhere to go/, "#messages");
  await user.photograph("mistake");
  await user.draw("Goal", [39, 15], [40, 21], { Name: "Galleries", "A way out in an alarm": true });
  await user.draw("Goal", [16, 0], [20, 1], { Name: "Way out", "Depth (m)": "0,8" });
  const stay = "Seconds that each stays (least, most)";
  await user.draw("Model", [14.5, 17.5], [21.5, 20.5], {
    Name: "Tickets",
    "It is": "stop",
    "Depth (m)": 2.8,
    "Served at a time": 4,
  });
  const share = "Share who stop here (0 to 1)";
  await user.draw("Model", [28.5, 21], [33.5, 24], { Name: "Cloakroom", "It is": "stop", "Served at a time": 2, [share]: 0.4 });
  await user.draw("Model", [25.5, 0], [32.5, 5], {
    Name: "Shop",
    "It is": "stop",
    [stay]: "40, 120",
    [share]: 0.35,
    "Served at a time": 30,
  });
  await user.fill({ "People go inside": true, Front: "north", "Front's width (m)": 2 });
  await user.draw("Model", [24, 11], [27.5, 14], { Name: "Sculpture", Round: true });
  await user.draw("Area", [1, 8], [8, 16], { Name: "Inside the doors" });
  const visit = async (more) => {
    await user.fill({ "Add a stop": "Tickets" });
    await user.fill({ "Add a stop": "Cloakroom", Galleries: true, visitors: true, ...more });
  };
  await user.drag([0.4, 12]);
  await visit({ couples: true });
  await user.draw("Entrance", [7, 23], [11, 24], { Name: "Park", "People a minute": 3 });
  await visit({ couples: true });
  await user.draw("Entrance", [4, 0], [9, 1.5], {
    Name: "Coach",
    "People a minute": 0,
    "People who come all at once": 50,
    "From second": 120,
  });
  await visit({});
  await user.draw("Entrance", [39, 3], [40, 8], {
    Name: "From the galleries",
    "People a minute": 24,
    "Add a stop": "Shop",
    "Way out": true,
  });
  await user.sees(WALKING, "#tally");
  assert.equal(await user.text("#messages"), "");
  for (const line of [
    'via = ["Tickets", "Cloakroom"]',
    "size_m = [7, 2.8]",
    "front_m = [[-3.5, -1.4], [3.5, -1.4]]",
    "[20, 0.8]",
    "diameter_m",
  ]) {
    assert.ok(user.scene.includes(line), `${line} in ${user.scene}`);
  }

  for (const [name, letter, from, to] of [
    ["North wall", "A"],
    ["By the street", "B", [18, 19], [10, 14]],
    ["Far <b>corner</b>", "C", [10, 14], [34, 10]],
  ]) {
    if (from) await user.drag(from, to);
    await user.page.type("#title", `${name}\n`);
    await user.sees(new RegExp(`Saved as layout ${letter}`), "#toast");
  }
  assert.match(readFileSync(join(user.folder, "scene-reviews/001/layout-C.toml"), "utf8"), /at = \[34(\.\d+)?, 10/);
  await user.sees(/a journey/, "#figures");
  await user.photograph("foyer");
  await user.press("Review");
  await user.press("B: By the street");
  await until(() => user.scene.includes("at = [10, 14"), "layout B");
  await user.press("Make the kit");
  await user.sees(/Open the kit/, "#form");
  await user.press("Make the report");
  await user.sees(/Open the report/, "#form", 240);
  await user.photograph("review");
  await user.page.click("a[href^=reports]");
  const report = await (await user.page.browser().waitForTarget((target) => target.url().includes("/reports/"))).page();
  const words = await (await report.waitForSelector("footer")).evaluate(() => document.body.innerText);
  assert.ok(
    ["North wall", "By the street", "Far <b>corner</b>"].every((name) => words.includes(name)),
    words,
  );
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
