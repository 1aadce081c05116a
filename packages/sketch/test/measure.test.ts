import { findName, parseCircuit } from "@gridgate/netlist";
import {
  buildGrid,
  buildIterativeTimeSystem,
  buildRlcNetwork,
  buildTimeSystem,
  GridInTime,
  meanOfSamples,
  planKrylov,
  planOutputs,
  sideBySide,
  terminalsOf,
  timeScaleFor,
} from "@gridgate/simulation";
import { expect, test } from "vitest";
import { nodalModel, TICKS } from "../../../test/reference/nodal.ts";
import { dice, forSeeds, netlistOf, randomGrid } from "../../../test/reference/random.ts";
import { resonantNetwork } from "../../../test/reference/resonant.ts";
import { cauchyDraws, safetyFactor } from "../src/cauchy.ts";
import { AT_PEAKS, Excess, measure, planCells } from "../src/index.ts";

const STEP = 10e-12;
const pause = async () => {};
const sum = (values) => values.reduce((total, value) => total + value, 0);
const ints = (...values) => Int32Array.from(values.flat());

/**
 * A sketch of one difference: a node of `circuit`, less a mixture of two nodes of `other`, which has the same loads. `rowAt`
 * gives the difference by lag and load, times the peaks, from the dense reference.
 */
function sketchOf(roll, [circuit, other], { steps, everyPhase = false, mean = false, build = buildTimeSystem }) {
  const [grid, otherGrid] = [circuit, other].map(({ elements, loads }) =>
    buildGrid(parseCircuit(netlistOf(elements, loads))),
  );
  const alone = new GridInTime(buildRlcNetwork(grid), timeScaleFor(STEP), build);
  const both = sideBySide(alone, buildRlcNetwork(otherGrid));
  const offset = grid.circuit.nodes.count;
  const isPair = roll.chance(0.3);
  const ends = [0, 1, 1].map(() => {
    const { from, to } = roll.pick(circuit.loads);
    return from === "0" ? [to, "0"] : [from, isPair ? to : "0"];
  });
  const nodesAt = (side) =>
    ints(
      ends.map((pair, at) => (at > 0 ? offset : 0) + findName((at > 0 ? otherGrid : grid).circuit.nodes, pair[side])),
    );
  const joined = (end) =>
    ints(
      [...grid.loads[end]],
      [...otherGrid.loads[end]].map((node) => node + offset),
    );
  const like = { ...planKrylov(alone, grid.loads.peak, { step: STEP, steps, memory: steps }, 1), isLast: true };
  const share = roll.between(0, 1);
  const sketch = {
    plan: { ...planOutputs(both, like, 3, isPair), error: roll.pick([1e-9, 1e-6, 1e-3]) },
    pulse: mean ? meanOfSamples(steps) : undefined,
    cells: planCells(steps, everyPhase),
    loads: terminalsOf(both.system, { from: joined("from"), to: joined("to") }),
    peak: grid.loads.peak,
    outputs: terminalsOf(both.system, { to: nodesAt(0), from: nodesAt(1) }),
    differences: {
      own: ints(0),
      patches: { start: ints(0, 1, 3), index: ints(1, 1, 2) },
      mixtures: { start: ints(0, 2), index: ints(0, 1), weight: Float64Array.of(share, 1 - share) },
    },
    seed: String(share),
  };
  const windows = [circuit, other].map(({ elements, loads }) => nodalModel(elements, loads).window(STEP, steps));
  const factors = [1, -(1 + share) / 2, -(1 - share) / 2];
  const rowAt = (tick) => {
    const rows = ends.map(([node, reference], at) => windows[Math.min(at, 1)](node, reference, tick));
    const row = rows[0].map((lag, step) =>
      lag.map((_, load) => circuit.loads[load].peak * sum(rows.map((own, at) => factors[at] * own[step][load]))),
    );
    return mean
      ? row.map((lag, step) => lag.map((_, load) => sum(row.slice(0, step + 1).map((own) => own[load])) / steps))
      : row;
  };
  return { sketch, rowAt };
}

function twoVersions(roll) {
  const shape = { side: 3, decaps: roll.pick(["ground", "between", "series"]), inductors: roll.chance(0.8) };
  const circuit = roll.chance(0.6) ? resonantNetwork(roll, STEP) : randomGrid(roll, shape);
  const edited = circuit.elements.map((own) =>
    "RC".includes(own.kind) && roll.chance(0.2) ? { ...own, value: own.value * roll.around(0.5, 2) } : own,
  );
  return [circuit, { ...circuit, elements: edited }];
}

