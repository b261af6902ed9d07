// Opens real reports in headless Chromium. GOAF names the binary, and CHROMIUM the browser if it is not on the PATH.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const GOAF = resolve(process.env.GOAF ?? "../../target/debug/goaf");
const MARKUP = "</script><img src=x onerror=alert(1)>";
const scratch = mkdtempSync(join(tmpdir(), "goaf-"));
let browser;

before(async () => {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)),
  );
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath.find(existsSync) });
});

after(async () => {
  await browser?.close();
  rmSync(scratch, { recursive: true });
});

/** Runs goaf, opens its report, and fails if the page complains, fetches anything or is too wide for a phone. */
async function inReport(command, inspect) {
  const out = mkdtempSync(join(scratch, "results-"));
  execFileSync(GOAF, [...command, "--out", out, "--quiet"]);
  const [page, url, faults] = [await browser.newPage(), pathToFileURL(join(out, "report.html")).href, []];
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("dialog", (dialog) => faults.push(`a dialog: ${dialog.message()}`) && dialog.dismiss());
  page.on("request", (request) => request.url() !== url && faults.push(`a request for ${request.url()}`));
  await page.goto(url);
  await inspect(page, out);
  await page.setViewportSize({ width: 375, height: 700 });
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  assert.deepEqual(faults, []);
  await page.close();
}

/** Chooses a field and a frame, and returns the picture's checksum, how many colours it has, and the share that is drawn. */
async function show(page, field, frame) {
  await page.selectOption("#field", field);
  await page.locator("#slider").fill(String(frame));
  await page.waitForSelector(`#picture[data-shown="${field} ${frame}"]`);
  return page.$eval("#picture", (canvas) => {
    const pixels = new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer);
    return {
      sum: pixels.reduce((sum, pixel) => (Math.imul(sum, 31) + pixel) | 0, 0),
      colours: new Set(pixels).size,
      filled: pixels.filter((pixel) => pixel !== 0xffffffff && pixel !== 0).length / pixels.length,
    };
  });
}

async function tryViewer(page, wanted) {
  const last = Number(await page.getAttribute("#slider", "max"));
  const fields = await page.$$eval("#field option", (options) => options.map((option) => option.value));
  for (const field of wanted) assert.ok(fields.includes(field), field);
  const pictures = [await show(page, "s1", 1)];
  for (const field of wanted) pictures.push(await show(page, field, last));
  assert.ok(pictures.every((picture) => picture.filled > 0.03) && pictures[1].colours > 50, JSON.stringify(pictures));
  assert.equal(new Set(pictures.map((picture) => picture.sum)).size, pictures.length);

  await page.click("#zoom-in");
  await page.waitForTimeout(200);
  assert.notEqual((await show(page, wanted.at(-1), last)).sum, pictures.at(-1).sum);
  await page.click("#play");
  await page.waitForFunction((end) => document.getElementById("slider").valueAsNumber % end > 2, last);
  await page.click("#play");
  assert.ok((await page.locator("#history svg polyline").count()) > 5);
}

test("a caving run", () =>
  inReport(["run", "block-caving-quick"], async (page) => {
    await tryViewer(page, ["s1", "s3", "sxy", "displacement", "velocity", "plastic_strain", "damage", "fragment"]);
    assert.match(await page.textContent("#verdict"), /^Finished.*P50.*Caved area.*Energy error/s);
    assert.match(await page.textContent("#figures"), /Caved area.*Cave height.*Mass passing/s);
  }));

test("a culvert", () =>
  inReport(["run", "box-culvert"], async (page) => {
    await tryViewer(page, ["s1", "syy", "uy", "crack_width"]);
    assert.ok(Number(await page.inputValue("#magnify")) > 1);
  }));

test("a laboratory run", () =>
  inReport(["lab", "cemented-sand-clough"], async (page) => {
    const lengths = await page.$$eval("#figures polyline", (lines) => lines.map((line) => line.getTotalLength()));
    assert.ok(lengths.length === 12 && lengths.every((length) => length > 10));
    assert.match(await page.textContent("#verdict"), /TX\(2\)-103\s*551/);
  }));

test("a sweep", () =>
  inReport(["sweep", "sliding-block", "--vary", "contact.friction=15,20"], async (page) => {
    assert.match(await page.textContent("#verdict"), /2 of 2 cases/);
    assert.ok((await page.locator("#figures polyline").count()) >= 4);
  }));

test("the pointer reads Lamé's stresses in a thick cylinder", () =>
  inReport(["run", "thick-cylinder"], async (page) => {
    await page.fill("#magnify", "0");
    const last = await page.getAttribute("#slider", "max");
    const closedForms = {
      s1: (x, y) => 100 + 400 / (x * x + y * y),
      sxx: (x, y) => 100 + (400 * (y * y - x * x)) / (x * x + y * y) ** 2,
      sxy: (x, y) => (-800 * x * y) / (x * x + y * y) ** 2,
    };
    for (const [field, closedForm] of Object.entries(closedForms)) {
      await show(page, field, last);
      const { width, height } = await page.locator("#picture").boundingBox();
      await page.hover("#picture", { position: { x: width / 2, y: 0.3 * height } });
      const [kilopascals, x, y] = (await page.textContent("#readout"))
        .match(/: (\S+) kPa at \((\S+), (\S+)\)/)
        .slice(1)
        .map(Number);
      assert.ok(Math.abs(kilopascals / closedForm(x, y) - 1) < 0.04, `${field} is ${kilopascals} kPa at ${x}, ${y}`);
    }
  }));

test("names stay text", () => {
  const sets = [
    `title=${MARKUP}`,
    `stage.slide.name=${MARKUP}`,
    "region.extra={ rectangle = [4, -0.4, 4.9, -0.1], material = 'stone' }",
    `region.extra.name=${MARKUP}`,
    `probe={ "${MARKUP}" = { on = "block", read = "ux" }, "<!--<script>" = { on = "block", read = "vx" } }`,
  ];
  return inReport(["run", "sliding-block", ...sets.map((set) => `--set=${set}`)], async (page, out) => {
    await show(page, "region", 5);
    assert.deepEqual([await page.title(), await page.textContent("h1")], [MARKUP, MARKUP]);
    for (const id of ["#verdict", "#caption", "#series", "#pair", "#details"]) {
      assert.ok((await page.textContent(id)).includes(MARKUP), id);
    }
    assert.equal(await page.locator("img").count(), 0);
    const { state_hash } = JSON.parse(readFileSync(join(out, "summary.json")));
    assert.ok((await page.textContent("#details")).includes(state_hash));
  });
});
