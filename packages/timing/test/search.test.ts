import { buildDcSystem, dcNoise, noiseAt } from "@gridgate/simulation";
import { expect, test } from "vitest";
import { costBySlot, explain, withExclusions } from "../src/index.ts";
import { longestSums, quietRails, tableDelay, timeGraph } from "../src/sta.ts";
import {
  budgetsOf,
  delayOf,
  followed,
  graphOf,
  gridOf,
  latest,
  randomBench,
  refusal,
  seeded,
  studyOf,
} from "./support.ts";

const TAPS = 5;

/** Two ladders with a 10 mA load across each rung. */
function ladder(random, extra = "") {
  const cards = ["Vd pv 0 1", "Vs pg 0 0", "Rv0 xv v0 0.5", "Rg0 pg g0 0.5", extra || "Rx pv xv 0.2"];
  for (let k = 0; k < TAPS; k++) {
    cards.push(`I${k} v${k} g${k} 10m`);
    for (const net of k > 0 ? ["v", "g"] : []) {
      cards.push(`R${net}${k} ${net}${Math.floor(k * random())} ${net}${k} ${0.2 + 0.6 * random()}`);
    }
  }
  return gridOf(cards.join("; "));
}

function randomCase(seed, extra) {
  const random = seeded(seed);
  const grid = ladder(random, extra);
  const graph = graphOf(randomBench(random, 14), () => grid.tap(Math.floor(TAPS * random())));
  return { random, grid, graph };
}

function railsAt(graph, grid, system, currents) {
  const noise = dcNoise(grid, system, Float64Array.from(currents));
  const rails = quietRails(graph);
  for (const [vertex, site] of graph.site.entries()) {
    if (site < 0) continue;
    rails.drop[vertex] = -noiseAt(noise, system.rowOf[graph.sites[site].supply]);
    rails.bounce[vertex] = noiseAt(noise, system.rowOf[graph.sites[site].ground]);
  }
  return rails;
}

/** The vertices of a budget of two loads' worth. */
const PATTERNS = Array.from({ length: 2 ** TAPS }, (_, bits) =>
  Array.from({ length: TAPS }, (_, load) => 0.01 * ((bits >> load) & 1)),
).filter((currents) => currents.filter(Boolean).length <= 2);

function planeDelay(graph, { base, slopes }, { drop, bounce }) {
  const arrival = longestSums(graph, (arc) => {
    const [own, driver] = [graph.to[arc], graph.driver[arc]];
    const rails = [drop[own], bounce[own], drop[driver], bounce[driver]];
    return rails.reduce((sum, volts, rank) => sum + volts * slopes[4 * arc + rank], base[arc]);
  });
  return latest(graph, { arrival });
}

test.each([false, true])("the search equals brute force on random circuits (exclusions: %s)", async (excludes) => {
  for (let seed = 1; seed <= 30; seed++) {
    const { random, grid, graph } = randomCase(seed);
    const sets = [Int32Array.of(2), Int32Array.of(3), Int32Array.of(4)];
    const budgets = withExclusions(budgetsOf(grid, 0.02), excludes ? [{ sets }] : []);
    const study = await studyOf(graph, grid, budgets);
    const system = buildDcSystem(grid);
    const allowed = PATTERNS.filter((currents) => !excludes || currents.slice(2).filter(Boolean).length <= 1);
    const corners = allowed.map((currents) => railsAt(graph, grid, system, currents));
    const byTables = (rails) => latest(graph, timeGraph(graph, rails, study.mismatch));

    expect(study.upper / Math.max(...corners.map((rails) => planeDelay(graph, study.envelope, rails)))).toBeCloseTo(
      1,
      7,
    );
    const worst = Math.max(...corners.map(byTables));
    expect(study.lower).toBeLessThanOrEqual(worst);
    expect(study.lower / worst).toBeGreaterThan(0.998);
    expect(study.upper).toBeGreaterThanOrEqual(worst);
    expect(study.upper / worst).toBeLessThan(1.015);
    for (const currents of allowed) {
      const inside = currents.map((amperes) => amperes * random());
      expect(byTables(railsAt(graph, grid, system, inside))).toBeLessThanOrEqual(study.upper);
    }
    const witness = Array(TAPS).fill(0);
    for (const [slot, load] of study.polytope.load.entries()) witness[load] = study.brackets.worst.currents[0][slot];
    expect(witness.reduce((sum, amperes) => sum + amperes)).toBeLessThan(0.02 + 1e-12);
    expect(byTables(railsAt(graph, grid, system, witness)) / study.lower).toBeCloseTo(1, 7);
  }
});

