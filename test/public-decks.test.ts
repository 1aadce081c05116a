import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { configText, diagnosticsOf, hasNgspice } from "./grids.ts";
import { gridgate, readCsv, readResult, runProcess, tempFolder } from "./support.ts";
import { dataPath, hasShared, readData } from "./third-party.ts";

const VDD = "pdnsim/gcd_write_sp_test_vdd.spok";
const VSS = "pdnsim/gcd_all_vss-spice.spok";
const ANSWERS = { [VDD]: "pdnsim/gcd_test_vdd-voltage.rptok", [VSS]: "pdnsim/gcd_all_vss-voltage.rptok" };

async function check(decks, settings = {}, keys = {}, files = {}) {
  const config = configText({ netlist: decks.map(dataPath), ...keys }, settings);
  const { code, out, stdout } = await gridgate(["check"], { cwd: tempFolder({ "gridgate.yml": config, ...files }) });
  expect(code, stdout).toBe(0);
  return { grid: readResult(out).grids[0], rows: readCsv(join(out, "core.main.csv")) };
}

function expectWithin(label, errors, bound) {
  console.info(`${label}: ${errors.length} values, largest difference ${Math.max(...errors).toExponential(2)} V`);
  expect(Math.max(...errors)).toBeLessThan(bound);
}

function expectOpenRoadVoltages(rows, decks) {
  const volts = new Map(rows.map(({ node, metric, upper }) => [node, metric === "drop" ? 1.1 - upper : +upper]));
  const pins = decks.flatMap((deck) => readCsv(dataPath(ANSWERS[deck])));
  const errors = pins.map((pin) => {
    const [x, y] = [pin["X location"], pin["Y location"]].map((microns) => Math.round(2000 * microns));
    return Math.abs(volts.get(`ITermNode_${pin.Layer}_${x}_${y}`) - pin.Voltage);
  });
  expect(errors).toHaveLength(624 * decks.length);
  expectWithin(decks.join(" + "), errors, 0.6e-6);
}

describe.skipIf(!hasShared)("public decks", () => {
  test.each([[[VDD]], [[VSS]], [[VDD, VSS]]])("%j has OpenROAD's voltage at every pin", async (decks) => {
    const { grid, rows } = await check(decks, { nodes: "all" });
    expectOpenRoadVoltages(rows, decks);
    expect(diagnosticsOf(grid).map(({ code }) => code)).toEqual(decks.includes(VSS) ? ["ground-loads-turned"] : []);
  });

  test("OpenROAD's pads and loads give the same voltages from tables", async () => {
    const sources = [VDD, VSS].flatMap((deck) => [...readData(deck).matchAll(/^V\d+ \w+_(\d+)_(\d+) 0 DC (\S+)/gm)]);
    const pads = sources.map(([, x, y, volts]) => `${x / 2000},${y / 2000},1,${volts}\n`);
    const sinks = [...readData(VDD).matchAll(/Sink for (\S+)\/VDD\n.* (\S+)$/gm)];
    const loads = sinks.map(([, instance, amperes]) => `${instance},${1.1 * amperes}\n`);
    const keys = { pads: "pads.loc", loads: "loads.csv", coordinates: { dbu: 2000 } };
    const files = { "pads.loc": pads.join(""), "loads.csv": `instance,power\n${loads.join("")}` };
    const { grid, rows } = await check([VDD, VSS], { nodes: "all" }, keys, files);
    expectOpenRoadVoltages(rows, [VDD, VSS]);
    expect(grid.diagnostics.map(({ message }) => message)).toEqual([
      expect.stringContaining("5 nodes on layer metal7, in place of 5"),
      expect.stringContaining("1020 are replaced"),
    ]);
  });

  test.each([
    [[VDD], "5%", 0, "510 of 510 nodes proved"],
    [[VDD, VSS], "5%", 0, "1,020 of 1,020 nodes proved"],
    [[VSS], "5%", 2, "Give the limit in volts"],
    [[VSS], "1mV", 1, "1.033 mV"],
    [["pdnsim/gcd_spice_vdd_2023.spok"], "5%", 0, "185 of 185 nodes proved"],
  ])("%j with --limit %s exits with %i", async (decks, limit, exit, words) => {
    const { code, stdout } = await gridgate(["check", ...decks.map(dataPath), "--limit", limit]);
    expect([code, stdout]).toEqual([exit, expect.stringContaining(words)]);
  });

  test("the ICCAD 2023 deck drops by 5.064 mV", async () => {
    const { grid } = await check(["iccad23/testcase11.sp.gz"]);
    expect(grid.checks[0].worst[0].upper).toBeCloseTo(5.064e-3, 6);
  });

  test.skipIf(!hasNgspice).each([
    ["op", "static", "op"],
    ["tr", "transient", "tran 1e-11 1e-8"],
  ])("the chiplet's %s deck is within a hundredth of its peak noise of ngspice", async (kind, analysis, command) => {
    const deck = `chiplet-interposer/interposer1_${kind}.sp`;
    const limits = { drop: 1, bounce: 1, ...(kind === "tr" && { overshoot: 1, undershoot: 1 }) };
    const { rows } = await check([deck], { analysis, limits });
    const waves = { drop: "1 - V", overshoot: "V - 1", bounce: "V", undershoot: "0 - V" };
    const prints = rows.map(
      ({ node, metric }) => `let noise = vecmax(${waves[metric].replace("V", `v(${node})`)})\nprint noise`,
    );
    const cards = readFileSync(dataPath(deck), "utf8")
      .replaceAll(".include '", `.include '${dataPath("chiplet-interposer")}/`)
      .replace(/^\.(end|op|tran .*)$/gm, "");
    const control = [".control", `save ${[...new Set(rows.map(({ node }) => `v(${node})`))].join(" ")}`, command];
    const cwd = tempFolder({ "run.sp": [cards, ...control, ...prints, "quit", ".endc", ".end\n"].join("\n") });
    const { stdout } = await runProcess("ngspice", ["-b", "run.sp"], { cwd });
    const expected = [...stdout.matchAll(/^noise = (\S+)$/gm)].map((match) => Number(match[1]));
    expect(expected).toHaveLength(kind === "tr" ? 576 : 288);
    const errors = rows.map(({ upper }, row) => Math.abs(upper - expected[row]));
    expectWithin(`${deck}, peak ${Math.max(...expected)} V`, errors, 0.01 * Math.max(...expected));
  });

  // IBM's two decks are compared with their answers in ibmpg.test.ts. Those that fail here are noisier than 5%.
  test.each([
    ["ibmpg/ibmpg1.spice.gz", 1],
    ["ibmpg/ibmpg1t.spice.gz", 1],
    ["iccad23/testcase11.sp.gz", 0],
    [VDD, 0],
    [VSS, 0],
    ["pdnsim/gcd_spice_vdd_2023.spok", 0],
    ["chiplet-interposer/interposer1_op.sp", 0],
    ["chiplet-interposer/interposer1_tr.sp", 1],
  ])("the starter config of %s runs unedited, to exit code %i", async (deck, exit) => {
    const { code, cwd } = await gridgate(["init", dataPath(deck)]);
    expect([code, (await gridgate(["check"], { cwd })).code]).toEqual([0, exit]);
  });
});
