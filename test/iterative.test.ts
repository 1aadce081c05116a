import { join } from "node:path";
import { InputError } from "@gridgate/netlist";
import { COLD } from "@gridgate/simulation";
import { expect, test } from "vitest";
import { IS_FULL } from "./reference/depth.ts";
import { unreducedMaximum } from "./reference/lp.ts";
import { nodalModel } from "./reference/nodal.ts";
import { currentsSection, forSeeds, randomGrid, randomGroups } from "./reference/random.ts";
import { configOf, expectOverlap, run, runConfig, withPulses } from "./solvers.ts";
import { fixture, gridgate, readCsv, readResult, tempFolder } from "./support.ts";
import { dataPath, hasShared, readData } from "./third-party.ts";

const SIGN = { drop: -1, bounce: 1, collapse: -1 };
const LOOSE = { drop: 1, bounce: 1, collapse: 1 };
const DIVIDER = "* divider\nV1 p 0 1\nR1 p a 1\nR2 a b 1\nC1 b 0 1p\nI1 a 0 10m\nI2 b 0 10m\n.tran 1p 10p\n.end\n";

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

test("a transient's brackets meet the direct solver's, and are wider by under a hundredth of the tolerance", () =>
  forSeeds(6, async (roll) => {
    const shape = { side: roll.integer(3, 8), decaps: roll.pick(["ground", "between", "series"]), inductors: true };
    const netlist = withPulses(roll, randomGrid(roll, shape).netlist).replace(/^(V\S+ \S+ 0) 1$/m, "$1 SIN(1 0.01 2G)");
    const check = { analysis: "transient", step: 1e-11, window: 2e-10, limits: { ...LOOSE, current: "10mA" } };
    const [[{ rows }], [direct]] = await Promise.all(
      ["iterative", "direct"].map((solver) => run(netlist, { solver }, check)),
    );
    expectOverlap(rows, direct.rows, 1e-12);
    for (const [row, { metric, lower, upper }] of rows.entries()) {
      const added = upper - lower - (direct.rows[row].upper - direct.rows[row].lower);
      expect(added).toBeLessThan(metric === "current" ? 1e-6 : 1e-5);
    }
  }));

test("a response that dies away to nothing is followed to the window's end", () =>
  forSeeds(1, async (roll) => {
    const { netlist } = randomGrid(roll, { side: 5, decaps: "ground", inductors: false });
    const check = { analysis: "vectorless", step: 1e-9, window: 4e-7, limits: LOOSE, nodes: ["vdd_2_2"] };
    const [[found], [direct]] = await Promise.all(
      ["iterative", "direct"].map((solver) => run(netlist, { solver }, check)),
    );
    expect(found.verdict).toBe("pass");
    expectOverlap(found.rows, direct.rows);
  }));

test.each([
  ["micro-ohm straps", "Rs1 vdd_1_1 vdd_2_2 1u\nRs2 vss_0_1 vss_3_2 1u"],
  ["a load behind 100 kiloohm, and a leak", "Rh vdd_1_1 far 100k\nIh far 0 10n\nRl vdd_2_2 vss_2_2 100Meg"],
  ["coils that are all but one", "La vdd_0_0 a 9p\nRa a vdd_3_3 1\nLb vss_0_0 b 9p\nRb b vss_3_3 1\nKab La Lb -0.999"],
  ["a floating piece", "Cf1 vdd_1_1 f1 1f\nRf f1 f2 0.01\nCf2 f2 vss_2_1 1f"],
  ["a varying source between nodes", "Vs vdd_1_1 s SIN(0 2m 2G)\nRs s vdd_2_2 1"],
  // Rounding stops the solves short of their aim here, so the brackets are wider, though within the tolerance.
  ["a board capacitor between the nets", "Cb vdd_1_1 vss_1_1 10u", 5e-4],
])("with %s, both solvers give the same brackets", (_, cards, room = 1e-4) =>
  forSeeds(1, async (roll) => {
    const { netlist } = randomGrid(roll, { side: 4, decaps: "between", inductors: true });
    const text = withPulses(roll, netlist).replace(".end", `${cards}\n.end`);
    const limits = { drop: 0.1, bounce: 0.1, current: "0.1A" };
    const checks = [
      { analysis: "vectorless-dc", limits, refine: "all" },
      ...["transient", "vectorless"].map((analysis) => ({
        analysis,
        step: 1e-11,
        window: 8e-11,
        limits,
        refine: "all",
      })),
    ];
    const [found, direct] = await Promise.all(
      ["iterative", "direct"].map((solver) => run(text, { solver }, ...checks)),
    );
    for (const [check, { rows }] of found.entries()) {
      expectOverlap(rows, direct[check].rows, 1e-10);
      expect(Math.max(...rows.map(({ upper }, row) => upper - direct[check].rows[row].upper))).toBeLessThan(room);
    }
  }),
);

const FIXTURES = ["esd", "leakage", "narrow-wire", "package-resonance", "timing", "transient", "worn-rail"];
if (IS_FULL) FIXTURES.push("healthy");

test.each(FIXTURES)("with no room for a factor, auto iterates to the same verdicts and values on %s", async (name) => {
  const path = join(fixture(name), "gridgate.yml");
  let refusals = 0;
  const refuse = () => {
    refusals++;
    throw new InputError({ code: "grid-too-large", message: "No room." });
  };
  const factorCache = { of: () => ({ ...COLD, dc: refuse, timed: refuse }) };
  const summary = ({ verdict, worst: [{ upper }] }) => [verdict, upper];
  const direct = (await runConfig(path, "direct")).map(summary);
  const fallen = (await runConfig(path, "auto", { factorCache })).map(summary);
  const iterated = (await runConfig(path, "iterative")).map(summary);
  // A discharge has a network of its own, which no maker sees.
  expect(fallen).toEqual(refusals > 0 ? iterated : direct);
  expect(refusals > 0).toBe(name !== "esd");
  expect(iterated.map(([verdict, upper], check) => [verdict, upper / direct[check][1]])).toEqual(
    direct.map(([verdict]) => [verdict, expect.closeTo(1, 3)]),
  );
});

test("a grid too ill-conditioned for a proof is refused", async () => {
  const netlist = "* stiff\nV1 p 0 1\nR1 p a 1e5\nR2 a b 1e-8\nI1 b 0 1u\n.end\n";
  const [check] = await run(netlist, { solver: "iterative" }, { analysis: "static", limits: { drop: 1 } });
  expect(check.diagnostics).toMatchObject([{ code: "not-converged" }]);
});

test.runIf(IS_FULL)("the results do not depend on --jobs", async () => {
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
