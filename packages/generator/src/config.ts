import { floorplan } from "./floorplan.ts";
import type { GridOptions } from "./options.ts";

export const NETLIST_FILE = "grid.sp";
export const CONFIG_FILE = "gridgate.yml";

const DC_CHECK = `      - name: dc
        analysis: vectorless-dc
        limits: { drop: 5%, bounce: 5% }
`;

const WINDOW_CHECK = `      - name: window
        analysis: vectorless
        step: 25ps
        window: 2ns
        limits: { drop: 8%, bounce: 8% }
        nodes: { riskiest: 16 } # each node costs a simulation; remove this line to prove every load
`;

const WAVEFORM_CHECK = `      - name: waveforms
        analysis: transient
        limits: { drop: 8%, bounce: 8% }
`;

/** The config for `netlistText(options)`: a balanced budget for each block, and one for the chip. */
export function configText(options: GridOptions): string {
  const groups = floorplan(options).blocks.map(
    ({ name, budgetPercent }) =>
      `        - { name: ${name}, match: "i${name}_*", max: ${budgetPercent}%, balanced: true }\n`,
  );
  const checks = [DC_CHECK];
  if (options.decaps !== "none") checks.push(WINDOW_CHECK);
  if (options.transient) checks.push(WAVEFORM_CHECK);
  return `version: 1
grids:
  - name: core
    netlist: ${NETLIST_FILE}
    currents:
      groups:
${groups.join("")}        - { name: chip, match: "*", max: 35% }
    checks:
${checks.join("")}`;
}