test("no arc exceeds its plane anywhere within the ranges, across a library's voltage too", async () => {
  const { random, grid, graph } = randomCase(3, "Lp pv yv 0.3n; Rx yv xv 0.2; C1 v0 g0 50p");
  const { ranges, envelope } = await studyOf(graph, grid, budgetsOf(grid), { time: { step: 1e-10, steps: 20 } });
  expect(Math.min(...ranges.low.drop)).toBeLessThan(-0.02);
  const { mismatch } = await studyOf(graph, grid, budgetsOf(grid));
  for (let trial = 0; trial < 300; trial++) {
    const pick = (rail) =>
      ranges.low[rail].map(
        (low, at) => low + (trial % 2 ? random() : Math.round(random())) * (ranges.high[rail][at] - low),
      );
    const { drop, bounce } = { drop: pick("drop"), bounce: pick("bounce") };
    const { ramp } = timeGraph(graph, { drop, bounce });
    const excess = Array.from(graph.to, (own, arc) => {
      const driver = graph.driver[arc];
      const delay =
        tableDelay(graph, arc, ramp[driver], 1 - drop[own] - bounce[own]) +
        mismatch.supply[arc] * (drop[driver] - drop[own]) +
        mismatch.ground[arc] * (bounce[own] - bounce[driver]);
      const rails = [drop[own], bounce[own], drop[driver], bounce[driver]];
      const plane = rails.reduce(
        (sum, volts, rank) => sum + volts * envelope.slopes[4 * arc + rank],
        envelope.base[arc],
      );
      return Math.max(delay - plane, plane - envelope.most[arc], envelope.least[arc] - delay);
    });
    expect(Math.max(...excess)).toBeLessThan(1e-22);
  }
});

test("a shorter path on a weak rail is found, with the load that slows it", async () => {
  const grid = gridOf("Vd p 0 1; R0 p v0 0.1; R1 p v1 20; I0 v0 0 10m; I1 v1 0 10m");
  const chain = (name, length) =>
    Array.from({ length }, (_, k) => `${name}${k} = BUFF(${k ? name + (k - 1) : "in"})`).join("\n");
  const bench = `INPUT(in)\nOUTPUT(long6)\nOUTPUT(short5)\n${chain("long", 7)}\n${chain("short", 6)}`;
  const graph = graphOf(bench, (name) => grid.tap(name.startsWith("long") ? 0 : 1));
  const study = await studyOf(graph, grid, budgetsOf(grid, 0.01));
  const { path, nominal, allLow, mismatch } = explain(study);
  expect(path.at(-1).pin).toBe("short5");
  expect(path[0].volts).toBeCloseTo(0.8, 9);
  expect(path.reduce((sum, { delay }) => sum + delay, 0) / study.lower).toBeCloseTo(1, 7);
  expect([nominal, mismatch]).toEqual([delayOf(graph), 0]);
  expect(allLow / delayOf(graph, 0.202)).toBeCloseTo(1, 9);
  const [first, second] = await costBySlot(study);
  expect(first).toBe(0);
  expect(second / (study.lower - path.reduce((sum, step) => sum + step.nominal, 0))).toBeCloseTo(1, 1);
});

test("mismatch makes alternating rails the slowest for a chain of inverters", async () => {
  const grid = gridOf("Vd p 0 1; R0 p v0 5; R1 p v1 5; I0 v0 0 10m; I1 v1 0 10m");
  const gates = [0, 1, 2, 3, 4, 5].map((k) => `n${k + 1} = NOT(n${k})`).join("\n");
  const graph = graphOf(`INPUT(n0)\nOUTPUT(n6)\n${gates}`, (name) => grid.tap(name[1] % 2));
  const study = await studyOf(graph, grid, budgetsOf(grid));
  expect([...study.brackets.worst.currents[0]].sort()).toEqual([0, 0.01]);
  expect(study.lower).toBeGreaterThan(explain(study).allLow);
  expect(explain(study).mismatch).toBeGreaterThan(0);
});

test("a search that is stopped at any point leaves a true bracket", async () => {
  const { grid, graph } = randomCase(5);
  const whole = await studyOf(graph, grid, budgetsOf(grid, 0.02));
  for (let calls = 0, stopped = true; stopped; calls++) {
    let left = calls;
    const checkpoint = async () => (left-- > 0 ? Infinity : Promise.reject("stop"));
    const part = await studyOf(graph, grid, budgetsOf(grid, 0.02), { checkpoint });
    expect(part.upper).toBeGreaterThanOrEqual(whole.upper);
    expect(part.lower).toBeLessThanOrEqual(whole.lower);
    stopped = part.stopped;
  }
});

