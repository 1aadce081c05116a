import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { launch, skipBrowser } from "../packages/report/test/browser.ts";
import { fixture, gridgate, readResult } from "./support.ts";

test.skipIf(skipBrowser)(
  "without coordinates a page has no map, but a table, a histogram and the witness",
  async () => {
    const [{ out }, browser] = await Promise.all([
      gridgate(["check"], { cwd: fixture("package-resonance") }),
      launch(),
    ]);
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ viewport: { width: 1400, height: 1000 } });
    const problems = [];
    page
      .on("console", (message) => problems.push(message.text()))
      .on("pageerror", (error) => problems.push(error.stack));
    await page.goto(pathToFileURL(join(out, "report.html")).href);
    expect(await page.content()).toContain("There is no heat map");
    expect(await page.locator(".map").count()).toBe(0);
    expect(await page.locator(".histograms rect.fail").count()).toBeGreaterThan(0);

    const [{ lower }] = readResult(out).grids[0].checks.find(({ analysis }) => analysis === "vectorless").worst;
    const chart = page.locator(".chart").first();
    await chart.scrollIntoViewIfNeeded();
    await chart.getByRole("application").press("ArrowRight");
    const [, voltage, limit] = await chart.locator(".u-value").allInnerTexts();
    expect([voltage, limit]).toEqual([`${Number((1e3 * (1 - lower)).toPrecision(5))} mV`, "960 mV"]);
    expect(problems).toEqual([]);
  },
);
