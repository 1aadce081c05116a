import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { graphOfReport, readBench, readLibrary, readReport, readVerilog } from "../src/index.ts";
import { truthTable } from "../src/liberty/logic.ts";
import { libertyText } from "./library.ts";
import { CORNERS, cornersOf, delayOf, graphOf, ideal, refusal, seeded } from "./support.ts";

const fixture = (name) => readFileSync(new URL(`../../../fixtures/timing/${name}`, import.meta.url), "utf8");
const ACCUMULATOR = fixture("accumulator.v");
const INVERTER = "module top (input a, output y); INV u (.A(a), .Y(y)); endmodule";
const lineOf = (text, part) => text.slice(0, text.indexOf(part)).split("\n").length;

const pin = (name, cell, arrival, more = {}) => ({
  instance: name.split("/").slice(0, -1).join("/"),
  cell,
  pin: name,
  arrival,
  slew: 2e-11,
  ...more,
});
const JSON_REPORT = JSON.stringify(
  {
    checks: [
      {
        path_type: "max",
        endpoint: "r2/D",
        source_clock_edge: "rise",
        source_clock_path: [
          pin("clock", "top", 0),
          pin("root/A", "BUF", 0),
          pin("root/Y", "BUF", 4e-11, { capacitance: 4e-15 }),
          pin("r1/CK", "DFF", 4e-11),
        ],
        source_path: [pin("r1/Q", "DFF", 1.05e-10, { capacitance: 2e-15 }), pin("r2/D", "DFF", 1.05e-10)],
        target_clock_edge: "rise",
        target_clock_path: [
          pin("clock", "top", 0),
          pin("root/A", "BUF", 0),
          pin("root/Y", "BUF", 4e-11, { capacitance: 4e-15 }),
          pin("leaf/A", "BUF", 4e-11),
          pin("leaf/Y", "BUF", 7.5e-11, { capacitance: 2e-15 }),
          pin("r2/CK", "DFF", 7.5e-11),
        ],
        margin: 3e-11,
        required_time: 7.45e-10,
        slack: 6.4e-10,
      },
    ],
  },
  undefined,
  1,
);

const reportGraph = (text, period = 7e-10) =>
  graphOfReport(readReport({ text, file: "report" }, CORNERS), CORNERS, { period, isSteady: true }, ideal(1));

