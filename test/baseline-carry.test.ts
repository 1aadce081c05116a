import { join } from "node:path";
import { compareRun } from "@gridgate/baseline";
import { Greedy } from "@gridgate/bounds";
import { nameAt } from "@gridgate/netlist";
import { CHANGES, METRICS } from "@gridgate/results";
import { FactorCache, loadConfig, runChecks } from "@gridgate/signoff";
import { expect, test, vi } from "vitest";
import { stringify } from "yaml";
import { check } from "../packages/api/src/public.ts";
import { boundShift } from "../packages/baseline/src/compare/shift.ts";
import { unreducedMaximum } from "./reference/lp.ts";
import { nodalModel } from "./reference/nodal.ts";
import { currentsSection, forSeeds, randomGrid, randomGroups } from "./reference/random.ts";
import { repository, write } from "./repository.ts";
import { tempFolder } from "./support.ts";

vi.mock("../packages/baseline/src/compare/shift.ts", async (original) => {
  const real = await original();
  return { ...real, boundShift: vi.fn(real.boundShift) };
});

const SIGN = { drop: -1, overshoot: 1, bounce: 1, undershoot: -1, collapse: -1 };
const SLACK = 1e-10;

function filesOf({ elements, loads, groups, check, keys }) {
  const cards = [
    ...elements.map(({ kind, a, b, value }, index) => `${kind}${index} ${a} ${b} ${value}`),
    ...loads.map(({ from, to, peak }, index) => `I${index} ${from} ${to} ${peak}`),
  ];
  const checks = [{ name: "c", analysis: "vectorless-dc", nodes: "all", ...check }];
  const grids = [{ name: "g", netlist: "g.sp", currents: currentsSection(loads, groups), checks, ...keys }];
  return { "g.sp": `* grid\n${cards.join("\n")}\n.end\n`, "gridgate.yml": stringify({ version: 1, grids }) };
}

const configOf = (version) => loadConfig(join(tempFolder(filesOf(version)), "gridgate.yml"));

/** A grid with no check yet. It may leak from one net to the other, and has shorts if it has inductors. */
function randomVersion(roll, side, crossing = roll.chance(0.3)) {
  const { elements, loads } = randomGrid(roll, { side, inductors: roll.chance(0.5) });
  if (roll.chance(0.3)) elements.push({ kind: "R", a: "vdd_1_1", b: "vss_1_0", value: roll.around(100, 1e4) });
  const groups = randomGroups(roll, loads, { crossing });
  return { elements: elements.filter(({ kind }) => kind !== "K"), loads, groups };
}

/** Scales some resistors by up to `most` either way, and may strap two nodes together. */
function edited(roll, version, count, most) {
  const elements = [...version.elements];
  const resistors = [...elements.keys()].filter((index) => elements[index].kind === "R");
  for (let edit = 0; edit < count; edit++) {
    const index = roll.pick(resistors);
    elements[index] = { ...elements[index], value: elements[index].value * roll.around(1 / most, most) };
  }
  if (count > 1 && roll.chance(0.3)) elements.push({ kind: "R", a: "vdd_0_0", b: "vdd_2_1", value: 20 / most });
  return { ...version, elements };
}

/** `(node, metric) => value`, by dense analysis and the unreduced LP. */
function truthOf({ elements, loads, groups }) {
  const weights = nodalModel(elements, loads).dc();
  return (node, metric) => {
    const references = metric === "collapse" ? loads.filter(({ from }) => from === node).map(({ to }) => to) : ["0"];
    const signed = (reference) => [weights(node, reference)[0].map((ohms) => SIGN[metric] * ohms)];
    return Math.max(...references.map((reference) => unreducedMaximum(loads, groups, signed(reference))));
  };
}

/** Compares with and without carrying, expects the same of both, and returns the former. */
async function compareBothWays(before, after) {
  vi.clearAllMocks();
  const [config, options] = [configOf(after), { jobs: 1, factorCache: new FactorCache() }];
  const run = await runChecks(config, options);
  const baseline = { kind: "inputs", source: "base", config: configOf(before), identical: [] };
  const cold = await compareRun(run, config, baseline, { ...options, thorough: true, cold: true });
  expect(boundShift).not.toHaveBeenCalled();
  const warm = await compareRun(run, config, baseline, { ...options, thorough: true });
  const outcomeOf = ({ result, details }) => {
    const { nodes, comparison } = result.grids[0].checks[0];
    return [result.verdict, result.baseline.verdict, nodes, comparison.changes, details[0].baseline.change];
  };
  expect(outcomeOf(warm)).toEqual(outcomeOf(cold));
  const [margin, coldMargin] = [warm, cold].map(({ result }) => result.grids[0].checks[0].comparison.margin.before);
  expect(Math.abs(margin - coldMargin)).toBeLessThanOrEqual(before.check.tolerance ?? 1e-3);
  return { ...warm.details[0], verdict: warm.result.baseline.verdict, carried: boundShift.mock.calls.length > 0 };
}

