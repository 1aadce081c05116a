// `npm run test:long` takes this to 5,000 circuits.
import { expect, test } from "vitest";
import { forSeeds } from "./reference/random.ts";
import { randomTrial } from "./reference/trials.ts";
import { run } from "./solvers.ts";

test.each([
  ["vectorless", "direct", 50],
  ["vectorless", "iterative", 10],
  ["transient", "direct", 34],
  ["transient", "iterative", 6],
])(
  "on resonant networks no %s bracket misses, and 98%% are within their tolerance: %s",
  async (analysis, solver, runs) => {
    let [trials, wide] = [0, 0];
    await forSeeds(runs, async (roll) => {
      const { netlist, grid, check, truth } = randomTrial(roll, analysis);
      const [{ rows }] = await run(netlist, { ...grid, solver }, check);
      const [[{ lower, upper }], [low, high]] = [rows, truth()];
      // The reference's own error.
      const slack = 1e-8 + 1e-6 * low;
      expect(upper).toBeGreaterThanOrEqual(low - slack);
      expect(lower).toBeLessThanOrEqual(high + slack);
      trials++;
      wide += Number(!(upper - lower <= check.tolerance));
    });
    console.info(`${analysis}, ${solver}: ${trials} circuits, ${wide} wider than their tolerance`);
    expect(wide).toBeLessThanOrEqual(0.02 * trials);
  },
);
