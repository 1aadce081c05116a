import { spawnSync } from "node:child_process";
import { stringify } from "yaml";

export const hasNgspice = spawnSync("ngspice", ["--version"]).error === undefined;

/** A config of one grid, `core`, with one check, `main`. */
export function configText(keys, settings = {}) {
  const check = { name: "main", analysis: "static", limits: { drop: "50mV", bounce: "50mV" }, ...settings };
  return stringify({ version: 1, grids: [{ name: "core", ...keys, checks: [check] }] });
}

export const diagnosticsOf = (grid) => [grid, ...grid.checks].flatMap(({ diagnostics }) => diagnostics);
