import { createHash } from "node:crypto";
import { nameAt } from "@gridgate/netlist";
import { describe, expect, test } from "vitest";
import { checkFiles, DSPF, RAIL, VDD, VSS } from "./table-support.ts";

const withLoads = (table, deck = RAIL) => checkFiles({ "grid.sp": deck, "loads.csv": table }, { loads: "loads.csv" });

describe("a load table", () => {
  const CLEAN = "node,current\na,0.0015\nb,0.002\n";

  test("loads its nodes, and is an input with lines of its own", async () => {
    const { noise, grid, detail } = await withLoads(CLEAN);
    expect(noise).toEqual({ a: 3.5, b: 7.5 });
    expect(grid.inputs[1]).toEqual({ path: "loads.csv", sha256: createHash("sha256").update(CLEAN).digest("hex") });
    const { file, line } = detail.circuit.currentSources;
    expect([...file, ...line]).toEqual([1, 1, 2, 3]);
  });

  test.each([
    ["power at the net's supply", "node,power\na,0.003\nb,4mW\n"],
    ["units in the header", "Node name,Current (mA)\na,1.5\nb,2\n"],
    ["a ruled line", "node,Current (m A)\n---,---\na,1.5\nb,2\n"],
    ["upper case", "NODE,CURRENT_MA\nA,1.5\nB,2\n"],
    ["current for some and power for others", "node,current,power\na,1.5m,\nb,,4e-3\n"],
    ["semicolons and decimal commas", "node;current [mA]\r\na;1,500\r\nb;2\r\n"],
    ["quoted decimal commas", '"node","current"\n"a","0,0015"\n"b","2,0E-03"'],
    ["tabs in UTF-16", Buffer.from("\ufeffnode\tcurrent\r\na\t1500 µA\r\nb\t0.002\r\n", "utf16le")],
    ["Latin-1", Buffer.from("node;current (µA)\na;1500\nb;2000\n", "latin1")],
    [
      "a title, comments and empty rows",
      'Loads of "core", rev 2\n\n,,\ncurrent,node,\n1.5mA,a,\n,,\n# b\n\n2mA, b\u00a0\n',
    ],
    ["two joined files", "node,current\na,1.5mA\nnode,current\nb,2mA\n"],
    ["instances as labels", "instance,node,current\nu1,a,1mA\nu2,a,0.5mA\nu3,b,2mA\n"],
  ])("may have %s", async (_, table) => {
    expect(await withLoads(table)).toMatchObject({ noise: { a: 3.5, b: 7.5 }, codes: [] });
  });

  test.each([
    ["", "empty-table", undefined, "empty"],
    ["node,current\n", "empty-table", 1, "no rows"],
    ["a,1mA\n", "bad-header", 1, "names its columns"],
    ["node,instance\na,u1\n", "bad-header", 1, "lacks a column"],
    ["node,current,Current (mA)\na,1,1\n", "bad-header", 1, "Two columns"],
    ["node,current (mW)\na,1\n", "bad-header", 1, "unit"],
    ["node,current\n,[mA]\na,1\n", "bad-header", 2, "row of their own"],
    ["node,current\na,1,5\n", "bad-row", 2, "3 cells"],
    ['node,current\n\na,"1\nb,2\n', "bad-row", 3, "quote"],
    ["node,current\na,\n", "missing-value", 2, "no current"],
    ["node,current\na,1mW\n", "bad-value", 2, "1mW"],
    ["node,current (mA)\na,1m\n", "bad-value", 2, "1m"],
    ["node,current\na,1e999\n", "bad-value", 2, "1e999"],
    ["node,current\na,-1mA\n", "bad-value", 2, "negative"],
    ["node;current (uA)\na;1.250\nb;2,5\n", "ambiguous-number", 2, "thousands"],
    ['node,current (uA)\na,"1,250"\n', "ambiguous-number", 2, "thousands"],
    ["node,current\na,1mA\nA,1mA\n", "ambiguous-load", 3, "loads.csv:2"],
    ["node,current,power\na,1mA,1mW\n", "ambiguous-load", 2, "both"],
    ["node,current\n#REF!,1mA\n", "no-match", 2, "#REF!"],
    ["node,current\n0,1mA\n", "no-match", 2, "no node"],
    ["instance,current\nu1,1mA\n", "no-match", 2, "no instance"],
  ])("%j is refused as %s", async (table, code, line, words) => {
    const { grid } = await withLoads(table);
    expect(grid.verdict).toBe("error");
    const [problem] = grid.diagnostics;
    expect(problem).toMatchObject({ code, file: "loads.csv", message: expect.stringContaining(words) });
    expect([problem.line, problem.excerpt]).toEqual([line, line && table.split("\n")[line - 1]]);
  });

  test("refuses a name that is too long to keep", async () => {
    expect((await withLoads(`instance,node,current\n${"é".repeat(3000)},a,1\n`)).codes).toEqual(["bad-row"]);
  });

  test("collapses many faults of one kind", async () => {
    const rows = Array.from({ length: 3000 }, (_, row) => `a${row},1mA\n`);
    const { grid } = await withLoads(`node,current\n${rows.join("")}`);
    expect(grid.diagnostics).toMatchObject([{ code: "no-match", count: 3000, hint: expect.stringContaining('"a"') }]);
  });

  test("adds to the netlist's loads at a node", async () => {
    const result = await withLoads("node,current,owner\nb,1mA,me\n", RAIL.replace(".end", "I1 b 0 1m\n.end"));
    expect(result).toMatchObject({ noise: { b: 6 }, codes: ["ignored-column", "loads-merged"] });
  });

  test("loads a negative supply towards 0 V", async () => {
    const result = await withLoads("node,power\nb,2mW\n", RAIL.replace("0 2\n", "0 -2\n"));
    expect(result).toMatchObject({ noise: { b: 3 }, codes: [] });
  });
});