test("each run's cells bound what an independent simulation gives for its draws, at every phase", async () => {
  const ratios = { all: [], steps: [], mean: [] };
  await forSeeds(60, async (roll) => {
    const kind = roll.pick(["all", "all", "steps", "mean"]);
    const build = roll.chance(0.15) ? buildIterativeTimeSystem : buildTimeSystem;
    const settings = {
      steps: Math.round(roll.around(1, 150)),
      everyPhase: kind === "all",
      mean: kind === "mean",
      build,
    };
    const versions = twoVersions(roll);
    const { sketch, rowAt } = sketchOf(roll, versions, settings);
    const ticks =
      kind === "all" ? [1, 30, 500, TICKS, ...Array.from({ length: 12 }, () => roll.integer(1, TICKS))] : [TICKS];
    const rows = ticks.map(rowAt);
    for (const run of [AT_PEAKS, 0]) {
      const draws = run === AT_PEAKS ? sketch.peak.map(() => 1) : cauchyDraws(sketch.seed, run, sketch.peak.length);
      const { logarithms } = await measure(sketch, { first: run, count: 1 }, pause);
      const bound = Math.max(...sketch.cells.sums.map((cells) => sum(cells.map((cell) => Math.exp(logarithms[cell])))));
      const truth = Math.max(
        ...rows.map((row) => sum(row.map((lag) => Math.abs(sum(lag.map((volts, load) => volts * draws[load])))))),
      );
      expect(bound).toBeGreaterThanOrEqual(truth * (1 - 1e-5) - 1e-8);
      // Between its samples, a network that rings many times in a step is bounded by the sizes of its modes alone.
      const isSampled = kind !== "all" || !(versions[0].fastest > 1);
      if (isSampled && truth > 1000 * sketch.plan.error) ratios[kind].push(bound / truth);
    }
  });
  const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];
  expect(median([...ratios.steps, ...ratios.mean])).toBeLessThan(1.01);
  expect(median(ratios.all)).toBeLessThan(2);
});

test("at a large risk the bound does fail, and no more often than it says", async () => {
  const roll = dice(7);
  const circuit = randomGrid(roll, { side: 3, decaps: "between", inductors: true });
  const { sketch, rowAt } = sketchOf(roll, [circuit, circuit], { steps: 3 });
  const weights = rowAt(TICKS).flat();
  const truth = Math.max(...[1, -1].map((sign) => sum(weights.map((volts) => Math.max(0, sign * volts)))));
  const rough = { ...sketch, plan: { ...sketch.plan, error: 1e-4 * truth } };
  const { logarithms: atPeaks } = await measure(rough, { first: AT_PEAKS, count: 1 }, pause);
  const [trials, runs, risks] = [200, 2, [0.9, 0.5, 0.2]];
  const failures = risks.map(() => 0);
  for (let trial = 0; trial < trials; trial++) {
    const excess = new Excess(rough, atPeaks);
    excess.add((await measure(rough, { first: runs * trial, count: runs }, pause)).logarithms, runs);
    for (const [rank, risk] of risks.entries()) failures[rank] += Number(excess.bounds()(runs, risk)[0] < truth);
  }
  expect(failures[0]).toBeGreaterThan(0.05 * trials);
  for (const [rank, risk] of risks.entries()) expect(failures[rank]).toBeLessThan(risk * trials);
});

test.each([
  [4, 0.3],
  [16, 0.05],
  [64, 0.01],
])(
  "the geometric mean of %d draws falls below the safety factor less often than %d, and not far less",
  (runs, risk) => {
    const trials = 20_000;
    const draws = cauchyDraws("seed", runs, runs * trials).map((draw) => Math.log(Math.abs(draw)));
    const floor = -runs * Math.log(safetyFactor(runs, risk));
    let failures = 0;
    for (let trial = 0; trial < trials; trial++)
      failures += Number(sum(draws.subarray(runs * trial, runs * (trial + 1))) < floor);
    expect(failures).toBeLessThan(risk * trials);
    expect(failures).toBeGreaterThan((risk * trials) / 20);
  },
);

test("draws repeat for a seed and a stream, differ otherwise, and have Cauchy's quartiles", () => {
  const draws = cauchyDraws("a", 1, 40_000);
  expect(cauchyDraws("a", 1, 10)).toEqual(draws.subarray(0, 10));
  for (const other of [cauchyDraws("a", 2, 1), cauchyDraws("b", 1, 1)]) expect(other[0]).not.toBe(draws[0]);
  draws.sort();
  for (const [rank, value] of [-1, 0, 1].entries()) expect(draws[10_000 * (rank + 1)]).toBeCloseTo(value, 1);
});
