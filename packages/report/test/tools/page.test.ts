import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser, BrowserContext } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { HTML_FILE, writeReport } from "../../src/index.ts";
import { launch, skipBrowser } from "../browser.ts";
import { squareRun } from "../runs.ts";
import { HOSTILE, SCENARIOS } from "../scenarios.ts";

const SPECIAL = {
  "3,4": { lower: 0.08, before: 0.04, change: "new" },
  "30,30": { lower: 0.06, upper: 0.065, before: 0.06, change: "unchanged", layer: 1 },
  "20,10": { lower: 0.01, upper: 0.2 },
  "10,30": { lower: 0.055, ceiling: 0.06 },
};
const square = () => squareRun(41, (x, y) => SPECIAL[`${x},${y}`] ?? { lower: 0.02, before: 0.03 });

describe.skipIf(skipBrowser)("in Chromium", () => {
  let browser: Browser;
  let context: BrowserContext;
  beforeAll(async () => {
    browser = await launch();
    context = await browser.newContext({ viewport: { width: 1400, height: 1000 } });
  }, 120_000);
  afterAll(() => browser?.close(), 120_000);

  /** Opens a run's page. The test fails on any console message, error, dialog or request. */
  async function open(run) {
    const folder = mkdtempSync(join(tmpdir(), "gridgate-"));
    writeReport(run, folder, []);
    const url = pathToFileURL(join(folder, HTML_FILE)).href;
    const page = await context.newPage();
    const problems = [];
    page.on("console", (message) => problems.push(message.text()));
    page.on("pageerror", (error) => problems.push(error.stack));
    page.on("dialog", (dialog) => problems.push(dialog.message()));
    page.on("request", (request) => request.url() === url || problems.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      rmSync(folder, { recursive: true });
      expect(problems).toEqual([]);
    });
    await page.goto(url);
    if (await page.locator(".map").count()) await page.locator(".legend b").first().waitFor();
    return { page, problems, html: readFileSync(join(folder, HTML_FILE), "utf8") };
  }

  const tip = (page) => page.locator(".tip").innerText();
  const column = (page, index) => page.locator(`.spots td:nth-child(${index})`).allInnerTexts();

  /** How many pixels of the map have each hue, once it has been painted. */
  const hues = (page) =>
    page.locator(".map canvas").evaluate(async (canvas) => {
      for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
      const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
      copy.drawImage(canvas, 0, 0);
      const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
      const counts = { red: 0, yellow: 0, paleYellow: 0, blue: 0 };
      for (let at = 0; at < data.length; at += 4) {
        const [red, green, blue] = [data[at], data[at + 1], data[at + 2]];
        if (red > green + 80) counts.red++;
        if (red === 247 && green === 208) counts.yellow++;
        if (red === 251 && green === 232) counts.paleYellow++;
        if (blue > red + 80) counts.blue++;
      }
      return counts;
    });

  test("hovering reads a node, and the wheel, a drag and the keys move the map", async () => {
    const { page } = await open(square());
    const { x, y, width, height } = await page.locator(".map canvas").boundingBox();
    const [middleX, middleY] = [x + 54 + (width - 54) / 2, y + (height - 20) / 2];
    const pitch = (Math.min(width - 54, height - 20) - 28) / 41;
    await page.mouse.move(middleX, middleY);
    expect(await tip(page)).toBe(
      "n20_20 PASS\nvdd · m1\ndrop 20.00 mV (tight bracket)\nlimit 50.00 mV, margin +30.00 mV\nbaseline 30.00 mV",
    );
    await page.mouse.move(middleX, middleY + 10 * pitch);
    expect(await tip(page)).toMatch(/^n20_10 UNDECIDED.*10.00 to 200.00 mV \(only bounded\)/s);

    await page.mouse.wheel(0, -500);
    await hues(page);
    await page.mouse.move(middleX + 4 * pitch, middleY + 10 * pitch);
    expect(await tip(page)).toMatch(/^n22_10 /);
    await page.mouse.down();
    await page.mouse.move(middleX, middleY);
    await page.mouse.up();
    await page.mouse.move(middleX + 1, middleY);
    expect(await tip(page)).toMatch(/^n22_10 /);

    await page.locator(".map canvas").press("0");
    const [, before] = (await tip(page)).match(/^n(\d+)_/);
    await page.keyboard.press("ArrowRight");
    expect((await tip(page)).match(/^n(\d+)_/)[1] - before).toBeGreaterThan(1);
  });

  test("the table sorts, and a row zooms the map to its node", async () => {
    const { page } = await open(square());
    await page.getByRole("button", { name: "Margin" }).press("Enter");
    expect(await column(page, 7)).toEqual(["-150.00 mV", "-30.00 mV", "-15.00 mV", "-5.00 mV"]);
    await page.getByRole("button", { name: "Margin" }).click();
    expect(await column(page, 2)).toEqual(["WAIVED", "FAIL", "FAIL", "UNDECIDED"]);
    expect(await page.locator('[aria-sort="descending"]').innerText()).toBe("Margin");

    await page.getByLabel("Layer").selectOption("m2");
    await page.getByRole("button", { name: "n3_4" }).press("Enter");
    expect(await tip(page)).toMatch(/^n3_4 FAIL.*baseline 40.00 mV: new$/s);
    const { red, yellow } = await hues(page);
    expect([red > 400, yellow]).toEqual([true, 0]);
  });

  test("colours follow verdicts in every view of the noise, and a mere bound is hatched", async () => {
    const { page } = await open(square());
    for (const view of ["upper", "lower"]) {
      await page.getByRole("combobox", { name: "Show" }).selectOption(view);
      expect(Math.min(...Object.values(await hues(page)))).toBeGreaterThan(0);
    }
    await page.getByRole("combobox", { name: "Show" }).selectOption("change");
    expect(await page.locator(".legend").innerText()).toMatch(/change in upper bound\s-40 mV\s\+40 mV/);
    await page.getByRole("combobox", { name: "Show" }).selectOption("upper");
    await page.getByLabel("Layer").selectOption("m2");
    expect(await hues(page)).toMatchObject({ blue: 0, yellow: 0 });
  });

  test("one failing node among 160,000 still shows", async () => {
    const run = squareRun(400, (x, y) => ({ lower: x === 123 && y === 321 ? 0.0501 : 0.0499 }));
    const { page } = await open(run);
    expect((await hues(page)).red).toBeGreaterThanOrEqual(16);
    await page.locator(".locate").click();
    expect(await tip(page)).toMatch(/^n123_321 FAIL\n.*worst of \d nodes/);
  });

  test("names stay text, and the policy stops any other script", async () => {
    const { details } = squareRun(1, () => ({ lower: 0.06, upper: 0.061, name: HOSTILE.slice(0, 45) }));
    const [grid] = SCENARIOS.hostile.grids;
    const [worst] = grid.checks[0].worst;
    const checks = [
      { ...grid.checks[0], name: "dc", hotSpots: [{ ...worst, nodes: 1, node: HOSTILE.slice(0, 45) }] },
      ...grid.checks,
    ];
    const result = { ...SCENARIOS.hostile, grids: [{ ...grid, checks, nets: [{ ...grid.nets[0], name: HOSTILE }] }] };
    const { page, problems } = await open({ result, details: [{ ...details[0], grid: grid.name }] });
    await page.locator(".locate").click();
    expect(await tip(page)).toContain(`${HOSTILE.slice(0, 45)} FAIL\n${HOSTILE.slice(0, 45)}`);
    expect(await page.locator("h2").last().innerText()).toContain(HOSTILE.slice(0, 55));
    expect(await page.locator("img").count()).toBe(0);
    expect(problems).toEqual([]);

    await expect(page.addScriptTag({ content: "document.title = 'ran'" })).rejects.toThrow("Content Security Policy");
    expect(await page.title()).toBe("gridgate: fail");
    await expect.poll(() => problems.length, { timeout: 60_000 }).toBe(1);
    problems.length = 0;
  });
});
