import { join } from "node:path";
import { nameAt } from "@gridgate/netlist";
import { loadConfig, METRICS, runChecks } from "@gridgate/signoff";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { unreducedMaximum } from "./reference/lp.ts";
import { nodalModel } from "./reference/nodal.ts";
import { currentsSection, forSeeds, randomGrid, randomGroups } from "./reference/random.ts";
import { gridgate, readCsv, readResult, tempFolder } from "./support.ts";
import { dataPath, hasShared, readData } from "./third-party.ts";

const SIGN = { drop: -1, bounce: 1, collapse: -1 };
const LOOSE = { drop: 1, bounce: 1, collapse: 1 };
const DIVIDER = "* divider\nV1 p 0 1\nR1 p a 1\nR2 a b 1\nC1 b 0 1p\nI1 a 0 10m\nI2 b 0 10m\n.tran 1p 10p\n.end\n";

const configOf = (grid, ...checks) =>
  stringify({
    version: 1,
    grids: [
      { name: "g", netlist: "g.sp", ...grid, checks: checks.map((check, index) => ({ name: `c${index}`, ...check })) },
    ],
  });

async function run(netlist, grid, ...checks) {
  const folder = tempFolder({ "g.sp": netlist, "gridgate.yml": configOf(grid, ...checks) });
  const { result, details } = await runChecks(loadConfig(join(folder, "gridgate.yml")));
  return result.grids[0].checks.map((check) => {
    const { table, circuit } = details.find((detail) => detail.check === check.name) ?? {};
    const rows = Array.from(table?.node ?? [], (node, row) => ({
      node: nameAt(circuit.nodes, node),
      metric: METRICS[table.metric[row]],
      lower: table.lower[row],
      upper: table.upper[row],
    }));
    return { ...check, rows };
  });
}

function scenario(roll, side) {
  const { netlist, loads, elements } = randomGrid(roll, {
    side,
    decaps: "ground",
    inductors: roll.chance(0.5),
    loaded: 0.3,
  });
  const groups = randomGroups(roll, loads, { crossing: roll.chance(0.3) });
  const currents = currentsSection(loads, groups);
  return { loads, groups, elements, solve: (solver, ...checks) => run(netlist, { currents, solver }, ...checks) };
}

/** The slack is far below the iterative solver's error, so a bracket that left that out would fail. */
function expectOverlap(rows, exact) {
  expect(rows).toHaveLength(exact.length);
  const gaps = rows.map((row, index) => Math.max(row.lower - exact[index].upper, exact[index].lower - row.upper));
  expect(Math.max(...gaps)).toBeLessThanOrEqual(1e-13);
}

test("static brackets hold the direct solver's values, and are under a microvolt wide", () =>
  forSeeds(8, async (roll) => {
    const { solve } = scenario(roll, roll.integer(2, 16));
    const check = { analysis: "static", nodes: "all", limits: LOOSE };
    const [[{ rows }], [direct]] = [await solve("iterative", check), await solve("direct", check)];
    expectOverlap(rows, direct.rows);
    const widest = Math.max(...rows.map((row) => row.upper - row.lower));
    expect(widest).toBeGreaterThan(0);
    expect(widest).toBeLessThan(1e-6 * 4.001 * Math.max(...rows.map((row) => row.upper)));
  }));

test("a limit inside a static bracket is undecided", async () => {
  const checks = [0.03 - 1e-7, 0.03 - 1e-8, 0.03 + 1e-8, 0.03 + 1e-7].map((drop) => ({
    analysis: "static",
    limits: { drop },
  }));
  const results = await run(DIVIDER, { solver: "iterative" }, ...checks);
  expect(results.map(({ verdict }) => verdict)).toEqual(["fail", "undecided", "undecided", "pass"]);
});

test("vectorless brackets hold the unreduced LP, and the direct solver's, whether solved or screened", () =>
  forSeeds(4, async (roll) => {
    const { loads, groups, elements, solve } = scenario(roll, roll.integer(7, 9));
    const check = { analysis: "vectorless-dc", nodes: "all", limits: LOOSE };
    const everyNode = { ...check, refine: "all", tolerance: 1e-5 };
    const [exact] = await solve("direct", { ...everyNode, tolerance: 1e-9 });
    const worst = Math.max(...exact.rows.map((row) => row.upper));
    const limited = (share) => ({
      ...check,
      limits: { drop: share * worst, bounce: share * worst, collapse: share * worst },
    });
    const [solved, passing, failing] = await solve("iterative", everyNode, limited(1.02), limited(0.98));
    expect([passing.verdict, failing.verdict]).toEqual(["pass", "fail"]);
    for (const { rows } of [solved, passing, failing]) expectOverlap(rows, exact.rows);
    expect(Math.max(...solved.rows.map((row) => row.upper - row.lower))).toBeLessThanOrEqual(1e-5);

    const weightsOf = nodalModel(elements, loads).dc();
    for (const { node, metric, lower, upper } of solved.rows.filter(
      (row) => row.metric !== "collapse" && roll.chance(0.04),
    )) {
      const weights = weightsOf(node, "0").map((step) => step.map((ohms) => SIGN[metric] * ohms));
      const truth = unreducedMaximum(loads, groups, weights);
      expect(Math.max(lower - truth, truth - upper)).toBeLessThanOrEqual(1e-10);
    }
  }));

