// How smoothly the editor draws 1,000 walkers. `scripts/page-tools bench PROGRAM` runs it.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { open } from "./support.mjs";

const SCENE = `format = 1
scale = 100
floor = [[0, 0], [100, 0], [100, 56], [0, 56]]
goal = [{ name = "east", outline = [[99, 0], [100, 0], [100, 56], [99, 56]] }]
crowd = [{ count = 1000, outline = [[1, 1], [50, 1], [50, 55], [1, 55]] }]
`;

test("frames a second", async (test) => {
  const user = await open(test, ["edit", "--no-browser"]);
  writeFileSync(join(user.folder, "scene.toml"), SCENE);
  await user.sees(/1,?000 walking/, "#tally");
  await user.sees(/10 runs/, "#figures", 20).catch(() => {});
  await user.press("Restart");
  const gapsMs = await user.page.evaluate(async () => {
    const times = [];
    while (times.length < 600) times.push(await new Promise(requestAnimationFrame));
    return times.slice(1).map((time, index) => time - times[index]);
  });
  const rate = (1000 * gapsMs.length) / gapsMs.reduce((sum, gap) => sum + gap);
  console.log(`${rate.toFixed(1)} frames a second; the longest took ${Math.max(...gapsMs).toFixed(0)} ms`);
});