describe("Liberty", () => {
  const withLibrary = (text) => graphOf(ACCUMULATOR, ideal(1), cornersOf(text, libertyText(0.7)));

  test("a delay is the table's, and a uniform drop gives the lower library's", () => {
    const graph = graphOf(INVERTER, ideal(1), CORNERS, { slew: 40e-12, load: 6e-15 });
    const rising = (weak) => 1e-9 * (1.2 * weak * (0.008 + 0.015 + 0.6 * Math.sqrt(0.04 * 0.006)) + 0.004);
    expect(delayOf(graph) / rising(1)).toBeCloseTo(1, 2);
    expect(delayOf(graph, 0.3) / rising(0.7 * (0.65 / 0.35) ** 1.4)).toBeCloseTo(1, 2);
    const low = graphOf(ACCUMULATOR, ideal(0.7), cornersOf(libertyText(0.7), libertyText(0.5)));
    expect(delayOf(graphOf(ACCUMULATOR), 0.3) / delayOf(low)).toBeCloseTo(1, 12);
  });

  test("units, the order of the axes and slew thresholds make no difference", () => {
    const numbers = (list, scale) => list.split(",").map((number) => scale * Number(number));
    const text = libertyText(0.7, { cells: ["INV"] })
      .replace('"1ns"', '"1ps"')
      .replace("(1, pf)", "(1000, ff)")
      .replaceAll(": 20;", ": 10;")
      .replaceAll(": 80;", ": 90;")
      .replace(
        /variable_1 : input_net_transition;[^}]*/,
        'variable_2 : input_net_transition\n variable_1 : "total_output_net_capacitance"\n' +
          `index_2 ("${numbers("10,40,160", 4 / 3)}"); index_1 (0.001, 0.006, \\\n 0.03)\n`,
      )
      .replace(/(\w+) \(delay\) \{ values \("(.*)"\)/g, (_, name, rows) => {
        const table = rows.split('", "').map((row) => numbers(row, name.endsWith("transition") ? 4000 / 3 : 1000));
        return `${name} (delay) { values (${[0, 1, 2].map((column) => `"${table.map((row) => row[column])}"`)})`;
      });
    const chain = "INPUT(a)\nOUTPUT(y)\nb = NOT(a)\nc = NOT(b)\ny = NOT(c)";
    const other = graphOf(chain, ideal(1), cornersOf(libertyText(1, { cells: ["INV"] }), text));
    expect(delayOf(other, 0.2) / delayOf(graphOf(chain), 0.2)).toBeCloseTo(1, 12);
  });

  test.each([
    ["nom_temperature : 25", "nom_temperature : 125", "library-mismatch", /temperature is 25 here, but 125/],
    ["nom_process : 1", "nom_process : 1.2", "library-mismatch", /process/],
    ["nom_voltage : 1;", "nom_voltage : 0.7;", "library-mismatch", /Every library is at 0.7 V/],
    ["nom_voltage : 1;", "", "bad-liberty", /no voltage/],
    ["cell (XOR2)", "cell (XOR)", "library-mismatch", /"XOR2" is in no library at 1 V/],
    ["non_unate", "positive_unate", "library-mismatch", /other pins or timing arcs/],
    ['"1ns"', '"1nV"', "bad-liberty", /no time_unit/],
    ["0.01, 0.04", "0.04, 0.01", "bad-liberty", /rising list/],
    ["0.01, 0.04", "0.01, 0.02, 0.04", "bad-liberty", /9 values; its indices call for 12/],
    ["0.01, 0.04", "0.01, O.04", "bad-liberty", /"O.04"/],
    ["input_net_transition", "related_out_total_output_net_capacitance", "unsupported-cell", /depends on/],
    [/}\n$/, "", "bad-liberty", /file ends/],
  ])("%s as %s is refused", (before, after, code, message) => {
    const problem = refusal(() => withLibrary(libertyText(1).replace(before, after)));
    expect(problem).toMatchObject({ code, message: expect.stringMatching(message), line: expect.any(Number) });
  });

  test("slow and fast libraries are told apart by name, and a fault has its line", () => {
    const named = (volts, name) => libertyText(volts).replace("demo", name);
    expect(refusal(() => cornersOf(named(1, "x_ff"), named(0.7, "x_slow"))).message).toMatch(/is ss here, but ff/);
    const text = libertyText(1).replace("capacitance : 0.002;", "capacitance : 0,002;");
    expect(refusal(() => withLibrary(text))).toMatchObject({ file: "0.lib", line: lineOf(text, "0,002") });
    expect(refusal(() => readLibrary({ text: `library(a){${"g(){".repeat(1e5)}`, file: "" })).message).toMatch(
      /nested/,
    );
  });

  test("functions follow Liberty's precedence", () => {
    const rows = ["!A B", "A+B*C", "A^B&C", "(A|B)'", "A+", "D"].map((logic) => truthTable(logic, ["A", "B", "C"]));
    expect(rows).toEqual([0b01000100, 0b11101010, 0b01100000, 0b00010001, undefined, undefined]);
  });
});