describe("with OpenROAD's decks", () => {
  const files = { "vdd.sp": VDD, "vss.sp": VSS };
  const both = { netlist: ["vdd.sp", "vss.sp"] };
  const withPads = (pads, keys = {}, decks = files) =>
    checkFiles({ ...decks, "pads.loc": pads }, { ...both, pads: "pads.loc", coordinates: { dbu: 1000 }, ...keys });
  const [U1_VDD, U2_VDD] = ["ITermNode_metal1_0_0", "ITermNode_metal1_20000_0"];
  const [U1_VSS, U2_VSS] = ["VSS/ITermNode_metal1_0_0", "ITermNode_metal1_20000_2000"];

  test("pins of two nets that share a name stay apart", async () => {
    const { noise } = await checkFiles(files, both);
    expect(noise).toEqual({ [U1_VDD]: 1, [U2_VDD]: 5, [U1_VSS]: 1, [U2_VSS]: 5 });
  });

  test("a row replaces its instance's loads on both nets, and the others stay", async () => {
    const { noise } = await checkFiles(
      { ...files, "l.csv": "instance,power\nU[2],6mW\n" },
      { ...both, loads: "l.csv" },
    );
    expect(noise).toEqual({ [U1_VDD]: 1, [U2_VDD]: 15, [U1_VSS]: 1, [U2_VSS]: 15 });
  });

  test("on a ground deck alone, a current counts with the deck's own and a power is refused", async () => {
    const keys = { netlist: "vss.sp", loads: "l.csv" };
    const current = await checkFiles({ ...files, "l.csv": `node,current\n${U2_VSS},2mA\n` }, keys);
    expect(current.noise[U2_VSS]).toBe(15);
    expect((await checkFiles({ ...files, "l.csv": "instance,power\nu1,1mW\n" }, keys)).codes).toEqual([
      "ambiguous-load",
    ]);
  });

  test.each([
    ["OpenROAD's form", "20,1,3,2.0\n20,1,3,0\n"],
    ["a header in another order and unit", "volts,size_um,Y (nm),x_um\n2,3,1000,20\n0,3,1000,20\n"],
    ["a title and decimal commas", "Bumps\n\n20,0;1,0;3;2\n20;1;3;0,0\n"],
    ["nodes", "node,volts\nNode_metal10_20000_0,2\nNode_metal10_20000_2000,0\n"],
  ])("pads in %s land on the top layer of their net, in place of the deck's", async (_, pads) => {
    const { noise, codes } = await withPads(pads);
    expect(noise).toEqual({ [U1_VDD]: 5, [U2_VDD]: 1, [U1_VSS]: 5, [U2_VSS]: 1 });
    expect(codes).toEqual(["pads-placed", "ground-loads-turned"]);
  });

  test("a pad holds every top-layer node in its square, edges included", async () => {
    const { noise } = await withPads("10,0,20,2\n");
    expect(noise).toEqual({ [U1_VDD]: 1, [U2_VDD]: 1, [U1_VSS]: 1, [U2_VSS]: 5 });
  });

  test("a pad that covers no node moves to the nearest, with a warning", async () => {
    const { noise, grid } = await withPads("17,4,1,2\n");
    expect(noise[U1_VDD]).toBe(5);
    expect(grid.diagnostics[1]).toMatchObject({ code: "pad-moved", line: 1, message: expect.stringContaining("5 um") });
  });

  test("the top layer is found by its vias where the names do not rank it", async () => {
    const decks = { ...files, "vdd.sp": VDD.replaceAll("metal10", "TopMetal1").replaceAll("metal1", "Metal5") };
    expect((await withPads("20,0,1,2\n", {}, decks)).grid.diagnostics[0].message).toContain("layer TopMetal1");
  });

  test("a pad does not feed an island beneath it", async () => {
    const island = "R9 Node_metal1_9000_0 Node_metal1_9500_0 1\nI9 Node_metal1_9000_0 0 1m\n.END";
    const { grid } = await withPads("10,0,30,2\n", {}, { ...files, "vdd.sp": VDD.replace(".END", island) });
    expect(grid).toMatchObject({ verdict: "fail", islands: [{ loads: 1 }] });
  });

  const unfed = (deck) => deck.replace(/^V0.*\n/m, "");
  test("decks without sources are told apart by their files' names, or else refused", async () => {
    const pads = "20,1,3,2\n20,1,3,0\n";
    const named = await withPads(pads, {}, { "vdd.sp": unfed(VDD), "vss.sp": unfed(VSS) });
    expect(named.noise).toMatchObject({ [U1_VDD]: 5, [U1_VSS]: 5 });
    const unnamed = await withPads(pads, { netlist: ["a.sp", "b.sp"] }, { "a.sp": unfed(VDD), "b.sp": unfed(VSS) });
    expect(unnamed.codes).toEqual(["ambiguous-pad", "ambiguous-pad"]);
  });

  test.each([
    ["20,0,1,2\n", { coordinates: undefined }, "missing-key"],
    ["20,0,1,2\n", { coordinates: { pattern: "x{x}y{y}" } }, "no-positions"],
    ["20000,0,1,2\n", {}, "misplaced-pad"],
    ["20,0,1,0\n", { netlist: "vdd.sp" }, "misplaced-pad"],
    ["20,0,1\n", {}, "missing-value"],
    ["2O,0,1,2\n0,0,1,2\n", {}, "bad-value"],
    ["#DIV/0!,0,1,2\n0,0,1,2\n", {}, "bad-value"],
    ["20,0,1,1,8\n", {}, "bad-row"],
    ["y,x,width,volts\n0,20,1,2\n", {}, "bad-header"],
    ["20,0,1,2\n0,0,1,1.8\n", {}, "shorted-supplies"],
    ["", { pads: "absent.loc" }, "missing-file"],
  ])("pads %j with %j are refused as %s", async (pads, keys, code) => {
    const { grid } = await withPads(pads, keys);
    expect(grid.verdict).toBe("error");
    expect(grid.diagnostics.at(-1)).toMatchObject({ code, excerpt: expect.any(String) });
  });
});

