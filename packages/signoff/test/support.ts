import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { stringify } from "yaml";
import { loadConfig } from "../src/runner/load.ts";
import { runChecks } from "../src/runner/run-checks.ts";

/** Loads `gridgate.yml` from a new folder that holds the files. */
export function configIn(files) {
  const base = mkdtempSync(join(tmpdir(), "gridgate-"));
  onTestFinished(() => rmSync(base, { recursive: true }));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(base, name), text);
  return loadConfig(join(base, "gridgate.yml"), { base });
}

export const deck = (cards) => `* deck\n${cards.split("; ").join("\n")}\n.end\n`;

/** Runs one check on a deck whose cards are separated by "; ". */
export async function checkDeck(cards, check, currents, options) {
  const grids = [{ name: "core", netlist: "grid.sp", currents, checks: [{ name: "main", ...check }] }];
  const run = await runChecks(
    configIn({ "grid.sp": deck(cards), "gridgate.yml": stringify({ version: 1, grids }) }),
    options,
  );
  const [grid] = run.result.grids;
  const [result] = grid.checks;
  return {
    ...result,
    detail: run.details[0],
    codes: [...grid.diagnostics, ...result.diagnostics].map(({ code }) => code),
    first: (metric) => result.worst.find((entry) => entry.metric === metric),
  };
}

/** A version of one grid: its cards, its one check, and any other keys of the grid. */
export function versionOf({ cards, check, ...keys }) {
  const grids = [{ name: "core", netlist: "grid.sp", checks: [{ name: "main", ...check }], ...keys }];
  return configIn({ "grid.sp": deck(cards), "gridgate.yml": stringify({ version: 1, grids }) });
}
