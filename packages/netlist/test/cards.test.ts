import { describe, expect, test } from "vitest";
import { elementLocation, nodeLocation, parseCircuit } from "../src/index.ts";
import { allNames, cards, codes, errors, parse } from "./helpers.ts";

test("reads a flat deck with its places", () => {
  const circuit = parseCircuit(
    "grid\nV1 Pad 0 1.8\n\nL1 pad a 1n\nR1 a\n* note\n+ b 2\nC1 B gnd 1p\nI1 b 0 DC 10mA\n.tran 10p 1n\n.print tran v(b) V( A ) v(b)\n.end",
    "grid.sp",
  );
  expect(cards(circuit)).toEqual(["R1 a b 2", "C1 b 0 1e-12", "L1 Pad a 1e-9", "V1 Pad 0 1.8", "I1 b 0 0.01"]);
  expect(allNames(circuit.nodes)).toEqual(["0", "Pad", "a", "b"]);
  expect(elementLocation(circuit, circuit.capacitors, 0)).toEqual({ file: "grid.sp", line: 8 });
  expect(nodeLocation(circuit, 3).line).toBe(5);
  expect(circuit).toMatchObject({ tran: { step: 1e-11, stop: 1e-9 }, printed: [3, 2], diagnostics: [] });
});

test.each([
  ["R1 a b R=1.0e-03", "R1 a b 0.001"],
  ["R1 a b r = 2", "R1 a b 2"],
  ["r a b 0", "r a b 0"],
  ["\t R1\ta\tb\t2\t", "R1 a b 2"],
  ["R1 a b 2 $metal1 $w=1", "R1 a b 2"],
  ["R1 a b 2;note", "R1 a b 2"],
  ["R1 a b 2 // note", "R1 a b 2"],
  ["R1 a ; note\n\n+b $ note\n# note\n+2", "R1 a b 2"],
  ["R1 a b \\\\\n2", "R1 a b 2"],
  ["R1 u/x:1 d\\[3\\]<0>$1 2", "R1 u/x:1 d\\[3\\]<0>$1 2"],
  ["R1 a b 2 w=0.1u l=3u lvl=4", "R1 a b 2"],
  ["R1 a b 6 m=3 scale=2", "R1 a b 4"],
  ["C1 a b 2p m=3 ic=0", "C1 a b 6e-12"],
  ["C1 a b 20a", "C1 a b 2e-17"],
  ["I1 a b 20a", "I1 a b 20"],
  ["L1 a b l=2n", "L1 a b 2e-9"],
  ["L1 a b 6n M=3", "L1 a b 2e-9"],
  ["R1 a b 2 tc1=0.01", "R1 a b 2"],
  ["R1 a b 2 tc=0.01,0.001 dtemp=10", "R1 a b 2.4"],
  ["R1 a b 2 tc1=0.01\n.temp 127", "R1 a b 4"],
  ["R1 a b metal r=2\n.model metal r (tc1=0.01 tnom=25)\n.options temp=75", "R1 a b 3"],
  ["R1 a b metal\n.model metal r r=7", "R1 a b 7"],
  ["R1 a b 2 metal mult=1\n.model metal res r=1 rsh=0.1 vc1r=0", "R1 a b 2"],
  ["*#### source of the data\nR1 a b\n*# Source file: top.def\n+ 2", "R1 a b 2"],
  ["I1 a 0 2m m=3", "I1 a 0 0.006"],
  ["I1 a 0 dc=2m AC 1 90", "I1 a 0 0.002"],
  ["I1 a 0 1m pulse(2m, 5m, 0,  1n, 1n, 1n, 5n)", "I1 a 0 0.001"],
  ["I1 a 0 PWL (0,3 1n,1)", "I1 a 0 3"],
  ["I1 a 0 pulse(2,5,0,1n,1n)", "I1 a 0 2"],
  ["I1 a 0 pwl 0 3 1n 1 dc 4", "I1 a 0 4"],
  ["V1 a b 0.0", "V1 a b 0"],
  [".connect a b", ".connect a b 0"],
  ["R1 a b 1\n.control\nrun\nprint v(a)\n.endc\n.opti nopage\n.width out=512\n.end\nthanks", "R1 a b 1"],
])("reads %j", (text, card) => {
  const circuit = parse(text);
  expect(cards(circuit)).toEqual([card]);
  expect(circuit.diagnostics).toEqual([]);
});

