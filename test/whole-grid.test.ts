// Proofs in time of a grid that is large enough for patches and stored proofs, through the command.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { dice, netlistOf, randomGrid } from "./reference/random.ts";
import { configOf } from "./solvers.ts";
import { gridgate, readCsv, readResult, tempFolder } from "./support.ts";

const GRID = randomGrid(dice(5), { side: 23, decaps: "between", inductors: true, loaded: 1 });
const CURRENTS = { groups: [{ name: "chip", match: "*", max: "60%", balanced: true }] };
const CHECK = { analysis: "vectorless", step: "10ps", window: "1.2ns", instants: "steps" };

async function checked(keys, { netlist = GRID.netlist, currents = CURRENTS, flags = [] } = {}) {
  const cwd = tempFolder({ "g.sp": netlist, "gridgate.yml": configOf({ currents }, { ...CHECK, ...keys }) });
  const run = await gridgate(["check", ...flags], { cwd });
  const [check] = readResult(run.out).grids[0].checks;
  return { ...run, check, rows: readCsv(join(run.out, "g.c0.csv")) };
}

const limitsAt = (volts) => ({ limits: { drop: volts, bounce: volts } });

function expectAbove({ rows }) {
  expect(rows.map(({ node }) => node)).toEqual(exact.rows.map(({ node }) => node));
  expect(Math.min(...rows.map(({ upper }, row) => upper - exact.rows[row].lower))).toBeGreaterThanOrEqual(0);
  expect(Math.max(...rows.map(({ lower }, row) => lower - exact.rows[row].upper))).toBeLessThanOrEqual(1e-6);
}

const exact = await checked({ ...limitsAt("90%"), refine: "all" });
const worst = Math.max(...exact.rows.map(({ upper }) => Number(upper)));
const nightly = await checked(limitsAt(3 * worst), { flags: ["--store-proof"] });

test("a run that stores a proof bounds every node on its own, tightly and with no risk", () => {
  expect([nightly.code, nightly.check.risk, nightly.check.nodes.solved]).toEqual([0, undefined, exact.rows.length]);
  expectAbove(nightly);
  expect(Math.max(...nightly.rows.map(({ upper }, row) => upper - exact.rows[row].lower))).toBeLessThan(0.05 * worst);
});

test("patches settle most nodes, say their risk in every report, and repeat on any number of threads", async () => {
  const [one, two] = await Promise.all(
    ["1", "2"].map((jobs) => checked(limitsAt(3 * worst), { flags: ["--jobs", jobs] })),
  );
  expect(one.code).toBe(0);
  expect(one.check.nodes.solved).toBeLessThan(one.check.nodes.total / 4);
  expect(one.check.risk).toBeGreaterThan(0);
  expect(one.check.risk).toBeLessThanOrEqual(1e-9);
  expectAbove(one);
  expect(two.rows).toEqual(one.rows);
  const read = (name) => readFileSync(join(one.out, name), "utf8");
  for (const text of [one.stdout, read("report.html"), read("report.junit.xml")])
    expect(text).toMatch(/randomised with a risk under \de-10/);
  expect(JSON.parse(read("report.sarif")).runs[0].properties.risk).toBe(one.check.risk);
});

test("shards share the risk, and their merge adds it up", async () => {
  const cwd = tempFolder({
    "g.sp": GRID.netlist,
    "gridgate.yml": configOf({ currents: CURRENTS }, { ...CHECK, window: "3ns", ...limitsAt(4 * worst) }),
  });
  await Promise.all(
    [1, 2].map((shard) => gridgate(["check", "--jobs", "1", "--shard", `${shard}/2`, "--out", `s${shard}`], { cwd })),
  );
  const { code } = await gridgate(["merge", "s1", "s2"], { cwd });
  const [first, second, merged] = ["s1", "s2", "gridgate-out"].map(
    (out) => readResult(join(cwd, out)).grids[0].checks[0].risk,
  );
  expect([code, merged]).toEqual([0, first + second]);
  expect(Math.min(first, second)).toBeGreaterThan(0);
  expect(merged).toBeLessThan(1e-9);
});

test("a gross failure is found among the first few nodes", async () => {
  const found = await checked(limitsAt(worst / 3));
  expect([found.code, found.check.risk]).toEqual([1, undefined]);
  expect(found.check.nodes.solved).toBeLessThanOrEqual(96);
  expectAbove(found);
});

describe("a stored proof", () => {
  const withProof = (keys, options) =>
    checked({ ...limitsAt(1.1 * worst), ...keys }, { ...options, flags: ["--proof", nightly.out] });

  test("of the same grid is carried whole, with no risk", async () => {
    const same = await withProof({ risk: 0 });
    expect([same.code, same.check.risk]).toEqual([0, undefined]);
    expect(same.check.nodes.carried).toBeGreaterThan(0.9 * same.check.nodes.total);
    expect(same.stdout).toMatch(/[\d,]+ carried from a stored proof/);
    expectAbove(same);
  });

  test("does not hide a violation that the edit causes far from the riskiest nodes", async () => {
    const [{ node }] = nightly.rows.toSorted((a, b) => a.upper - b.upper);
    const elements = GRID.elements.map((own) =>
      [own.a, own.b].includes(node) ? { ...own, value: own.kind === "R" ? 1e5 : 1e-18 } : own,
    );
    const { code, rows } = await withProof({}, { netlist: netlistOf(elements, GRID.loads) });
    expect([code, rows.find((row) => row.node === node).verdict]).toEqual([1, "fail"]);
  });

  test("cannot go with a shard", async () => {
    const { code, stderr } = await gridgate(
      ["check", "--shard", "1/2", "--proof", nightly.out, "--out", tempFolder()],
      { cwd: nightly.cwd },
    );
    expect([code, stderr]).toEqual([2, expect.stringContaining("cannot go with shards")]);
  });
});