describe("with DSPF", () => {
  const PADS = "0,0,4,2\n0,0,4,0\n";
  const run = (loads, dspf = DSPF, pads = PADS, more = {}) =>
    checkFiles({ "grid.sp": dspf, "l.csv": loads, "p.loc": pads }, { loads: "l.csv", pads: "p.loc", ...more });

  test("pads land on ports, and a cell loads its supply and ground pins but not its signals", async () => {
    const { noise, codes, detail } = await run("instance,power\nu1,2mW\nu2,8mW\n");
    expect(noise).toEqual({ "u1:VPWR": 6, "u1:VGND": 10, "u2:VPWR": 9, "u2:VPB": 13, "u2:VGND": 14 });
    expect(codes).toEqual([]);
    expect(detail.circuit.currentSources.count).toBe(3);
  });

  test.each([
    ["u2", "error"],
    ["FILLER_0_12", "pass"],
  ])("a cell %s without a row gives %s", async (cell, verdict) => {
    const found = await run("instance,current\nu1,1mA\n", DSPF.replaceAll("u2", cell));
    expect(found).toMatchObject({ codes: ["unlisted-instance"], grid: { verdict } });
  });

  test.each([
    ["R3 VDD:1 u2:VPWR 2", "R3 u2:VGND u2:VPWR 100k", "u2:VPWR"],
    ["R6 u1:VGND u2:VGND 1", "R6 u2:VPWR u2:VGND 100k", "u2:VGND"],
  ])("a pin that leakage alone joins to the other rail is an island (%#)", async (wire, leak, node) => {
    const { grid } = await run(
      "instance,current\nu1,1nA\nu2,1nA\n",
      DSPF.replace(wire, leak),
      "node,volts\nVDD,2\nVSS,0\n",
    );
    expect(grid).toMatchObject({ verdict: "fail", islands: [{ node }] });
  });

  test.each([
    ["u1,1mA\ninstance,current\nu2,1mA\n", PADS, "l.csv"],
    ["instance,current,count\nu1,1mA,8\nu2,1mA,1\n", PADS, "l.csv"],
    ["instance,current\nu1,1mA\nu2,1mA\n", "x,y,size,volts,R (ohm)\n0,0,4,2,0.5\n0,0,4,0,0.5\n", "p.loc"],
  ])("a row or a column that would be lost is refused (%#)", async (loads, pads, file) => {
    expect((await run(loads, DSPF, pads)).grid.diagnostics.at(-1)).toMatchObject({ code: "bad-header", file, line: 1 });
  });

  test("a title in the shape of a row is still a title", async () => {
    expect((await run("Voltage,2\ninstance,current\nu1,1mA\nu2,1mA\n")).grid.verdict).toBe("pass");
  });

  test("a power pin that is cut off is an island at its row", async () => {
    const { grid } = await run("instance,power\nu1,2mW\nu2,8mW\n", DSPF.replace(/^R6.*\n/m, ""));
    expect(grid).toMatchObject({ verdict: "fail", islands: [{ node: "u2:VGND", file: "l.csv", excerpt: "u2,8mW" }] });
  });

  test("a cell on two supplies is refused", async () => {
    const dspf = DSPF.replace("R4 VDD:1", "R4 VIO");
    const { grid } = await run("instance,power\nu2,8mW\n", dspf, "node,volts\nVDD,2\nVIO,3\nVSS,0\n");
    expect(grid.diagnostics).toMatchObject([
      { code: "ambiguous-load", message: expect.stringContaining("2 V and 3 V") },
    ]);
  });

  test("a box is in microns", async () => {
    const currents = { groups: [{ name: "near", box: [0, 0, 10, 5], max: 0 }] };
    const { noise } = await run("instance,power\nu1,2mW\nu2,8mW\n", DSPF, PADS, { currents });
    expect(noise["u1:VPWR"]).toBe(4);
  });
});

test.each([
  ["n3_120_45", undefined, [120, 45, "n3"]],
  ["n1_m4_120_45", undefined, [120, 45, "m4"]],
  ["ITermNode_metal1_-120_45", undefined, [-120, 45, "metal1"]],
  ["VDD_3_120_45", undefined, [120, 45, "3"]],
  ["VDD_120_45_7", undefined, [120, 45, "7"]],
  ["top/M2[y4.5:x12]", "*/{layer}[y{y}:x{x}]", [12, 4.5, "M2"]],
  ["plain", undefined, [Number.NaN, Number.NaN, undefined]],
])("%s has its position and layer", async (name, pattern, expected) => {
  const deck = `* deck\nV1 pad 0 1\nR1 pad ${name} 1\nI1 ${name} 0 1m\n.end\n`;
  const { detail } = await checkFiles({ "grid.sp": deck }, { coordinates: { pattern } });
  const { x, y, layer, layers } = detail.coordinates();
  expect([nameAt(detail.circuit.nodes, 2), x[2], y[2], layers[layer[2]]]).toEqual([name, ...expected]);
});
