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
  "on resonant networks no %s bracket misses, and 49 in 50 are within their tolerance: %s",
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

// It takes half a minute, so it waits for the long run.
test.runIf(process.env.GRIDGATE_RUNS)(
  "a ladder that rings in more modes than a model can hold is undecided, and says why",
  async () => {
    const rungs = Array.from(
      { length: 250 },
      (_, k) => `L${k} n${k} m${k} 1p\nR${k} m${k} n${k + 1} 1u\nC${k} n${k + 1} 0 1f`,
    );
    const deck = `* ladder\nV1 n0 0 1\n${rungs.join("\n")}\nI1 n250 0 1m\n.end\n`;
    const [check] = await run(
      deck,
      {},
      { analysis: "vectorless", step: "0.1ps", window: "100ps", limits: { drop: "90%" } },
    );
    expect([check.verdict, check.diagnostics.map(({ code }) => code)]).toEqual([
      "undecided",
      expect.arrayContaining(["model-not-converged"]),
    ]);
  },
);