test.each([
  ["R1 a b -1", "negative-resistance"],
  ["C1 a b -1p", "negative-capacitance"],
  ["L1 a b {1n-2n}", "negative-inductance"],
  ["R1 a b", "missing-value"],
  ["R1 a b R=", "missing-value"],
  ["R1 a b metal l=1u w=1u\n.model metal r rsh=1", "missing-value"],
  ["V1 a 0", "missing-value"],
  ["V1 a 0 DC", "missing-value"],
  ["V1 a 0 AC 1", "missing-value"],
  ["I1 a 0", "missing-value"],
  ["R1 a", "missing-node"],
  ["R1 a b inf", "non-finite-value"],
  ["R1 a b R=-nan", "non-finite-value"],
  ["I1 a b 1e999", "non-finite-value"],
  ["R1 a b 1.2.3", "bad-value"],
  ["R1 a b 1e-", "bad-value"],
  ["R1 a b 10 k", "unexpected-text"],
  ["R1 a b 1 000", "unexpected-text"],
  ["I1 a 0 10 mA", "unexpected-text"],
  ["R1 a b 1,5", "decimal-comma"],
  ["R1 a b R=1,5e-3", "decimal-comma"],
  ["V1 a 0 DC 1,8", "decimal-comma"],
  ["I1 a 0 pulse(0 0,5 1n 1n 1n)", "decimal-comma"],
  ["I1 a 0 pwl(0 0 1n 0,5 6 0,7)", "decimal-comma"],
  ["I1 a 0 pulse 0 0,5", "decimal-comma"],
  [".tran 0,1n 5n", "decimal-comma"],
  ["R1 a b 1 m=0", "bad-multiplier"],
  ["L1 a b 1n Rser=1", "unsupported-parameter"],
  ["C1 a b 1n l=1u q={v(a)}", "unsupported-parameter"],
  ["I1 a b 1 scale=2", "unsupported-parameter"],
  ["R1 a b 1 tc1=1m\n.temp 25 125", "several-temperatures"],
  ["M1 d g s b nch", "unsupported-element"],
  ["D1 a b diode", "unsupported-element"],
  ["G1 a b c d 1", "unsupported-element"],
  ["I1 a 0 sffm(0 1 1g)", "unsupported-waveform"],
  ["I1 a 0 pwl(0 0 1n", "unbalanced-brackets"],
  ["I1 a 0 pwl(0 0 1n)", "bad-waveform"],
  ["I1 a 0 pwl(0 0 2n 1 1n 0)", "bad-waveform"],
  ["I1 a 0 pwl(0 0 2n 1) r=1n", "bad-waveform"],
  ["I1 a 0 pwl file=load.csv", "bad-waveform"],
  ["I1 a 0 pulse(0 1 0 -1n)", "bad-waveform"],
  ["I1 a 0 sin(0 1)", "bad-waveform"],
  ["1n 0 2n 1", "unknown-card"],
  ["<<<<<<< HEAD", "unknown-card"],
  ["+ 1 2", "stray-continuation"],
  [".alter", "unsupported-card"],
  [".if (a)", "unsupported-card"],
  [".inlcude more", "unsupported-card"],
  [".tarn 1p 1n", "unsupported-card"],
  [".temperature 125", "unsupported-card"],
  [".merge package.sp", "unsupported-card"],
  [".short a b\nR1 a b 1", "unsupported-card"],
  [".remove Rvia\nRvia a b 1", "unsupported-card"],
  [".vary r 10%\n.param r=1", "unsupported-card"],
  ["*#alter R1 20", "unsupported-card"],
  [".options rshunt=1k", "unsupported-parameter"],
  [".options post rseries=1m", "unsupported-parameter"],
  ["R1 a b 1 mult=2", "unsupported-parameter"],
  ["C1 a b 1n esr=5m", "unsupported-parameter"],
  ["R1 a b 1 tnom=25", "unsupported-parameter"],
  ["R1 a b 1 metal\n.model metal r vc1r=0.1", "unsupported-parameter"],
  ["R1 a b 1 metal\n.model metal res r=2", "unsupported-parameter"],
  ["R1 a b metal r=1\n.temp 125", "unknown-model"],
  ["R1 a b 1 tce=1\n.temp 25 125", "several-temperatures"],
  ["I1 a 0 pulse(0 1)\n.tran 1p 1n\n.tran 1n 9n", "bad-waveform"],
  [".tran 1n", "bad-tran"],
  [".control\nR1 a b 1", "unclosed-block"],
  [".include more.sp", "include-unavailable"],
])("refuses %j", async (text, code) => {
  expect(await errors(() => parse(text))).toMatchObject([{ severity: "error", code, file: "netlist.sp", line: 2 }]);
});

