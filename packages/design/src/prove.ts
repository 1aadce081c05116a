import { closeSync, mkdtempSync, openSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writing } from "@gridgate/report";
import type { Run } from "@gridgate/results";
import { InputError, loadConfig, type RunOptions, runChecks } from "@gridgate/signoff";
import { CONFIG_FILE, filesOf } from "./files.ts";
import type { Loads } from "./loads.ts";
import type { Layout, Levels } from "./tracks.ts";

/** Writes a grid's files into a folder and runs the ordinary check on them. They stay only if it passes. */
export async function writeAndProve(
  folder: string,
  files: readonly [string, string][],
  options: RunOptions,
): Promise<Run> {
  const created: string[] = [];
  let passed = false;
  try {
    for (const [name, text] of files) {
      writing(folder, () => {
        const file = openSync(join(folder, name), "wx");
        created.push(join(folder, name));
        try {
          writeFileSync(file, text);
        } finally {
          closeSync(file);
        }
      });
    }
    const run = await runChecks(loadConfig(join(folder, CONFIG_FILE)), options);
    passed = run.result.verdict === "pass";
    return run;
  } finally {
    if (!passed) for (const path of created) rmSync(path, { force: true });
  }
}

/** The ordinary check of a grid, in a folder that is then removed. */
export async function prove(layout: Layout, loads: Loads, levels: Levels, options: RunOptions): Promise<Run> {
  const folder = writing(tmpdir(), () => mkdtempSync(join(tmpdir(), "gridgate-design-")));
  try {
    const run = await writeAndProve(folder, filesOf(layout, loads, levels), options);
    const [grid] = run.result.grids;
    const diagnostics = [grid, ...grid.checks].flatMap((part) => part.diagnostics);
    const error = diagnostics.find(({ severity }) => severity === "error");
    if (!error) return run;
    const message = `The floorplan's grid cannot be checked. ${error.message}`;
    throw new InputError({ code: error.code, message, hint: error.hint, ...layout.plan.locate("layers") });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** In each tile, the site that a check found furthest over `limit`. */
export function failingSites({ tracks: [rails] }: Layout, loads: Loads, { details }: Run, limit: number): number[] {
  const [{ table, coordinates }] = details;
  const { x, y } = coordinates();
  const [along, across] = rails.axis === 0 ? [x, y] : [y, x];
  const worst = new Map<number, { site: number; volts: number }>();
  for (const [row, volts] of table.lower.entries()) {
    if (volts <= limit) continue;
    const node = table.node[row];
    const site = rails.position.indexOf(across[node]) * loads.along.length + loads.along.indexOf(along[node]);
    if (volts > (worst.get(loads.tile[site])?.volts ?? 0)) worst.set(loads.tile[site], { site, volts });
  }
  return [...worst.values()].map(({ site }) => site);
}