const failingEverywhere = { limits: Object.fromEntries(Object.keys(SIGN).map((metric) => [metric, 1e-6])) };

test("no currents move a claim further than its shift, and after one edit some move it that far", () =>
  forSeeds(12, async (roll) => {
    const edits = roll.pick([1, 1, 3, 18]);
    const before = { ...randomVersion(roll, edits > 3 ? 7 : 4, edits > 1), check: failingEverywhere };
    const after = edited(roll, before, edits, roll.pick([1.5, 100]));
    const [was, is] = [before, after].map(({ elements, loads }) => nodalModel(elements, loads).dc());
    const { circuit } = await compareBothWays(before, after);
    const [[{ polytope }, claims]] = boundShift.mock.calls;
    const { rise, fall } = await boundShift.mock.results[0].value;
    for (let sample = 0; sample < 12; sample++) {
      const claim = roll.integer(0, claims.count - 1);
      const ends = [claims.node[claim], claims.reference[claim]].map((node) => nameAt(circuit.nodes, node));
      const change = is(...ends)[0].map((ohms, load) => claims.sign[claim] * (ohms - was(...ends)[0][load]));
      for (const [bound, sign] of [
        [rise[claim], 1],
        [fall[claim], -1],
      ]) {
        const most = unreducedMaximum(before.loads, before.groups, [change.map((ohms) => sign * ohms)]);
        expect(bound).toBeGreaterThanOrEqual(most - 1e-14);
        if (edits === 1 && new Greedy(polytope).exact) expect(bound).toBeLessThanOrEqual(most * (1 + 1e-6) + 1e-7);
      }
    }
  }));

/** A pair of versions whose limits run through the middle of their values, with a tolerance near their changes. */
function randomPair(roll, side) {
  const grid = randomVersion(roll, side);
  const truth = truthOf(grid);
  const near = (node, metric) => truth(node, metric) * roll.between(0.85, 1);
  const limits = {
    drop: near("vdd_2_2", "drop"),
    bounce: near("vss_2_2", "bounce"),
    collapse: near("vdd_0_0", "collapse"),
  };
  const before = { ...grid, check: { limits, tolerance: limits.drop * roll.around(0.001, 0.03) } };
  return [before, edited(roll, before, roll.integer(1, 4), roll.pick([1.2, 3, 10]))];
}

test("every row's change is that of its true values, carried or cold", async () => {
  const seen = new Set();
  await forSeeds(12, async (roll) => {
    const [before, after] = randomPair(roll, 6);
    const [was, is] = [truthOf(before), truthOf(after)];
    const { table, baseline, circuit, carried } = await compareBothWays(before, after);
    if (!carried) return;
    const { tolerance } = before.check;
    for (let row = 0; row < table.count; row++) {
      const isCommon = [undefined, "unchanged"].includes(CHANGES[baseline.change[row]]);
      if (!roll.chance(isCommon ? 0.15 : 0.5)) continue;
      const [node, metric, limit] = [
        nameAt(circuit.nodes, table.node[row]),
        METRICS[table.metric[row]],
        table.limit[row],
      ];
      const [past, now] = [was(node, metric), is(node, metric)];
      for (const [{ lower, upper }, value] of [
        [baseline, past],
        [table, now],
      ]) {
        expect(lower[row]).toBeLessThanOrEqual(value + SLACK);
        expect(upper[row]).toBeGreaterThanOrEqual(value - SLACK);
      }
      const moved = Math.abs(now - past) <= tolerance ? "unchanged" : now > past ? "worse" : "better";
      const change = now > limit ? (past > limit ? moved : "new") : past > limit ? "fixed" : undefined;
      const isAtEdge = change === "unchanged" && Math.abs(now - past) > tolerance * (1 - 1 / 512);
      if (!isAtEdge) expect(CHANGES[baseline.change[row]], `${node} ${metric}`).toBe(change);
      seen.add(change);
    }
  });
  expect([...seen].sort()).toEqual(["better", "fixed", "new", "unchanged", "worse", undefined]);
});

