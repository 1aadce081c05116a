import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { graphOfReport, readBench, readReport } from "../../src/index.ts";
import { libertyText } from "../library.ts";
import { CORNERS, cornersOf, delayOf, graphOf, ideal, randomBench, SURROUNDINGS, seeded } from "../support.ts";

/** Third-party libraries may not be redistributed, so they are looked for beside the repository. */
const DATA = fileURLToPath(new URL("../../../../../shared/data/timing", import.meta.url));
const hasSta = !spawnSync("sta", ["-version"]).error || Boolean(process.env.GRIDGATE_REQUIRE_OPENSTA);
const data = (name) => String((name.endsWith(".gz") ? gunzipSync : Buffer.from)(readFileSync(join(DATA, name))));

/** OpenSTA's report on a module, with a period of 10 ns. `units` are the library's. */
function runSta(library, verilog, { seconds, farads }, commands = "") {
  const folder = mkdtempSync(join(tmpdir(), "gridgate-"));
  const script = `read_liberty cells.lib; read_verilog top.v; link_design ${/module (\w+)/.exec(verilog)[1]}
    create_clock -name clock -period ${1e-8 / seconds} ${verilog.includes("clock") ? "clock" : ""}
    foreach port [all_inputs] { if {[get_full_name $port] != "clock"} { set_input_delay 0 -clock clock $port } }
    set_output_delay 0 -clock clock [all_outputs]
    set_input_transition ${SURROUNDINGS.slew / seconds} [all_inputs]
    set_clock_transition ${SURROUNDINGS.slew / seconds} [all_clocks]
    set_load ${SURROUNDINGS.load / farads} [all_outputs]
    ${commands || "report_checks -digits 5"}\n`;
  for (const [name, text] of Object.entries({ "cells.lib": library, "top.v": verilog, "run.tcl": script })) {
    writeFileSync(join(folder, name), text);
  }
  const { stdout } = spawnSync("sta", ["-no_splash", "-no_init", "-exit", "run.tcl"], {
    cwd: folder,
    encoding: "utf8",
  });
  rmSync(folder, { recursive: true });
  return { text: stdout, delay: 1e-8 - seconds * Number(/(\S+)\s+slack/.exec(stdout)?.[1]) };
}

function verilogOf({ inputs, outputs, instances }) {
  const ports = new Map([...inputs, ...outputs].map(({ net, name }) => [net, name]));
  const cells = instances.map(({ cell, nets }, index) => {
    const pins = [...nets].map(([pin, net]) => `.${pin}(${ports.get(net) ?? `w${net}`})`);
    return `${cell.name} u${index} (${pins.join(", ")});`;
  });
  const declared = [...inputs.map(({ name }) => `input ${name};`), ...outputs.map(({ name }) => `output ${name};`)];
  return [`module top (${[...ports.values()].join(", ")});`, ...declared, ...cells, "endmodule\n"].join("\n");
}

const PIPELINE = `module top (clock, a, y); input clock, a; output y;
  BUF root (.A(clock), .Y(c0)); BUF left (.A(c0), .Y(c1)); BUF right (.A(c0), .Y(c2));
  DFF r1 (.CK(c1), .D(a), .Q(q)); NAND2 u1 (.A(q), .B(a), .Y(n1)); XOR2 u2 (.A(q), .B(n1), .Y(n2));
  INV u3 (.A(n2), .Y(n3)); DFF r2 (.CK(c2), .D(n3), .Q(y));
endmodule\n`;

describe.runIf(hasSta)("against OpenSTA", () => {
  const { units } = CORNERS.first;

  test("random logic and registers take the same time", () => {
    const random = [1, 2].map((seed) =>
      verilogOf(readBench({ text: randomBench(seeded(seed), 40), file: "" }, CORNERS)),
    );
    for (const verilog of [...random, PIPELINE]) {
      expect(delayOf(graphOf(verilog)) / runSta(libertyText(1), verilog, units).delay).toBeCloseTo(1, 3);
    }
  });

  test.each(["-fields {input_pins slew cap}", "-fields {slew cap nets fanout}", ""])(
    "a report with %s, at a lower voltage, comes to OpenSTA's slack there",
    (fields) => {
      const commands = `set_propagated_clock clock; report_checks -to r2/D -format full_clock_expanded -digits 5 ${fields}`;
      const [high, low] = [1, 0.7].map((volts) => runSta(libertyText(volts), PIPELINE, units, commands));
      const paths = readReport({ text: high.text, file: "report" }, CORNERS);
      for (const isSteady of [true, false]) {
        const graph = graphOfReport(paths, CORNERS, { period: 1e-8, isSteady }, ideal(1));
        expect(graph.diagnostics.map(({ code }) => code)).toEqual(["listed-paths-only"]);
        expect(delayOf(graph) / high.delay).toBeCloseTo(1, 9);
        expect(Math.abs(delayOf(graph, 0.3) / low.delay - 1)).toBeLessThan(0.05);
      }
    },
  );

  test.runIf(existsSync(DATA))("c17 and c432 as mapped Verilog are within 2%", () => {
    const library = data("c17_Late.lib.gz");
    const corners = cornersOf(library, library.replaceAll(":  0.950", ": 0.8"));
    for (const name of ["c17.v", "c432.v"]) {
      const theirs = runSta(library, data(name), corners.first.units).delay;
      const ours = delayOf(graphOf(data(name), ideal(0.95), corners));
      expect(Math.abs(ours / theirs - 1)).toBeLessThan(0.02);
    }
  });

  test.runIf(existsSync(DATA))("c17 and c432 on sg13g2 are within 2% at 1.5 V, and after a drop to 1.2 V", () => {
    const [high, low] = ["1p50", "1p20"].map((volts) => data(`sg13g2_stdcell_typ_${volts}V_25C.lib.gz`));
    const corners = cornersOf(high, low);
    for (const name of ["c17.bench", "c432.bench"]) {
      const verilog = verilogOf(readBench({ text: data(name), file: name }, corners));
      const graph = graphOf(data(name), ideal(1.5), corners);
      expect(delayOf(graph, 0.3) / delayOf(graphOf(verilog, ideal(1.2), corners))).toBeCloseTo(1, 12);
      for (const [library, drop] of [
        [high, 0],
        [low, 0.3],
      ]) {
        expect(Math.abs(delayOf(graph, drop) / runSta(library, verilog, corners.first.units).delay - 1)).toBeLessThan(
          0.02,
        );
      }
    }
  });
});
