import { findName, parseCircuit } from "@gridgate/netlist";
import { buildGrid } from "@gridgate/simulation";
import { expect, test } from "vitest";
import { buildDischarge, padVoltages } from "../src/index.ts";

function stress(cards, clamps, pads, amperes) {
  const grid = buildGrid(parseCircuit(`* deck\n${cards.join("\n")}\n.end\n`, "deck.sp"));
  const node = (name) => findName(grid.circuit.nodes, name);
  const discharge = buildDischarge(
    grid,
    clamps.map(([name, volts, ohms]) => ({ node: node(name), volts, ohms })),
  );
  return padVoltages(discharge, Int32Array.from(pads, node), amperes).map(({ upper }) => upper);
}

const near = (values) => values.map((value) => expect.closeTo(value, 10));
const LINE = ["V1 a 0 1", "R1 a b 2", "Vvia b c 0", "L1 c d 1n", "R2 d e 3", "I1 e 0 1m"];

test("one path adds the clamp's voltage to the drop in wire and clamp, and the supply takes nothing", () => {
  expect(stress(LINE, [["e", 1.5, 0.5]], ["a", "c", "e"], 2)).toEqual(near([12.5, 8.5, 2.5]));
});

test("two paths combine in parallel, each behind its own clamp's voltage", () => {
  const clamps = [
    ["a", 1, 2],
    ["e", 3, 1],
  ];
  expect(stress(LINE, clamps, ["b"], 2)).toEqual(near([2 + 2 * 2]));
});

test("leaks and resistors to node 0 are no way out, and a net without a clamp has no bound", () => {
  const cards = [...LINE, "Rleak a g 10k", "Rpad g 0 0.1", "Rg g h 1", "I2 0 h 1m"];
  expect(stress(cards, [["e", 0, 1]], ["a", "h"], 1)).toEqual([expect.closeTo(6, 10), Infinity]);
  expect(stress(cards, [["h", 0, 1]], ["g"], 1)).toEqual(near([2]));
});
