import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { readCircuit, spiceNode } from "../../src/index.ts";
import { allNames, hasNgspice, KINDS, ngspice, written } from "../helpers.ts";

const DATA = fileURLToPath(new URL("../../../../../shared/data", import.meta.url));

describe.skipIf(!existsSync(DATA))("public decks", () => {
  test.each([
    ["ibmpg/ibmpg1.spice.gz", [30027, 0, 0, 0, 14308, 10774]],
    ["ibmpg/ibmpg1t.spice.gz", [40801, 10774, 277, 0, 14308, 10774]],
    ["iccad23/testcase11.sp.gz", [10860, 0, 0, 0, 4, 7718]],
    ["pdnsim/gcd_all_vss-spice.spok", [3371, 0, 0, 0, 3, 510]],
    ["pdnsim/gcd_write_sp_test_vdd.spok", [3874, 0, 0, 0, 2, 510]],
    ["pdnsim/gcd_spice_vdd_2023.spok", [633, 0, 0, 0, 1, 224]],
    ["chiplet-interposer/interposer1_tr.sp", [3427, 773, 677, 0, 2, 288]],
  ])("%s reads without a diagnostic", async (path, counts) => {
    const circuit = await readCircuit([join(DATA, path)], { root: DATA });
    expect(KINDS.map((kind) => circuit[kind].count)).toEqual(counts);
    expect(circuit.diagnostics).toEqual([]);
  });

  test.skipIf(!hasNgspice)("the flattened chiplet deck has ngspice's voltage at every node", async () => {
    const folder = join(DATA, "chiplet-interposer");
    const path = join(folder, "interposer1_op.sp");
    const circuit = await readCircuit([path]);
    const deck = readFileSync(path, "utf8")
      .replaceAll(".include '", `.include '${folder}/`)
      .replace(/^\.end$/m, "");
    const original = ngspice(deck, ["op", "print all"]);
    const flat = ngspice(written(circuit), ["op", "print all"]);
    for (const [node, name] of [...allNames(circuit.nodes).entries()].slice(1)) {
      expect(flat.get(spiceNode(circuit, node)), name).toBeCloseTo(original.get(name), 7);
    }
  });
});