test.each([
  ["R1 a b 1 colour=red", "ignored-parameter"],
  ["R1 a b metal r=1", "undefined-model"],
  [".mystery 1", "ignored-card"],
  [".tran 1p 1n\n.tran 1p 2n", "several-tran"],
  [".simulator lang=spice", "ignored-card"],
  [".options rshunt=1e12", "ignored-option"],
  [".print tran v(nowhere)", "ignored-print"],
  ["I1 a 0 pulse(0 1 0 1n 1n 0 5n)", "zero-pulse-width"],
])("warns of %j", (text, code) => expect(codes(parse(text))).toEqual([code]));

test.each(["alter R1 2", "altermod metal tc1=1", "source more.sp", "option temp=125", "set temp = 125"])(
  "refuses the command %j",
  async (command) => {
    expect(await errors(() => parse(".control", command, ".endc"))).toMatchObject([
      { code: "unsupported-card", line: 3 },
    ]);
  },
);

test("takes a tran command for the card", () => {
  expect(parse(".control", "tran 10p 5n uic", ".endc").tran).toEqual({ step: 1e-11, stop: 5e-9, uic: true });
});

test("reports several kinds at once and counts repeats", async () => {
  const found = await errors(() => parse("R1 a b -1", "R2 a b -2 ; note", "V1 a 0", "R3 a b -3"));
  expect(found).toMatchObject([
    { code: "negative-resistance", line: 2, excerpt: "R1 a b -1", count: 3 },
    { code: "missing-value", line: 4, message: "Voltage source V1 has no value." },
  ]);
});

test("a card after .end is neither read nor dropped", async () => {
  expect(await errors(() => parse("R1 a 0 1", ".end", "I1 a 0 1"))).toMatchObject([
    { code: "card-after-end", line: 4 },
  ]);
});

test("keeps what OpenROAD's comments call a net", () => {
  const { labels } = parseCircuit("* Netlist for core on default\nR0 a b 1\n* Sink for u1/VPWR\nI0 b 0 1m\n");
  expect(labels).toEqual([
    { node: 1, name: "core" },
    { node: 2, name: "VPWR" },
  ]);
});

test("keeps the instance from a Sink comment, for the next source alone", () => {
  const circuit = parse(
    "I0 a 0 1",
    "* Sink for cpu/_440_/VDD",
    "I1 a 0 DC 1",
    "I2 a 0 1",
    "* Sink for u/VDD",
    "I3 a 0 {1}",
  );
  expect(allNames(circuit.currentSources.instances)).toEqual(["", "cpu/_440_", "", "u"]);
});

describe("the first line", () => {
  const after = (first) => parseCircuit(`${first}\nR9 vdd out 1\nL8 vdd 0 1\nL9 out 0 1\n`);

  test.each([
    "Power grid",
    "IBM power grid benchmark",
    "ibmpg1 test",
    "RC mesh",
    "3D stack",
    "Xeon die (rev. 2",
    "V2 of it",
  ])("%j is a title", (title) => {
    expect(cards(after(title))).toHaveLength(3);
    expect(after(title).diagnostics).toEqual([]);
  });

  test.each(["R0 n1 n2 2", "Vdd vdd 0 1", "Rpad vdd other 2", "\nIload out 0 3", "K1 L8 L9 0.5"])(
    "%j is a card",
    (card) => {
      expect(cards(after(card))).toContain(card.trim());
    },
  );

  test("a title in the shape of a card gets a warning", () => {
    expect(cards(after("Voltage drop test 1"))).toHaveLength(3);
    expect(codes(after("Voltage drop test 1"))).toEqual(["ambiguous-title"]);
    expect(codes(after("Core vdd grid 2"))).toEqual(["ambiguous-title"]);
  });

  test.each([
    ["R0 vdd out", "missing-value"],
    ["Vdd vdd 0", "missing-value"],
    ["R0 a b -1", "negative-resistance"],
    ["M1 vdd g out b nch", "unsupported-element"],
    ["Xpkg vdd out package", "unknown-subcircuit"],
  ])("the broken card %j is no title", async (card, code) => {
    expect(await errors(() => after(card))).toMatchObject([{ code, line: 1 }]);
  });
});
