import { parseCircuit } from "@gridgate/netlist";
import { afterAll, expect, test, vi } from "vitest";
import { forSeeds, randomGrid } from "../../../test/reference/random.ts";

// The package's test files share their modules, so this one loads copies of its own to spy on.
vi.resetModules();
const sparse = await import("@gridgate/sparse");
const [factorize, modify] = [vi.fn(sparse.factorize), vi.fn(sparse.modify)];
vi.doMock("@gridgate/sparse", () => ({ ...sparse, factorize, modify }));
const { buildGrid, buildRlcNetwork, COLD, dcCurrents, dcNoise, FactorCache, FixedSteps, noiseAt } = await import(
  "../src/index.ts"
);
afterAll(() => {
  vi.doUnmock("@gridgate/sparse");
  vi.resetModules();
});

const gridOf = (netlist) => buildGrid(parseCircuit(netlist));
const mesh = (roll) =>
  randomGrid(roll, { side: 8, decaps: roll.pick(["ground", "between"]), inductors: false }).netlist;

/** How the factors of some work were made, the updates first. */
async function waysOf(work) {
  vi.clearAllMocks();
  const value = await work();
  const updates = modify.mock.results.filter((result) => result.value).map(() => "updated");
  return { value, ways: [...updates, ...factorize.mock.calls.map(([, like]) => (like ? "ordered" : "cold"))] };
}

/** Rewrites `count` of the cards that match, evenly spread. */
function edit(netlist, pattern, count, rewrite) {
  const lines = netlist.split("\n");
  const places = [...lines.keys()].filter((index) => pattern.test(lines[index]));
  for (let k = 0; k < count; k++) {
    const place = places[Math.floor(((k + 0.5) * places.length) / count)];
    lines[place] = rewrite(...lines[place].split(" "));
  }
  return lines.join("\n");
}

const WIRE = /^R\S+ v.._\S+ v.._/;
const times = (factor) => (name, a, b, value) => `${name} ${a} ${b} ${factor() * value}`;
const adding = (card) => (netlist) => netlist.replace(".end", `${card}\n.end`);

/** Each edit, and how it should be met at DC and in time. */
const EDITS = {
  "a load": [adding("Inew vdd_1_1 0 1m"), [], []],
  "ten wires": [
    (text, roll) =>
      edit(
        text,
        WIRE,
        10,
        times(() => roll.around(0.01, 100)),
      ),
    ["updated"],
    ["updated"],
  ],
  "a pad's resistor": [
    (text) =>
      edit(
        text,
        /^R.*bump/,
        1,
        times(() => 3),
      ),
    ["updated"],
    ["updated"],
  ],
  "wires doubled up": [
    (text) => edit(text, WIRE, 5, (...card) => `${card.join(" ")}\n${card[0]}x ${card[2]} ${card[1]} 1`),
    ["updated"],
    ["updated"],
  ],
  "a wire removed": [(text) => text.replace(/^R\S+ vdd_4_4 vdd_4_3 .*\n/m, ""), ["updated"], ["updated"]],
  "many wires": [
    (text) =>
      edit(
        text,
        WIRE,
        60,
        times(() => 0.5),
      ),
    ["ordered"],
    ["ordered"],
  ],
  "a decap": [
    (text) =>
      edit(
        text,
        /^C/,
        1,
        times(() => 2),
      ),
    [],
    ["ordered"],
  ],
  "a new node": [adding("Rnew vdd_1_1 new 1\nInew new 0 1m"), ["cold"], ["cold"]],
};

const inTime = (maker, grid) => maker.timed(buildRlcNetwork(grid), 1.5e-12);

function byNode(grid, system) {
  if (system.dynamics) {
    const steps = new FixedSteps(system);
    for (let step = 0; step < 8; step++) steps.step((rhs) => void rhs[system.rowOf[grid.loads.from[0]]]++);
    return Array.from(system.rowOf, (row) => noiseAt(steps.noise, row));
  }
  const noise = dcNoise(grid, system, dcCurrents(grid));
  return Array.from(system.rowOf, (row) => noiseAt(noise, row));
}

function expectAsCold(grid, warm, cold, exactly) {
  const [found, wanted] = [byNode(grid, warm), byNode(grid, cold)];
  const error = Math.max(...found.map((volts, node) => Math.abs(volts - wanted[node])));
  const allowed = 4 * (warm.rounding + cold.rounding) + 1e-14;
  expect(error).toBeLessThanOrEqual(exactly ? 0 : allowed * Math.max(...wanted.map(Math.abs)));
}

test.each(Object.keys(EDITS))("after %s, a system is made the cheapest way and solves as a cold one does", (name) =>
  forSeeds(4, async (roll) => {
    const [change, ...expected] = EDITS[name];
    const netlist = mesh(roll);
    const [before, after] = [gridOf(netlist), gridOf(change(netlist, roll))];
    for (const [index, make] of [(maker, grid) => maker.dc(grid), inTime].entries()) {
      const maker = new FactorCache().of("g");
      make(maker, before);
      const { value, ways } = await waysOf(() => make(maker, after));
      expect(ways).toEqual(expected[index]);
      expectAsCold(after, value, make(COLD, after), ways[0] !== "updated");
    }
  }),
);

test("an update that loses digits gives way to a new factor", async () => {
  const deck = (ohms) => `* chain\nV1 p 0 1\nR1 p a ${ohms}\nR2 a b 1.3\nR3 b c 0.7\nI1 c 0 1m\n.end\n`;
  const maker = new FactorCache().of("g");
  maker.dc(gridOf(deck(1.1e-8)));
  const grid = gridOf(deck(3.7));
  const { value, ways } = await waysOf(() => maker.dc(grid));
  expect(ways).toEqual(["updated", "ordered"]);
  expect(Math.min(...byNode(grid, value))).toBeCloseTo(-5.7e-3, 15);
});

test("an update that is wrong only between two free rows is refused", async () => {
  const deck = (ohms) => `* chain\nV1 p 0 1\nR1 p a 1\nR2 a b ${ohms}\nI1 b 0 1m\n.end\n`;
  const maker = new FactorCache().of("g");
  maker.dc(gridOf(deck(1)));
  modify.mockImplementationOnce((factor) => factor);
  const grid = gridOf(deck(4));
  expect(Math.min(...byNode(grid, maker.dc(grid)))).toBeCloseTo(-5e-3, 15);
});

test("an updated system reports the rounding that the update left", () => {
  const deck = (ohms) => `* chain\nV1 p 0 1\nR1 p a ${ohms}\nR2 a b 1.3\nR3 b c 0.7\nI1 c 0 1m\n.end\n`;
  const maker = new FactorCache().of("g");
  maker.dc(gridOf(deck(1.1e-3)));
  const grid = gridOf(deck(3.7));
  const system = maker.dc(grid);
  const error = Math.abs(Math.min(...byNode(grid, system)) / -5.7e-3 - 1);
  expect(error).toBeGreaterThan(1e-14);
  expect(error).toBeLessThanOrEqual(4 * system.rounding);
});

test.each(["L1 p a 2n", "L1 p a 1n\nK1 L1 L2 0.5"])("a system in time is rebuilt after the edit %j", (cards) => {
  const deck = (own) => `* package\nV1 p 0 1\n${own}\nL2 p b 1n\nR1 a b 1\nC1 a 0 1p\nI1 a 0 1m\n.end\n`;
  const maker = new FactorCache().of("g");
  inTime(maker, gridOf(deck("L1 p a 1n")));
  const grid = gridOf(deck(cards));
  expectAsCold(grid, inTime(maker, grid), inTime(COLD, grid), true);
});
