// Small circuits, which a dense reference can solve, are sent down the path of large ones.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { check } from "../packages/api/src/check.ts";
import { WholeGrid } from "../packages/signoff/src/vectorless/whole-grid.ts";
import { unreducedMaximum } from "./reference/lp.ts";
import { nodalModel, TICKS } from "./reference/nodal.ts";
import { currentsSection, forSeeds, netlistOf, randomGrid, randomGroups } from "./reference/random.ts";
import { randomTrial } from "./reference/trials.ts";
import { configOf, run } from "./solvers.ts";
import { readCsv, tempFolder } from "./support.ts";

vi.mock("../packages/signoff/src/vectorless/whole-grid.ts", async (original) => ({
  ...(await original()),
  isLarge: ({ check: { refine } }) => refine === "verdict",
}));
// Under these loose limits, any bound would do.
const { boundSome } = WholeGrid.prototype;
vi.spyOn(WholeGrid.prototype, "boundSome").mockImplementation(function (ranked, most) {
  return boundSome.call(this, ranked, most, "least");
});
// Past the verdict, a small grid would have every node solved after all.
vi.spyOn(WholeGrid.prototype, "refine").mockImplementation(async () => {});
// A bracket's lower end would hide an upper bound that is too low.
vi.spyOn(WholeGrid.prototype, "bracket").mockImplementation(async function (probes) {
  for (const probe of probes) this.brackets.solved[probe] = 1;
});

const STEP = 10e-12;
const SIGN = { drop: -1, overshoot: 1, bounce: 1, undershoot: -1, collapse: -1 };
const LIMITS = Object.fromEntries(Object.keys(SIGN).map((metric) => [metric, "90%"]));
const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

function anyGrid(roll, side) {
  const grid = randomGrid(roll, {
    side,
    decaps: roll.pick(["ground", "between", "series"]),
    inductors: roll.chance(0.7),
  });
  const charge = roll.chance(0.5);
  for (const load of charge ? grid.loads : []) load.duty = roll.pick([1, 0.3, 0.12]);
  return { ...grid, groups: randomGroups(roll, grid.loads, { crossing: roll.chance(0.3), charge }) };
}

/** The unreduced LP of a row at some phases, on weights from the dense reference. */
function truthOf({ elements, loads, groups }, steps, ticks) {
  const weightsOf = nodalModel(elements, loads).window(STEP, steps);
  return ({ node, metric }) => {
    const references = metric === "collapse" ? loads.filter(({ from }) => from === node).map(({ to }) => to) : ["0"];
    const at = (reference, tick) =>
      weightsOf(node, reference, tick).map((lag) => lag.map((ohms) => SIGN[metric] * ohms));
    return Math.max(
      ...references.flatMap((reference) => ticks.map((tick) => unreducedMaximum(loads, groups, at(reference, tick)))),
    );
  };
}

test("on resonant networks a quick bound is never low, and usually within a few percent", async () => {
  const ratios = [];
  await forSeeds(40, async (roll) => {
    const { netlist, grid, check: settings, truth } = randomTrial(roll, "vectorless");
    const [{ rows }] = await run(netlist, grid, { ...settings, refine: "verdict" });
    const [low] = truth();
    expect(rows[0].upper).toBeGreaterThanOrEqual(low * (1 - 1e-6) - 1e-8);
    ratios.push(rows[0].upper / low);
  });
  expect(median(ratios)).toBeLessThan(1.03);
});

test("under any budgets a quick bound holds the unreduced LP at every phase", async () => {
  const ratios = [];
  await forSeeds(9, async (roll) => {
    const [grid, steps] = [anyGrid(roll, 3), roll.integer(1, 30)];
    const settings = { analysis: "vectorless", step: STEP, window: steps * STEP, limits: LIMITS };
    const [{ rows }] = await run(grid.netlist, { currents: currentsSection(grid.loads, grid.groups) }, settings);
    const truth = truthOf(grid, steps, [1, roll.integer(1, TICKS / 8), roll.integer(1, TICKS), TICKS]);
    for (const row of rows.filter(() => roll.chance(6 / rows.length))) {
      const volts = truth(row);
      expect(row.upper).toBeGreaterThanOrEqual(volts - 1e-8);
      // A row with next to no noise has only the bound's fixed slack.
      if (volts > Math.max(...rows.map(({ upper }) => upper)) / 10) ratios.push(row.upper / volts);
    }
  });
  expect(median(ratios)).toBeLessThan(1.5);
});