describe("netlists", () => {
  test("hierarchy, buses, aliases, constants and escaped names come to the same flat design", () => {
    const text = `\`timescale 1ns/1ps
      module pair (input wire [1:0] i, output o); (* keep *) NAND2 \\g[0] (.A(i[1]), .B(i[0]), .Y(o), .VDD(VDD)); endmodule
      module top (a, y); input [0:2] a; output [1:0] y; wire [3:0] w; /* two
        lines */ assign w = {a[1:2], {2{1'b1}}}, y[0] = 1'b0;
        pair p (w[3:2], n), q (.i({n, w[0]}), .o(y[1])); FILL4 f (); TAP t (.VPWR(VDD));
      endmodule`;
    const design = readVerilog({ text, file: "top.v" }, CORNERS);
    const ports = new Map([...design.inputs, ...design.outputs].map(({ net, name }) => [net, name]));
    const wiring = design.instances.map(({ name, nets, line }) => [
      name,
      line,
      ...[...nets.values()].map((net) => ports.get(net) ?? design.netNames[net]),
    ]);
    expect(wiring).toEqual([
      ["p/g[0]", 2, "a[1]", "a[2]", "p/o"],
      ["q/g[0]", 2, "p/o", "y[0]", "y[1]"],
    ]);
    expect([...new Set(Array.from(graphOf(text).ends, (end) => graphOf(text).pin[end]))]).toEqual(["y[1]"]);
  });

  test("a wide .bench gate becomes a tree under one name", () => {
    const { instances } = readBench({ text: "y = nand(a, b, c, d) # wide\nq = DFF(y)", file: "" }, CORNERS);
    expect(instances.map(({ name, cell }) => `${name} ${cell.name}`)).toEqual(["y AND2", "y AND2", "y NAND2", "q DFF"]);
  });

  const top = (body) => `module top (input a, c, output y);\n${body}\nendmodule`;
  test.each([
    [top("NAND2 u (.A(a), .B(n), .Y(y)); INV v (.A(y), .Y(n));"), "combinational-loop", /"v", "u"|"u", "v"/],
    [top("INV u (.A(a), .Y(y)); INV v (.A(a), .Y(y));"), "bad-connection", /more than one driver/],
    [top("INV u (.A(typo), .Y(y));"), "bad-connection", /Nothing drives net "typo"/],
    [top("INVX u (.A(a), .Y(y));"), "unknown-cell", /"INVX"/],
    [`${top("ram u (a); assign y = a;")}\nmodule ram (input a); endmodule`, "unknown-cell", /is empty/],
    [top("INV u (.I(a), .Y(y));"), "bad-verilog", /no pin "I"/],
    [top("INV u (y, a);"), "bad-verilog", /no order/],
    [top("always @(a) y = a;"), "bad-verilog", /"always"/],
    [top("assign y = ~a;"), "bad-verilog", /"~"/],
    [top("wire [99999999:0] w;"), "bad-verilog", /wider/],
    [top("DFF r (.CK(c), .D(a), .Q(n)); DFF s (.CK(a), .D(n), .Q(y));"), "unsupported-clock", /another clock/],
    [
      top("INV i (.A(c), .Y(k)); DFF r (.CK(c), .D(a), .Q(n)); DFF s (.CK(k), .D(n), .Q(y));"),
      "unsupported-clock",
      /other edge/,
    ],
    [top("AND2 g (.A(c), .B(a), .Y(k)); DFF r (.CK(k), .D(a), .Q(y));"), "unsupported-clock", /no buffer/],
    ["INPUT(a)\ny = MUX(a, a)", "bad-bench", /no port or gate/],
    ["INPUT(a)\ny = NOT(a, a)", "bad-bench", /at most 1/],
    ["INPUT(a)\ny = OR(a, a)", "unknown-cell", /2-input OR/],
  ])("%j is refused", (text, code, message) => {
    expect(refusal(() => graphOf(text))).toMatchObject({
      code,
      message: expect.stringMatching(message),
      file: "design",
      line: 2,
    });
  });

  test("a module that contains itself is refused", () => {
    const text = "module a (); a x (); endmodule module top (); a x (); endmodule";
    expect(refusal(() => graphOf(text)).message).toMatch(/nested/);
  });
});

