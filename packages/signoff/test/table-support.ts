import { nameAt } from "@gridgate/netlist";
import { stringify } from "yaml";
import { runChecks } from "../src/runner/run-checks.ts";
import { configIn } from "./support.ts";

export const RAIL = "* rail\nV1 pad 0 2\nR1 pad a 1\nR2 a b 2\n.end\n";

/** A stripe of 4 ohms with a pad at its left end, and a via of 1 ohm to a cell at each end. */
const stripe = (net, y, volts) => `* Netlist for ${net} on default
R0 Node_metal10_0_${y} Node_metal10_20000_${y} R=4
R1 Node_metal10_0_${y} ITermNode_metal1_0_0 R=1
R2 Node_metal10_20000_${y} ITermNode_metal1_20000_${y} R=1
* Sink for u1/${net}
I0 ITermNode_metal1_0_0 0 DC 1e-3
* Sink for u\\[2\\]/${net}
I1 ITermNode_metal1_20000_${y} 0 DC 1e-3
V0 Node_metal10_0_${y} 0 DC ${volts}
.END
`;
export const VDD = stripe("VDD", 0, 2);
export const VSS = stripe("VSS", 2000, 0);

export const DSPF = `*|DSPF 1.3
.SUBCKT top VDD VSS
*|NET VDD 0
*|P (VDD B 0 0 0)
*|S (VDD:1 1 0)
*|I (u1:VPWR u1 VPWR I 0 10 0)
*|I (u2:VPWR u2 VPWR I 0 20 0)
*|I (u2:VPB u2 VPB I 0 20 1)
R1 VDD VDD:1 1
R2 VDD:1 u1:VPWR 1
R3 VDD:1 u2:VPWR 2
R4 VDD:1 u2:VPB 4
*|NET VSS 0
*|P (VSS B 0 0 1)
*|I (u1:VGND u1 VGND I 0 10 2)
*|I (u2:VGND u2 VGND I 0 20 2)
R5 VSS u1:VGND 2
R6 u1:VGND u2:VGND 1
*|NET data 0
*|I (u1:Y u1 Y O 0 11 1)
*|I (u2:A u2 A I 0 19 1)
C1 u1:Y u2:A 1f
.ENDS
`;

/** Checks one grid at DC. `noise` is each load node's, in millivolts. */
export async function checkFiles(files, keys) {
  const checks = [
    { name: "dc", analysis: "vectorless-dc", limits: { drop: 0.1, bounce: 0.1 }, refine: "all", tolerance: 1e-9 },
  ];
  const grids = [{ name: "core", netlist: "grid.sp", checks, ...keys }];
  const config = configIn({ ...files, "gridgate.yml": stringify({ version: 1, grids }) });
  const { result, details } = await runChecks(config, { jobs: 1 });
  const [[grid], [detail]] = [result.grids, details];
  const noise = {};
  for (const [row, node] of detail?.table.node.entries() ?? []) {
    noise[nameAt(detail.circuit.nodes, node)] = Number((1e3 * detail.table.upper[row]).toFixed(4));
  }
  const codes = grid.diagnostics.map(({ code }) => code).filter((code) => code !== "unloaded-island");
  return { grid, detail, noise, codes };
}