test("a carried bound holds the unreduced LP of the edited grid, whatever was edited or renumbered", async () => {
  let carried = 0;
  await forSeeds(4, async (roll) => {
    const [grid, steps, instants] = [anyGrid(roll, 5), roll.integer(1, 8), roll.pick(["all", "steps"])];
    const settings = {
      analysis: "vectorless",
      step: STEP,
      window: steps * STEP,
      instants,
      nodes: "all",
      limits: { drop: "90%", bounce: "90%" },
    };
    const folder = tempFolder();
    const runOn = ({ elements, loads, groups }, keys, options) => {
      writeFileSync(join(folder, "g.sp"), netlistOf(elements, loads));
      writeFileSync(
        join(folder, "gridgate.yml"),
        configOf({ currents: currentsSection(loads, groups) }, { ...settings, ...keys }),
      );
      return check({ config: join(folder, "gridgate.yml"), out: join(folder, "out"), ...options });
    };
    await runOn(grid, { refine: "all" });
    const elements = grid.elements.map((own) =>
      "RC".includes(own.kind) && roll.chance(0.1) ? { ...own, value: own.value * roll.around(0.5, 3) } : own,
    );
    const factor = roll.pick([1, 1.3]);
    const edited = {
      elements: [...elements.toReversed(), { kind: "R", a: "vdd_0_0", b: "new", value: 1 }],
      loads: grid.loads.map((load) => ({ ...load, peak: factor * load.peak })),
      groups: grid.groups.map((group) => ({
        ...group,
        max: group.max.map((cap) => factor * cap),
        average: group.average.map((cap) => factor * cap),
      })),
    };
    const result = await runOn(edited, {}, { proof: join(folder, "out") });
    const [{ nodes, risk }] = result.grids[0].checks;
    expect(nodes.carried + nodes.solved).toBe(nodes.total);
    expect(risk).toBeLessThan(1e-9);
    carried += nodes.carried;
    const truth = truthOf(edited, steps, instants === "all" ? [1, roll.integer(1, TICKS), TICKS] : [TICKS]);
    for (const row of readCsv(join(folder, "out", "g.c0.csv")).filter(() => roll.chance(0.3)))
      expect(Number(row.upper)).toBeGreaterThanOrEqual(truth(row) - 1e-8);
  });
  expect(carried).toBeGreaterThan(20);
});

const rewrite = (name, from, to) => (folder) =>
  writeFileSync(join(folder, name), readFileSync(join(folder, name), "utf8").replace(from, to));
const copyIn = (folder) => readdirSync(folder).find((name) => name.endsWith(".input"));

test.each([
  ["its folder holds no report", (folder) => rmSync(folder, { recursive: true })],
  ["its report is damaged", rewrite("result.json", "{", "")],
  ["g.c0.proof is missing or damaged", rewrite("g.c0.proof", "{", "")],
  ["it was not made by gridgate", rewrite("g.c0.proof", '"gridgate":"', '"gridgate":"1')],
  ["its files do not have the hashes", rewrite("g.c0.csv", /,0\.\d+,0\.\d+,/, ",0.0,0.0,")],
  ["its files do not have the hashes", rewrite("result.json", "60%", "90%")],
  ["its copies of the grid's files are missing or changed", (folder) => rewrite(copyIn(folder), "b 1", "b 2")(folder)],
  ["it has no check of this name", undefined, { name: "other" }],
  ["it has another step, window, measure or instants", undefined, { instants: "all" }],
  ["it has another step, window, measure or instants", undefined, { window: "60ps" }],
  ["carrying it takes a risk above 0", undefined, { risk: 0 }],
  ['the group "chip" is gone', undefined, {}, {}],
])("a stored proof is not used if %s", async (cause, damage, keys = {}, currents = undefined) => {
  const settings = { analysis: "vectorless", step: "10ps", window: "50ps", instants: "steps", limits: { drop: "50%" } };
  const groups = [{ name: "chip", match: "*", max: "60%" }];
  const deck = "* rail\nV1 p 0 1\nR1 p a 1\nR2 a b 1\nC1 b 0 1p\nI1 a 0 1m\nI2 b 0 1m\n";
  const before = tempFolder({ "g.sp": deck, "gridgate.yml": configOf({ currents: { groups } }, settings) });
  const [config, proof] = [join(before, "gridgate.yml"), join(before, "out")];
  await check({ config, out: proof, storeProof: true });
  damage?.(proof);
  writeFileSync(join(before, "g.sp"), deck.replace("a b 1", "a b 3"));
  writeFileSync(config, configOf({ currents: currents ?? { groups } }, { ...settings, ...keys }));
  const [{ verdict, nodes, diagnostics }] = (await check({ config, proof })).grids[0].checks;
  expect([verdict, nodes.carried, nodes.solved]).toEqual(["pass", undefined, 2]);
  expect(diagnostics.map(({ message }) => message)).toContainEqual(expect.stringContaining(`not used, as ${cause}`));
});
