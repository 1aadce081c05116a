import { expect, test } from "vitest";
import { parseCircuit, spiceNode, writeElements } from "../src/index.ts";
import { KINDS, parse, written } from "./helpers.ts";

test("writes flat cards with distinct, safe names", () => {
  const circuit = parse(
    "R1 a d[0] 0.1\nr1 a d<0> 1k\nR2 a and 0\nR3 and a 0",
    "X1 a s\n.subckt s n\nL1 n m 1n\nL2 m 0 1n\nK1 L1 L2 0.5\n.ends",
    "V1 a 0 1\nV2 and 0 1\nI1 a 0 pulse(0 1 0 1n 1n)",
  );
  expect(written(circuit).split("\n")).toEqual([
    "R1 a d_0___2 0.1",
    "r1__1 a d_0___3 1000",
    "VR2__02 a and__4 0",
    "* redundant: VR3__03 and__4 a 0",
    "LX1_L1__0 a X1.m 1e-9",
    "LX1_L2__1 X1.m 0 1e-9",
    "KX1_K1__0 LX1_L1__0 LX1_L2__1 0.5",
    "V1 a 0 DC 1",
    "* redundant: V2 and__4 0 DC 1",
    "I1 a 0 DC 0 PULSE(0 1 0 1e-9 1e-9)",
    "",
  ]);
});

test("a name cannot collide with one that was made safe", () => {
  const circuit = parse("R1 a:b a_b__1 1");
  expect([0, 1, 2].map((node) => spiceNode(circuit, node))).toEqual(["0", "a_b__1", "a_b__1__2"]);
});

test("values and waveforms read back exactly, across chunks", () => {
  const points = Array.from({ length: 500 }, (_, n) => `${n / 7e9} ${Math.sin(n)}`).join(" ");
  const circuit = parse(
    Array.from({ length: 40_000 }, (_, n) => `R${n} n${n} n${n + 1} ${(1 + (n % 5000)) / 3}`).join("\n"),
    `C1 n1 0 ${Math.PI}p\nV1 n0 0 sin(1 0.1 1g 1n 1meg 30)\nV2 n5 0 pwl(0 0 1n 1 2n 0) r=1n`,
    `I1 n1 0 pwl(${points})\nI2 n2 0 exp(0 1 1n 2n 3n 4n)\nI3 n3 0 1 pulse(0 1 1n 1n 2n 3n 9n 4)`,
  );
  const text = written(circuit);
  const again = parseCircuit(`* again\n${text}`);
  expect([...writeElements(circuit, ["resistors"])].length).toBeGreaterThan(1);
  expect(text.split("\n").every((line) => line.length < 500)).toBe(true);
  for (const kind of KINDS) {
    for (const column of ["a", "b", "value"]) expect(again[kind][column].join()).toBe(circuit[kind][column].join());
  }
  expect(again.waveforms).toEqual(circuit.waveforms);
});
