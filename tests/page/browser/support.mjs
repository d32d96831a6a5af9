// The program, and Chromium on its page.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const puppeteer = createRequire(new URL("../../../target/page-tools/", import.meta.url))("puppeteer-core");
export const LAPTOP = { width: 1366, height: 768 };
export const PHONE = { width: 390, height: 844, deviceScaleFactor: 2, hasTouch: true, isMobile: true };

export async function until(condition, what, seconds = 60) {
  for (let tries = 0; tries < 10 * seconds; tries++) {
    const found = await condition();
    if (found) return found;
    await sleep(100);
  }
  throw new Error(`Waited in vain for ${what}`);
}

/** Runs the program in a new folder, and opens the address that it prints. All is cleared away after the test. */
export async function open(test, words, viewport = LAPTOP) {
  const scratch = mkdtempSync(join(tmpdir(), "crowdtable-page-"));
  const folder = join(scratch, "foyer");
  mkdirSync(folder);
  const program = spawn(process.env.CROWDTABLE, words, { cwd: folder });
  const browser = await puppeteer.launch({ executablePath: "/usr/bin/chromium", args: ["--no-sandbox", "--disable-gpu"] });
  const said = [];
  for (const stream of [program.stdout, program.stderr]) stream.on("data", (text) => said.push(text));
  const [page, faults] = [await browser.newPage(), []];
  test.after(async () => {
    await browser.close();
    if (program.kill("SIGINT")) await once(program, "exit");
    rmSync(scratch, { recursive: true });
  });
  page.on("pageerror", (error) => faults.push(error.message));
  const [address] = await until(() => said.join("").match(/http:\S+/), "an address");
  page.on(
    "request",
    (request) => request.url().startsWith(address) || request.url().startsWith("data:") || faults.push(request.url()),
  );
  await page.setViewport(viewport);
  await page.goto(address);
  return new User(page, folder, faults);
}

class User {
  constructor(page, folder, faults) {
    Object.assign(this, { page, folder, faults });
  }

  get scene() {
    return readFileSync(join(this.folder, "scene.toml"), "utf8");
  }

  text(selector = "body") {
    return this.page.$eval(selector, (element) => element.innerText);
  }

  async sees(pattern, selector, seconds) {
    const explain = async (error) =>
      Promise.reject(new Error(`${error.message} in: ${await this.text(selector)} ${this.faults}`));
    await until(async () => pattern.test(await this.text(selector)), pattern, seconds).catch(explain);
  }

  /** Until what was asked for is in the file, and the form shows it. */
  async settle() {
    await this.page.evaluate(async () => {
      const { settled, store } = await import("./store.js");
      await settled();
      while (store.status.rehearsed !== store.revision) await new Promise(requestAnimationFrame);
      await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)));
    });
  }

  press(name, within = "") {
    return this.page.locator(`${within} ::-p-aria([name="${name}"][role="button"])`.trim()).click();
  }

  /** Each by its label. `true` clicks it. */
  async fill(fields) {
    for (const [label, value] of Object.entries(fields)) {
      const control = await this.page.waitForSelector(`:is(input, select)[aria-label="${label}"]`);
      if (value === true) await control.click();
      else if (await control.evaluate((element) => element.tagName === "SELECT")) await control.select(value);
      else {
        await control.click({ count: 3 });
        await this.page.keyboard.sendCharacter(String(value));
        await this.page.keyboard.press("Enter");
      }
      await this.settle();
    }
  }

  pixel([x, y]) {
    return this.page.$eval(
      "#moving",
      (canvas, x, y) => {
        const [[east, north, scale, width, height], box] = [
          canvas.dataset.view.split(",").map(Number),
          canvas.getBoundingClientRect(),
        ];
        return [box.left + width / 2 + (x - east) * scale, box.top + height / 2 - (y - north) * scale];
      },
      x,
      y,
    );
  }

  /** In metres of the site. */
  async drag(from, to = from) {
    await this.page.mouse.move(...(await this.pixel(from)));
    await this.page.mouse.down();
    await this.page.mouse.move(...(await this.pixel(to)), { steps: 4 });
    await this.page.mouse.up();
    await this.settle();
  }

  async draw(tool, from, to, fields = {}) {
    await this.press(tool, "#tools");
    await this.drag(from, to);
    await this.fill(fields);
  }

  /** From then on, the page that it opens is the one that is used. */
  async follow(link) {
    const opened = new Promise((resolve) => this.page.once("popup", resolve));
    await this.page.locator(`::-p-aria([name="${link}"][role="link"])`).click();
    const viewport = this.page.viewport();
    this.page = await opened;
    await this.page.setViewport(viewport);
    await this.page.waitForSelector("footer");
  }

  /** With CROWDTABLE_PICTURES set to a folder. It gives a forecast time to finish. */
  async photograph(name) {
    if (!process.env.CROWDTABLE_PICTURES) return;
    await this.sees(/^(?!.*Forecast, run \d)/s, "body", 90).catch(() => {});
    await this.page.screenshot({ path: join(process.env.CROWDTABLE_PICTURES, `${name}.png`) });
  }
}
