import { expect, test } from "vitest";
import { forSeeds, randomGrid } from "../../../test/reference/random.ts";
import { buildNetwork, FIXED, rewiringBetween } from "../src/index.ts";
import { gridFrom, gridOf } from "./support.ts";

const networkOf = (cards) => buildNetwork(gridOf(`V1 p 0 1; ${cards}; I1 b 0 1`), "shorted");

test("a rewiring is the difference of the two conductance matrices", () =>
  forSeeds(20, (roll) => {
    const { elements, loads } = randomGrid(roll, { side: 4, decaps: "none", inductors: false });
    const wires = elements.filter(({ kind }) => kind === "R");
    const anyWires = () => Array.from({ length: roll.integer(0, 9) }, () => ({ ...roll.pick(wires), value: 3 }));
    const common = anyWires();
    const edited = elements.map((own) =>
      own.kind === "R" && roll.chance(0.1) ? { ...own, value: 2 * own.value } : own,
    );
    const versions = [elements, edited].map((own) => [...own, ...anyWires(), ...common, ...anyWires()]);
    const [{ grid: before }, { grid: after, nodeOf }] = versions.map((own) => gridFrom({ elements: own, loads }));
    const network = buildNetwork(after, "shorted");
    const { from, to, siemens } = rewiringBetween(buildNetwork(before, "shorted"), network, 100);

    // Two symmetric matrices are equal if they dissipate the same power under random voltages.
    const volts = Array.from({ length: network.size }, () => roll.between(-1, 1));
    const at = (node) => (network.rowOf[node] === FIXED ? 0 : volts[network.rowOf[node]]);
    const [old, now] = versions.map((own) =>
      own.reduce(
        (watts, { kind, a, b, value }) => watts + (kind === "R" ? (at(nodeOf(a)) - at(nodeOf(b))) ** 2 / value : 0),
        0,
      ),
    );
    const added = siemens.reduce((watts, value, pair) => watts + value * (at(to[pair]) - at(from[pair])) ** 2, 0);
    expect(added).toBeCloseTo(now - old, 9);
  }));

test.each([
  ["a node in another row", "R1 p a 1; R2 a b 0; R3 b c 1", 10],
  ["a new node", "R1 p a 1; R2 a b 1; R3 b c 1; R4 c d 1", 10],
  ["too many changes", "R1 p a 2; R2 a b 2; R3 b c 1", 1],
])("there is no rewiring after %s", (_, cards, most) => {
  expect(rewiringBetween(networkOf("R1 p a 1; R2 a b 1; R3 b c 1"), networkOf(cards), most)).toBeUndefined();
});