test("checks that iteration cannot prove are refused at the solver key, and the others still run", async () => {
  const limits = { drop: 0.1 };
  const results = await run(
    DIVIDER,
    { solver: "iterative" },
    { analysis: "transient", limits },
    { analysis: "vectorless", step: 1e-12, window: 1e-11, limits },
    { analysis: "static", limits: { current: "1A" } },
    { analysis: "vectorless-dc", limits: { current: "1A" } },
    { analysis: "vectorless", step: 1e-12, window: "steady", measure: "mean", limits },
  );
  expect(results.pop().verdict).toBe("pass");
  for (const { diagnostics } of results) expect(diagnostics).toMatchObject([{ code: "needs-direct-solver", line: 5 }]);
});

test("a grid too ill-conditioned for a proof is refused", async () => {
  const netlist = "* stiff\nV1 p 0 1\nR1 p a 1e5\nR2 a b 1e-8\nI1 b 0 1u\n.end\n";
  const [check] = await run(netlist, { solver: "iterative" }, { analysis: "static", limits: { drop: 1 } });
  expect(check.diagnostics).toMatchObject([{ code: "not-converged" }]);
});

test("the results do not depend on --jobs", async () => {
  const { cwd } = await gridgate(["generate", ".", "--nodes", "100000"]);
  const grid = {
    netlist: join(cwd, "grid.sp"),
    solver: "iterative",
    currents: { groups: [{ name: "a", match: "*", max: "35%" }] },
  };
  const config = configOf(grid, {
    analysis: "vectorless-dc",
    limits: { drop: "5%" },
    nodes: { riskiest: 32 },
    refine: "all",
    tolerance: 1e-9,
  });
  const [one, two] = await Promise.all(
    ["1", "2"].map((jobs) => gridgate(["check", "--jobs", jobs], { cwd: tempFolder({ "gridgate.yml": config }) })),
  );
  expect(readResult(two.out).grids[0].checks[0].nodes).toMatchObject({ passed: 32, solved: 32 });
  expect(readCsv(join(two.out, "g.c0.csv"))).toEqual(readCsv(join(one.out, "g.c0.csv")));
});

test.skipIf(!hasShared)("every bracket of ibmpg1 is within 10 uV of the published solution", async () => {
  const grid = { netlist: dataPath("ibmpg/ibmpg1.spice.gz"), solver: "iterative" };
  const [{ rows }] = await run("", grid, { analysis: "static", nodes: "all", limits: { drop: 1, bounce: 1 } });
  const lines = readData("ibmpg/ibmpg1.solution.gz").trim().split("\n");
  const published = new Map(lines.map((line) => line.trim().split(/\s+/)));
  const errors = rows.flatMap(({ node, metric, lower, upper }) =>
    [lower, upper].map((end) => Math.abs((metric === "drop" ? 1.8 - end : end) - published.get(node))),
  );
  expect(rows).toHaveLength(published.size - 1);
  expect(Math.max(...errors)).toBeLessThan(10e-6);
});

test("probe prints an estimate and no verdict, and refuses bad input with exit 2", async () => {
  const cwd = tempFolder({ "g.sp": DIVIDER });
  const [found, ...refused] = await Promise.all(
    [["B"], ["bb"], ["b", "--at", "soon"], ["b", "--tolerance", "0"]].map((args) =>
      gridgate(["probe", "g.sp", ...args], { cwd }),
    ),
  );
  const [, low, high] = /99% confidence interval: (\S+) V to (\S+) V/.exec(found.stdout).map(Number);
  expect([found.code, low <= 0.97, high >= 0.97, high - low < 1.02e-3]).toEqual([0, true, true, true]);
  expect(found.stdout).toMatch(
    /^b at DC: about .*below its nominal 1 V\n.*\nThis is an estimate, not a bound or a verdict/,
  );
  expect(refused.map(({ code }) => code)).toEqual([2, 2, 2]);
  expect(refused.map(({ stderr }) => /nearest names are b|--at must|--tolerance must/.test(stderr))).toEqual([
    true,
    true,
    true,
  ]);
});
