import { expect, test } from "vitest";
import { parseCircuit } from "../src/index.ts";
import { cards, codes, errors, parse, sample } from "./helpers.ts";

test.each(
  Object.entries({
    "{1+2*3}": 7,
    "'(1 + 2) * 3'": 9,
    "{-2**2}": -4,
    "{2^-1*4}": 2,
    "{8/2/2-1-1}": 0,
    "{2k*1m}": 2,
    "{a>1 && a<=2 ? 10 : 20}": 10,
    "{max(a, sqrt(16)) + ln(exp(1))}": 5,
    "{twice(B)}": 12,
    "{nint(2.5) + int(-1.5) + 7%4}": 4,
    b: 6,
    "dc=a*b": 12,
  }),
)("evaluates %s", (text, value) => {
  const circuit = parse(`I1 n 0 ${text}`, ".param b = a * 3, a=2", ".func twice(a) {2*a}");
  expect(circuit.currentSources.value[0]).toBe(value);
});

test("expands nested subcircuits that are used before they are defined", () => {
  const circuit = parse(
    "Xpkg in out pair r=3",
    ".subckt pair p q params: r=1",
    "Xa p mid leg r={2*r}",
    "Xb mid q leg",
    ".ends pair",
    ".subckt leg (a b) r=5 c='r*1p'",
    "r a b 'r'",
    "c b 0 c",
    ".ends",
  );
  expect(cards(circuit)).toEqual([
    "Xpkg.Xa.r in Xpkg.mid 6",
    "Xpkg.Xb.r Xpkg.mid out 5",
    "Xpkg.Xa.c Xpkg.mid 0 6e-12",
    "Xpkg.Xb.c out 0 5e-12",
  ]);
  expect([...circuit.resistors.line]).toEqual([8, 8]);
});

test("m= multiplies through the levels, waveforms too", () => {
  const circuit = parse(
    ".subckt cell a\nR1 a 0 12\nC1 a 0 1\nL1 a 0 6\nV1 a 0 1\nI1 a 0 pwl(0 1 1n 2) m=2\n.ends",
    ".subckt row a\nX1 a cell m=2\n.ends",
    "X n row m=3",
  );
  expect(cards(circuit).map((card) => card.split(" ")[3])).toEqual(["2", "6", "1", "1", "12"]);
  expect(sample(circuit.waveforms, 1e-9)).toEqual([24]);
});

test("globals reach inside, and inner definitions stay inside", () => {
  const circuit = parse(
    ".subckt leaf a\nR1 a vdd 1\n.ends",
    ".subckt outer a\n.subckt leaf a\nR1 a vdd 2\n.ends\nX1 a leaf\n.ends",
    "X1 n outer\nX2 n leaf\n.global VDD",
  );
  expect(cards(circuit)).toEqual(["X1.X1.R1 n vdd 2", "X2.R1 n vdd 1"]);
});

test("two calls of one name do not share inner nodes", () => {
  const circuit = parse(".subckt s a\nR1 a m 1\n.ends\nX1 p s\nx1 q s\nX1 r s");
  expect(cards(circuit)).toEqual(["X1.R1 p X1.m 1", "x1#2.R1 q x1#2.m 1", "X1#3.R1 r X1#3.m 1"]);
});

test("a call may be the first line", () => {
  expect(cards(parseCircuit("Xpkg n s\n.subckt s a\nR1 a 0 1\n.ends"))).toEqual(["Xpkg.R1 n 0 1"]);
});

test("warns of a redefined parameter and of an override with no effect", () => {
  const circuit = parse(".param r=1\nX1 n s rr=9\n.param r=2\n.subckt s a\nR1 a 0 {r}\n.ends");
  expect(cards(circuit)).toEqual(["X1.R1 n 0 2"]);
  expect(codes(circuit)).toEqual(["redefined-parameter", "unknown-override"]);
});

test.each([
  ".param r=1\nX1 n s r=9\n.subckt s a\nR1 a 0 {r}\n.ends",
  ".param r=1\nX1 n s\n.subckt s a r=9\nR1 a 0 {r}\n.ends\n.options parhier=global",
])("refuses a parameter whose value depends on the simulator: %j", async (text) => {
  expect(await errors(() => parse(text))).toMatchObject([{ code: "ambiguous-parameter", line: 3 }]);
});

test("parhier=global is no obstacle where no name is defined twice", () => {
  const circuit = parse(".options parhier=global\n.param k=2\nX1 n s r=3\n.subckt s a r=9\nR1 a 0 {k*r}\n.ends");
  expect([cards(circuit), codes(circuit)]).toEqual([["X1.R1 n 0 6"], []]);
});

const SUBCIRCUIT = ".subckt pad a b\nR1 a b 1\n.ends";

test.each([
  [`X1 a b pda\n${SUBCIRCUIT}`, { code: "unknown-subcircuit", line: 2, hint: 'Did you mean "pad"?' }],
  [`X1 a pad\n${SUBCIRCUIT}`, { code: "port-count" }],
  [SUBCIRCUIT, { code: "nothing-called" }],
  [`X1 a b pad\n${SUBCIRCUIT}\n${SUBCIRCUIT.replace("b 1", "b 2")}`, { code: "conflicting-definition", line: 6 }],
  ["R1 a b 1\n.subckt s a\nR1 a 0 1", { code: "unclosed-block", line: 3 }],
  [".ends", { code: "unmatched-ends" }],
  ["X1 a vss s\n.subckt s a gnd\nR1 a gnd 1\n.ends", { code: "ambiguous-port" }],
  [
    "X1 n a\n.subckt a n\nX1 n b\n.ends\n.subckt b n\nX1 n a\n.ends",
    { code: "subcircuit-cycle", message: "A subcircuit calls itself: a -> b -> a." },
  ],
  ["R1 a b {rvia}\n.param r_via=1", { code: "unknown-parameter", hint: 'Did you mean "r_via"?' }],
  ["R1 a b {x}\n.param x={y} y={x}", { code: "parameter-cycle" }],
  ["R1 a b {1/0}", { code: "non-finite-value" }],
  ["R1 a b {1+}", { code: "bad-expression" }],
  ["R1 a b {x}\n.param x=1,5", { code: "decimal-comma" }],
  ["R1 a b {x}\n.param x=1 k", { code: "bad-expression" }],
  ["R1 a b {agauss(1,1,3)}", { code: "unknown-function" }],
  [".param x", { code: "bad-assignment" }],
])("refuses %j", async (text, expected) => {
  expect(await errors(() => parse(text))).toMatchObject([expected]);
});