test("a window of one long step on a resistive grid gives the DC answer", async () => {
  const { grid, graph } = randomCase(7);
  const dc = await studyOf(graph, grid, budgetsOf(grid, 0.02));
  const timed = await studyOf(graph, grid, budgetsOf(grid, 0.02), { time: { step: 1e-8, steps: 2 } });
  expect(timed.lower / dc.lower).toBeCloseTo(1, 3);
  expect(timed.upper / dc.upper).toBeCloseTo(1, 3);
});

test.each([1, 0.4])("on a ringing grid no waveform beats the bound, at a duty of %s", async (duty) => {
  const { random, grid, graph } = randomCase(2, "Lp pv yv 0.3n; Rx yv xv 0.2; C1 v0 0 150p");
  const time = { step: 1e-10, steps: 24 };
  const study = await studyOf(graph, grid, budgetsOf(grid, 0.02, duty), { time });
  const replay = async (byLag) => {
    const byLoad = byLag.map((step) => step.map((_, load) => step[study.polytope.load.indexOf(load)]));
    const noise = followed(grid, time.step, byLoad.toReversed()).toReversed();
    const railAt = (rail) =>
      Float64Array.from(
        graph.site,
        (site, vertex) => noise[study.supply.window.lag[vertex]][graph.sites[site]?.[rail] ?? 0],
      );
    const rails = { drop: railAt("supply").map((volts) => -volts), bounce: railAt("ground") };
    return latest(graph, timeGraph(graph, rails, study.mismatch));
  };
  const witness = study.brackets.worst.currents;
  const reached = await replay(witness);
  expect(reached).toBeGreaterThanOrEqual(study.lower);
  expect(reached).toBeLessThanOrEqual(study.upper);
  expect(study.upper / study.lower).toBeLessThan(1.06);
  if (duty === 1) expect(study.lower).toBeGreaterThan(1.01 * (await studyOf(graph, grid, budgetsOf(grid, 0.02))).upper);
  for (let trial = 0; trial < 10; trial++) {
    expect(await replay(witness.map((step) => step.map((amperes) => amperes * (random() < 0.95))))).toBeLessThan(
      study.upper,
    );
  }
});

test("switching windows keep the last cell's current from slowing the first", async () => {
  const grid = gridOf("Vd p 0 1; R0 p v0 5; R1 p v1 0.001; I0 v0 0 10m");
  const gates = Array.from({ length: 30 }, (_, k) => `n${k + 1} = BUFF(n${k})`).join("\n");
  const graph = graphOf(`INPUT(n0)\nOUTPUT(n30)\n${gates}`, (name) => grid.tap(Number(name.slice(1)) <= 5 ? 0 : 1));
  const within = async (owner, period) => {
    const switching = owner && { period, loads: graph.sites.map(({ name }) => (name === owner ? [0] : [])) };
    return studyOf(graph, grid, budgetsOf(grid), { time: { step: 2e-11, steps: 80, switching } });
  };
  const [free, own, far, wrapped] = [
    await within(),
    await within("n3", 3e-9),
    await within("n30", 3e-9),
    await within("n30", 9e-10),
  ];
  expect(free.lower).toBeGreaterThan(1.005 * delayOf(graph));
  expect(own.lower / free.lower).toBeCloseTo(1, 6);
  expect(far.lower).toBe(delayOf(graph));
  expect(far.upper).toBeLessThan(free.lower);
  expect(wrapped.lower).toBeGreaterThan(1.002 * delayOf(graph));
});

test("a rail that may leave the libraries, a short window and overlapping exclusions are refused", async () => {
  const grid = gridOf("Vd p 0 1; R0 p v0 40; I0 v0 0 10m; I1 v0 0 1u");
  const graph = graphOf("INPUT(a)\nOUTPUT(y)\ny = NOT(a)", () => grid.tap(0));
  await expect(studyOf(graph, grid, budgetsOf(grid))).rejects.toThrow(
    /design:3: .*"y" may fall to 0.596 V.*0.7 V to 1.3 V/,
  );
  const long = randomCase(1);
  const time = { step: 1e-11, steps: 3 };
  await expect(studyOf(long.graph, long.grid, budgetsOf(long.grid), { time })).rejects.toThrow(/does not reach back/);
  const sets = [Int32Array.of(0, 1), Int32Array.of(1)];
  expect(refusal(() => withExclusions(budgetsOf(grid), [{ sets }])).code).toBe("overlapping-exclusion");
});
