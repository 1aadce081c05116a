import { findName, parseCircuit } from "@gridgate/netlist";
import { buildDcSystem, buildGrid, dcNoise, FIXED, terminalsOf } from "@gridgate/simulation";
import { expect, test } from "vitest";
import { LeakageNoise } from "../src/index.ts";

function build(cards, spread, statistics) {
  const grid = buildGrid(parseCircuit(`* deck\n${cards.join("\n")}\n.end\n`, "deck.sp"));
  const system = buildDcSystem(grid);
  const mean = grid.loads.peak;
  const leakage = { share: 0.99, shared: 0, distribution: "lognormal", ...statistics, mean, spread: mean.map(spread) };
  const noise = new LeakageNoise(system, terminalsOf(system, grid.loads), leakage);
  const row = (name) => (name === "0" ? FIXED : system.rowOf[findName(grid.circuit.nodes, name)]);
  const drop = (name) => noise.settle({ from: Int32Array.of(row(name)), to: Int32Array.of(FIXED) })[0][0].upper;
  /** The drop at a node per ampere of each load, from a forward solve of each. */
  const ohms = (name) =>
    mean.map(
      (_, load) =>
        -dcNoise(
          grid,
          system,
          mean.map((_, other) => Number(other === load)),
        )[row(name)],
    );
  return { noise, leakage, row, drop, ohms };
}

function mesh(net, side, pad) {
  const cards = [`V${net} ${net}pad 0 ${pad}`, `R${net} ${net}pad ${net}0 0.05`];
  for (let site = 0; site < side * side; site++) {
    if (site % side > 0) cards.push(`R${net}h${site} ${net}${site - 1} ${net}${site} ${1 + (site % 7) / 3}`);
    if (site >= side) cards.push(`R${net}v${site} ${net}${site - side} ${net}${site} ${1 + (site % 5) / 2}`);
  }
  return cards;
}

function normals(seed) {
  let state = seed;
  const uniform = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

const lognormal = (spread, score) => Math.exp(score * Math.sqrt(Math.log1p(spread ** 2))) / Math.hypot(1, spread);
const Z99 = 2.3263478740408408;
const ONE = ["V1 p 0 1", "R1 p a 2", "I1 a 0 10m"];

test("one lognormal load gives its own percentile, also beside a steady load or times the die's factor", () => {
  expect(build(ONE, () => 0.8).drop("a")).toBeCloseTo(0.02 * lognormal(0.8, Z99), 12);
  const beside = build([...ONE, "I2 a 0 90m"], (_, load) => (load === 0 ? 0.8 : 0));
  expect(beside.drop("a")).toBeCloseTo(0.18 + 0.02 * lognormal(0.8, Z99), 12);
  const product = Math.sqrt(1.25 * 1.09 - 1);
  expect(build(ONE, () => 0.5, { shared: 0.3 }).drop("a")).toBeCloseTo(0.02 * lognormal(product, Z99), 12);
  expect(build(ONE, () => 0.3, { share: 0.999999 }).drop("a")).toBeCloseTo(0.02 * lognormal(0.3, 4.753424308823), 9);
});

test("any distribution takes Cantelli's bound on the exact variance", () => {
  const cards = ["V1 p 0 1", "R1 p a 1", "R2 a b 1", "R3 p b 0.5", "I1 a 0 0.1", "I2 b 0 0.1"];
  const { drop } = build(cards, (_, load) => [0.5, 0.3][load], { share: 0.9, distribution: "any" });
  expect(drop("a")).toBeCloseTo(0.08 + 3 * Math.hypot(0.6 * 0.05, 0.2 * 0.03), 12);
});

test("a wider spread never lowers the percentile", () => {
  const drops = [0, 0.1, 1, 3, 10, 100].map((spread) => build(ONE, () => spread, { share: 0.9 }).drop("a"));
  expect(drops[0]).toBeCloseTo(0.02, 12);
  expect(drops).toEqual(drops.toSorted((a, b) => a - b));
});

test.each([
  ["like loads", 0, () => 1],
  ["one load that dominates", 0, (site) => (site === 35 ? 12 : 1)],
  ["a shared factor", 0.25, () => 1],
])("with %s the fit is within two percent of sampled dies, and Cantelli's bound above them", (_, shared, size) => {
  const cards = [...mesh("v", 6, 1), ...Array.from({ length: 36 }, (_, site) => `I${site} v${site} 0 ${size(site)}m`)];
  const { drop, ohms, leakage } = build(cards, () => 0.7, { shared });
  const [weights, normal] = [ohms("v35"), normals(7)];
  const dies = Float64Array.from({ length: 40_000 }, () => {
    const own = weights.reduce((sum, weight, load) => sum + weight * leakage.mean[load] * lognormal(0.7, normal()), 0);
    return own * lognormal(shared, normal());
  }).sort();
  expect(Math.abs(drop("v35") / dies[39_600] - 1)).toBeLessThan(0.02);
  expect(build(cards, () => 0.7, { shared, distribution: "any" }).drop("v35")).toBeGreaterThan(dies[39_600]);
});

test.each([{}, { shared: 0.2 }, { distribution: "any" }, { share: 0.6 }])(
  "screening holds every pair's own percentile, and tightens with more sets: %o",
  async (statistics) => {
    const sites = [...Array(49).keys()];
    const ends = (site) =>
      [`v${site} 0`, `v${site} g${site}`, `0 g${site}`, `0 v${site}`][site % 7 === 0 ? 3 : site % 3];
    const loads = sites.map((site) => `I${site} ${ends(site)} ${1 + (site % 4)}m`);
    const cards = [...mesh("v", 7, 1), ...mesh("g", 7, 0), "Rleak v9 g30 2k", ...loads];
    const { noise, row } = build(cards, (_, load) => (load % 5) / 3, statistics);
    const named = sites.flatMap((site) => [
      [`v${site}`, "0"],
      ["0", `v${site}`],
      ["0", `g${site}`],
      [`v${site}`, `g${site}`],
    ]);
    const pairsOf = (list) => ({
      from: Int32Array.from(list, ([a]) => row(a)),
      to: Int32Array.from(list, ([, b]) => row(b)),
    });
    const exact = named.map((pair) => noise.settle(pairsOf([pair]))[0][0].upper);
    const excess = [];
    for (const groups of [1, 32]) {
      let total = 0;
      await noise.screen(
        pairsOf(named),
        groups,
        async () => {},
        (pair, { lower, upper }) => {
          expect(lower).toBeLessThanOrEqual(exact[pair] + 1e-12);
          expect(upper).toBeGreaterThanOrEqual(exact[pair] - 1e-12);
          total += upper - exact[pair];
        },
      );
      excess.push(total);
    }
    expect(excess[1]).toBeLessThan(excess[0] / 2);

    const { shares } = noise.typicalDie(row("v48"), FIXED);
    expect(shares.reduce((sum, volts) => sum + volts)).toBeCloseTo(exact[4 * 48], 12);
  },
);
