import { expect, test } from "vitest";
import { findName, nameAt, parseCircuit } from "../src/index.ts";
import { allNames, cards, codes } from "./helpers.ts";

const RAIL = `*|DSPF 1.3
*|DESIGN "rail"
*|DELIMITER :
.SUBCKT rail VDD
*|GROUND_NET sub
*|NET VDD 0.002PF
*|P (VDD B 0 0 0)
*|I (u1:VPWR u1 VPWR I 0.0 20 2.5)
*|S (VDD:1 10 0) (VDD:2 15 0)
R1 VDD VDD:1 1.5 $metal2
R2 VDD:1 VDD:2 1
R3 VDD:2 u1:VPWR 4
C1 VDD:1 sub 2FF
*Instance Section
Xu1 u1:VPWR in out inverter
.ENDS
`;

test("a DSPF file on its own is the circuit", () => {
  const circuit = parseCircuit(RAIL);
  expect(cards(circuit)).toEqual([
    "R1 VDD VDD:1 1.5",
    "R2 VDD:1 VDD:2 1",
    "R3 VDD:2 u1:VPWR 4",
    "Rground_net sub 0 0",
    "C1 VDD:1 sub 2e-15",
  ]);
  expect(codes(circuit)).toEqual(["cell-left-out"]);
  const { pins, x, y } = circuit.layout;
  expect(allNames(pins.instances)).toEqual(["u1"]);
  expect(nameAt(circuit.nodes, pins.nodes[0])).toBe("u1:VPWR");
  expect(y[pins.nodes[0]]).toBeCloseTo(2.5e-6, 15);
  expect(x[findName(circuit.nodes, "VDD:2")]).toBeCloseTo(15e-6, 15);
  expect(x[0]).toBeNaN();
});

test("a called DSPF subcircuit is read once, as an instance", () => {
  const circuit = parseCircuit(`${RAIL}Xtop supply rail\n`);
  expect(cards(circuit)[0]).toBe("Xtop.R1 supply Xtop.VDD:1 1.5");
  expect(circuit.resistors.count).toBe(4);
  expect(allNames(circuit.layout.pins.instances)).toEqual(["Xtop.u1"]);
});

test("a ground net that is extracted is not shorted to node 0", () => {
  const circuit = parseCircuit(RAIL.replace("*Instance", "*|NET sub 0\nR4 sub sub:1 2\n*Instance"));
  expect(allNames(circuit.resistors.names)).toEqual(["R1", "R2", "R3", "R4"]);
});

test("a transistor in the instance section is still refused", () => {
  expect(() => parseCircuit(RAIL.replace("Xu1", "Mu1"))).toThrow("MOS transistor");
});

test.each([
  ["$M1 $L=10 $W=0.5 $lvl=1", "M1", 0.5, 10],
  ["$l=1e-05 $w=5e-07 $layer=M1", "M1", 0.5, 10],
  ["$M1\n+ $w=0.5u $l=10u", "M1", 0.5, 10],
  ["layer=M1 W=0.5 L=10u", "M1", 0.5, 10],
  ["m=2 $M1 $w=0.5", "M1", 1, Number.NaN],
  ["$lvl=4 $w=0.5", "4", 0.5, Number.NaN],
  ["$via1 $a=0.01", "via1", Number.NaN, 0],
  ["$ the last stretch", undefined, Number.NaN, Number.NaN],
])("reads a resistor's layer and size from %j", (extras, name, wide, long) => {
  const { drawing } = parseCircuit(RAIL.replace("u1:VPWR 4", () => `u1:VPWR 4 ${extras}`));
  const { layer, layers, width, length } = drawing;
  const microns = (metres) => Number((1e6 * metres).toPrecision(9));
  expect([...layer].map((index) => layers[index])).toEqual(["metal2", undefined, name, undefined]);
  expect([microns(width[2]), microns(length[2])]).toEqual([wide, long]);
});

test("outside DSPF, a comment's word alone is no layer", () => {
  expect(parseCircuit("* deck\nR1 a b 1 $socket\n")).not.toHaveProperty("drawing");
});
