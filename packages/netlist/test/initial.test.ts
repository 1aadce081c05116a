import { expect, test } from "vitest";
import { nameAt, SourceEdit } from "../src/index.ts";
import { errors, parse, read } from "./helpers.ts";

const voltages = (circuit) =>
  Object.fromEntries(circuit.initial.nodes.map(({ index, value }) => [nameAt(circuit.nodes, index), value]));

const DECK = `.param half=0.5
.ic v(xa.mid)=0.9 v(a) = {half/2}
V1 p 0 1
R1 p a 10
C1 a 0 1n
C2 p b 2n ic={half/5} m=2
R2 b 0 20
L1 a c 100n ic=10m m=4
R3 c 0 5
Xa a tank start=0.3
Xb b tank
.ic V(XB.MID) 0.7
.nodeset v(xb.mid)=0.1
.subckt tank n start=0.2
R1 n mid 10
C1 mid 0 1n
L1 mid low 50n ic={start/100}
R2 low 0 30
.ic v(mid)={start}
.ends`;

test("a netlist without initial conditions has none", () => {
  const circuit = parse("R1 a 0 1 ic=1", ".nodeset v(nowhere)=1", ".ic v(0)=0", ".tran 1p 1n");
  expect(circuit).not.toHaveProperty("initial");
  expect(circuit.tran).toEqual({ step: 1e-12, stop: 1e-9 });
});

test("reads initial conditions through parameters and instances, with their places", () => {
  const circuit = parse(DECK, ".tran 10p 10n uic");
  expect(circuit).toMatchObject({ tran: { uic: true }, diagnostics: [] });
  expect(voltages(circuit)).toEqual({ "Xa.mid": 0.3, "Xb.mid": 0.7, a: 0.25 });
  const named = (kind) =>
    circuit.initial[kind].map(({ index, value, line }) => [nameAt(circuit[kind].names, index), value, line]);
  expect(named("capacitors")).toEqual([["C2", 0.1, 7]]);
  expect(named("inductors")).toEqual([
    ["L1", 0.01, 9],
    ["Xa.L1", 0.003, 18],
    ["Xb.L1", 0.002, 18],
  ]);
  expect(new SourceEdit(circuit, "voltageSources").finish().initial).toBe(circuit.initial);
});

test("an .ic may name a node of a later netlist", async () => {
  const circuit = await read({ "a.sp": "* a\n.ic v(n)=0.5\n", "b.sp": "* b\nC1 n 0 1p\n" }, ["a.sp", "b.sp"]);
  expect(circuit.initial.nodes).toEqual([{ index: 1, value: 0.5, file: "a.sp", line: 2 }]);
});

test.each([
  [".ic v(outt)=1", "unknown-node"],
  [".ic v(out,0)=1", "bad-card"],
  [".ic v(out)", "bad-card"],
  [".ic i(L1)=1", "bad-card"],
  [".ic v(out)=0,5", "decimal-comma"],
  [".ic v(out)=high", "unknown-parameter"],
  [".tran 1p 2n uic", "bad-tran"],
])("refuses %j", async (card, code) => {
  expect(await errors(() => parse("L1 out 0 1n", ".tran 1p 1n", card))).toMatchObject([{ code, line: 4 }]);
});
