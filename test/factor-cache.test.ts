import { join } from "node:path";
import { factorize, modify } from "@gridgate/sparse";
import { expect, test, vi } from "vitest";
import { check } from "../packages/api/src/public.ts";
import { forSeeds, randomGrid } from "./reference/random.ts";
import { repository, write } from "./repository.ts";

vi.mock("@gridgate/sparse", async (original) => {
  const real = await original();
  return { ...real, factorize: vi.fn(real.factorize), modify: vi.fn(real.modify) };
});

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

test("a comparison with a git ref factors once, and finds there what a cold run does", () =>
  forSeeds(1, async (roll) => {
    const netlist = mesh(roll);
    const checks = [{ name: "c", analysis: "static", limits: { drop: "1mV" } }];
    const config = JSON.stringify({ version: 1, grids: [{ name: "g", netlist: "g.sp", checks }] });
    const root = repository({ "g.sp": netlist, "gridgate.yml": config });
    const options = { config: join(root, "gridgate.yml") };
    const [cold] = (await check(options)).grids[0].checks[0].worst;
    write(root, {
      "g.sp": edit(
        netlist,
        WIRE,
        10,
        times(() => 50),
      ),
    });
    const { value, ways } = await waysOf(() => check({ ...options, baseline: "main" }));
    expect(ways).toEqual(["updated", "cold"]);
    const { margin, edits } = value.grids[0].checks[0].comparison;
    expect(margin.before).toBeCloseTo(cold.limit - cold.upper, 13);
    expect(margin.after).toBeLessThan(margin.before - 1e-5);
    expect(edits[0]).toMatchObject({ kind: "resistor", action: "changed" });
  }));
