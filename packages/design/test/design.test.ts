import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { loadConfig } from "@gridgate/signoff";
import { expect, test, vi } from "vitest";
import { total } from "../src/costs.ts";
import { design } from "../src/design.ts";
import { Estimator } from "../src/estimator.ts";
import { allGrids, floorplanFile, modelOf, SMALL } from "./support.ts";

const QUICK = { jobs: 1, effort: 2e5 };

async function designed(text, others = {}, options = QUICK) {
  const plan = floorplanFile(text, others);
  const out = join(dirname(plan), "out");
  return { out, ...(await design(plan, out, options)) };
}

test("with congestion or without, the search is within 2% of brute force, and the uniform grid is the best", async () => {
  const congested = `${SMALL}congestion: map.csv\n`;
  const map = { "map.csv": "x0,y0,x1,y1,usage,layer\n0,0,80,160,0.9,M2\n" };
  const { costs, estimator, loads } = modelOf(congested, map);
  for (const site of loads.site) estimator.alwaysProbed.add(site);
  const grids = allGrids(costs).map((levels) => ({
    metal: total(costs.metal, levels),
    price: total(costs.price, levels),
    worst: estimator.estimate(levels).worst,
    isUniform: levels.every((level, choice) => level === levels[choice - (choice % 4)]),
  }));
  const metal = { metal: 0, price: 0 };
  for (const millivolts of [32, 40, 50, 65, 90]) {
    const passing = grids.filter(({ worst }) => worst <= millivolts / 1000);
    for (const [cost, text] of Object.entries({ metal: SMALL, price: congested })) {
      const least = (some) => Math.min(...some.map((grid) => grid[cost]));
      const { grid, uniform } = await designed(text.replace("50mV", `${millivolts}mV`), map);
      expect(uniform.price).toBe(least(passing.filter(({ isUniform }) => isUniform)));
      expect(grid.price / least(passing)).toBeGreaterThan(1 - 1e-9);
      expect(grid.price / least(passing)).toBeLessThan(1.02);
      metal[cost] += grid.metal;
    }
  }
  // Keeping out of the congested region takes more metal elsewhere.
  expect(metal.price).toBeGreaterThan(1.02 * metal.metal);
});

test("an uneven floorplan saves 12%, even at a limit that the uniform grid just meets", async () => {
  const text = readFileSync(
    fileURLToPath(new URL("../../../fixtures/floorplan/floorplan.yml", import.meta.url)),
    "utf8",
  );
  const { grid, uniform } = await designed(text.replace("drop: 5%", "drop: 42.8mV"));
  expect(uniform.result.grids[0].checks[0].worst[0].lower).toBeGreaterThan(0.0425);
  expect(grid.result.verdict).toBe("pass");
  expect(grid.metal / uniform.metal).toBeLessThan(0.88);
});

test("an estimator that misses the worst sites cannot cause a false pass", async () => {
  const { estimate } = Estimator.prototype;
  const blind = vi.spyOn(Estimator.prototype, "estimate").mockImplementation(function (levels) {
    const probes = estimate.call(this, levels).probes.filter(({ site }) => this.alwaysProbed.has(site));
    return { levels, probes, worst: Math.max(0, ...probes.map(({ volts }) => volts)) };
  });
  const { grid, uniform } = await designed(SMALL).finally(() => blind.mockRestore());
  expect(grid.result.grids[0].checks[0].worst[0].upper).toBeLessThanOrEqual(0.05);
  expect(grid.metal).toBeLessThan(uniform.metal);
});

test("a limit out of reach names the block and the cause, and writes nothing", async () => {
  const { out, verdict, obstacle } = await designed(SMALL.replace("resistance: 0.1", "resistance: 10"));
  expect(verdict).toBe("fail");
  expect(obstacle).toMatchObject({ code: "limit-unreachable", line: 5 });
  expect(obstacle.message).toMatch(/"hot" still drops 2\d\d mV at \[0, 10\], and the limit is 50 mV/);
  expect(obstacle.hint).toContain("180 mV in the pads. Add pads");
  expect(existsSync(out)).toBe(false);
});

test("a file in the way stays as it is, and nothing joins it", async () => {
  const plan = floorplanFile(SMALL);
  const out = join(dirname(plan), "out");
  mkdirSync(out);
  const onProgress = () => writeFileSync(join(out, "gridgate.yml"), "mine");
  // It appears during the first run, and is there before the second.
  for (const options of [{ ...QUICK, onProgress }, QUICK]) {
    await expect(design(plan, out, options)).rejects.toThrow("will not overwrite");
    expect(readdirSync(out)).toEqual(["gridgate.yml"]);
    expect(readFileSync(join(out, "gridgate.yml"), "utf8")).toBe("mine");
  }
});

test("block names stay text, and the config has the floorplan's budgets", async () => {
  const name = 'a*: [b]\n.include "x" #';
  const { out } = await designed(SMALL.replace("hot", JSON.stringify(name)).replace("cool", "Chip"));
  expect(readFileSync(join(out, "grid.sp"), "utf8").match(/^\..*/gm)).toEqual([".op", ".end"]);
  const [{ currents }] = loadConfig(join(out, "gridgate.yml")).grids;
  expect(currents.groups.map((group) => [group.name, group.max?.value])).toEqual([
    [name, 0.024],
    ["Chip", undefined],
    ["chip_", 0.036],
  ]);
});