test("limits, waivers and tolerances may differ between the sides", () =>
  forSeeds(10, async (roll) => {
    const [before, after] = randomPair(roll, 6).map((version) => {
      const { limits, tolerance } = version.check;
      const drop = limits.drop * roll.pick([1, 1, 0.9, 1.1]);
      const waiver = { nodes: roll.pick(["vdd*", "vdd_1*"]), metric: "drop", ceiling: 1.1 * drop, reason: "Known." };
      const check = {
        limits: { ...limits, drop },
        tolerance: tolerance * roll.pick([1, 3]),
        refine: roll.pick(["verdict", "verdict", "all"]),
        waivers: roll.chance(0.6) ? [waiver] : [],
      };
      return { ...version, check };
    });
    await compareBothWays(before, after);
  }));

const withCheck = (keys) => (version) => ({ ...version, check: { ...version.check, ...keys } });
const withKeys = (keys) => (version) => ({ ...version, keys });
const withElement = (element) => (version) => ({ ...version, elements: [...version.elements, element] });
const withFirstLoad = (change) => (version) => ({
  ...version,
  loads: version.loads.map((load, index) => (index === 0 ? { ...load, ...change(load) } : load)),
});
const withModes = (most) => (version) => {
  const groups = [0, 1, 2].map((load) => ({ name: `b${load}`, match: `I${load}` }));
  return withKeys({ currents: { groups, modes: { blocks: "*", exclusions: [{ blocks: "*", most }] } } })(version);
};
const same = (version) => version;
const both = (change) => [change, change];

test.each([
  ["a decap", true, same, withElement({ kind: "C", a: "vdd_1_1", b: "0", value: 1e-12 })],
  ["a strap removed", true, withElement({ kind: "R", a: "vdd_1_1", b: "vdd_3_2", value: 1 }), same],
  ["the same modes", true, ...both(withModes(1))],
  [
    "a mean over unlimited time",
    true,
    ...both(withCheck({ analysis: "vectorless", step: 1e-11, window: "steady", measure: "mean" })),
  ],
  ["other modes", false, withModes(1), withModes(2)],
  ["a larger load", false, same, withFirstLoad(({ peak }) => ({ peak: 3 * peak }))],
  ["a load moved", false, same, withFirstLoad(() => ({ from: "vdd_3_3" }))],
  ["a new node", false, same, withElement({ kind: "R", a: "vdd_1_1", b: "stub", value: 1 })],
  ["a new short", false, same, withElement({ kind: "V", a: "vdd_1_1", b: "vdd_1_2", value: 0 })],
  ["another scope", false, same, withCheck({ nodes: ["vdd*"] })],
  ["the riskiest nodes", false, ...both(withCheck({ nodes: { riskiest: 20 } }))],
  ["a limit on currents", false, ...both(withCheck({ limits: { drop: 1e-6, current: 1e-4 } }))],
  ["the iterative solver", false, withKeys({ solver: "iterative" }), same],
])("with %s, whether brackets are carried is %s", (_, carries, past, now) =>
  forSeeds(1, async (roll) => {
    const version = { ...randomVersion(roll, 4), check: { ...failingEverywhere, tolerance: 1e-4 } };
    expect((await compareBothWays(past(version), now(edited(roll, version, 1, 3)))).carried).toBe(carries);
  }),
);

test("against a git ref, a rise just past the tolerance is found among old violations", () =>
  forSeeds(1, async (roll) => {
    const grid = { ...randomVersion(roll, 10, false), check: { limits: { drop: 1e-6 }, tolerance: 1e-3 } };
    // The stub's drop is its neighbour's plus a millivolt for each ohm, and no other node's depends on its resistor.
    const stub = { from: "stub", to: "0", peak: 1e-3, duty: 1, draws: true, returns: false };
    const filesWith = (value) =>
      filesOf(withElement({ kind: "R", a: "vdd_9_9", b: "stub", value })({ ...grid, loads: [...grid.loads, stub] }));
    const root = repository(filesWith(1));
    for (const [ohms, verdict, worse] of [
      [1.99, "pass", 0],
      [2.01, "fail", 1],
    ]) {
      write(root, filesWith(ohms));
      vi.clearAllMocks();
      const { baseline, grids } = await check({ config: join(root, "gridgate.yml"), baseline: "main" });
      const { nodes, comparison } = grids[0].checks[0];
      expect([baseline.verdict, comparison.changes]).toMatchObject([
        verdict,
        { worse, unchanged: nodes.failed - worse },
      ]);
      expect(boundShift).toHaveBeenCalledOnce();
    }
  }));