describe("path reports", () => {
  test("the text report agrees with the netlist that it was made from", () => {
    const graph = reportGraph(fixture("paths.rpt"));
    expect(delayOf(graph)).toBeCloseTo(560e-12, 15);
    expect(delayOf(graph, 0.1) / delayOf(graphOf(ACCUMULATOR), 0.1)).toBeCloseTo(1, 1);
  });

  test("a shared clock cell cancels, and the capturing clock's own count against the path", () => {
    const gains = (text) => [...reportGraph(text).gain];
    expect(gains(JSON_REPORT)).toEqual([0, -1, 1, 1]);
    expect(gains(JSON_REPORT.replace('"target_clock_edge": "rise"', '"target_clock_edge": "fall"'))).toEqual([
      -1, -1, 1, 1, 1,
    ]);
    expect(delayOf(reportGraph(JSON_REPORT))).toBeCloseTo(60e-12, 15);
  });

  test("a captured log reads as the report in it", () => {
    const text = fixture("paths.rpt");
    expect(reportGraph(text.replace("Cap", "\u001b[32mCap\u001b[0m")).load).toEqual(reportGraph(text).load);
    expect(reportGraph(`OpenSTA 2.6\n${JSON_REPORT}`).sites[0]).toMatchObject({ name: "root", line: 6 });
    expect(refusal(() => reportGraph(text.replace("Startpoint", "point")))).toMatchObject({ line: 41 });
  });

  test("a violation that was rounded to zero stays one", () => {
    const text = fixture("paths.rpt").replace("0.1400   slack (MET)", "0.0000   slack (VIOLATED)");
    expect(delayOf(reportGraph(text))).toBeGreaterThan(7e-10);
  });

  test("a clock tree that is given as one delay is refused", () => {
    const text = fixture("paths.rpt").replace(
      "0.0000    0.0000   clock network delay (ideal)",
      "0.0300    0.0300   clock network delay (propagated)",
    );
    expect(refusal(() => reportGraph(text))).toMatchObject({ code: "clock-not-expanded" });
  });

  test("another period, a cut report and hold paths alone are refused", () => {
    const text = fixture("paths.rpt");
    expect(refusal(() => reportGraph(text, 6e-10)).code).toBe("wrong-period");
    expect(refusal(() => reportGraph(JSON_REPORT, 6e-10))).toMatchObject({ code: "wrong-period", line: 5 });
    expect(refusal(() => reportGraph(text.slice(0, -200)))).toMatchObject({ code: "bad-report", line: 44 });
    expect(refusal(() => reportGraph(JSON_REPORT.slice(0, 300))).code).toBe("bad-report");
    expect(refusal(() => reportGraph(text.replaceAll("Type: max", "Type: min"))).code).toBe("no-paths");
  });
});

const SMALL = { cells: ["INV", "DFF"] };
const LOWER = libertyText(0.7, SMALL);
const REGISTER = "INPUT(a)\nOUTPUT(y)\nq = DFF(n)\nn = NOT(a)\ny = NOT(q)";

test.each([
  ["Liberty", libertyText(1, SMALL), (text) => graphOf(REGISTER, ideal(0.9), cornersOf(text, LOWER))],
  ["Verilog", ACCUMULATOR, graphOf],
  [".bench", `${REGISTER}\nz = NAND(a, q, y)\nOUTPUT(z)`, graphOf],
  ["text report", fixture("paths.rpt"), reportGraph],
  ["JSON report", JSON_REPORT, reportGraph],
])("damaged %s is timed, or refused with its file and line", (_, sample, read) => {
  const random = seeded(8);
  const below = (count) => Math.floor(count * random());
  const junk = [
    '"',
    "(",
    ")",
    "{",
    "}",
    ";",
    ",",
    "\\",
    "/*",
    "\n",
    "[3:0]",
    "-1",
    "1e999",
    "0",
    "null",
    "[]",
    "__proto__",
    "é",
    "",
  ];
  let refused = 0;
  for (let trial = 0; trial < 400; trial++) {
    const tokens = sample.match(/[\w.]+|\s+|./g);
    for (let edits = 1 + below(3); edits > 0; edits--) {
      tokens.splice(
        below(tokens.length),
        [0, 1, 1, below(30)][below(4)],
        trial % 2 ? junk[below(junk.length)] : tokens[below(tokens.length)],
      );
    }
    const problem = refusal(() => expect(delayOf(read(tokens.join("")), 0.1)).toSatisfy(Number.isFinite));
    if (!problem) continue;
    expect(problem).toMatchObject({ file: expect.any(String), line: expect.any(Number), hint: expect.any(String) });
    refused++;
  }
  expect(refused).toBeGreaterThan(100);
  expect(refused).toBeLessThan(400);
});
