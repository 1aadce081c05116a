import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { stringify } from "yaml";
import { fix } from "../src/index.ts";

export const deck = (cards) => `* deck\n${cards.split("; ").join("\n")}\n.end\n`;

export const configOf = (check, grid = {}) =>
  stringify({
    version: 1,
    grids: [{ name: "core", netlist: "grid.sp", checks: [{ name: "main", analysis: "static", ...check }], ...grid }],
  });

export function folderWith(files) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "gridgate-")));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === "function" ? content(folder) : content);
  }
  return folder;
}

/** Fixes `gridgate.yml` in a new folder that holds the files. */
export async function fixFiles(files, options = {}) {
  const folder = folderWith(files);
  const out = join(folder, "out");
  const found = await fix(join(folder, "gridgate.yml"), out, { jobs: 1, ...options });
  const [header, ...rows] = readFileSync(join(out, "changes.csv"), "utf8").trimEnd().split("\n");
  const changes = rows.map((row) => Object.fromEntries(row.split(",").map((cell, i) => [header.split(",")[i], cell])));
  return {
    ...found,
    ...found.grids[0],
    verdict: found.result.verdict,
    codes: found.grids.flatMap((grid) => grid.diagnostics.map(({ code }) => code)),
    changes,
    /** By how much each changed resistor is widened. */
    factors: Object.fromEntries(
      changes.filter((row) => row.action === "widen").map((row) => [row.element, row.before / row.after]),
    ),
    folder,
    out,
    written: (name) => readFileSync(join(out, "netlists", name)),
    apply: () => execFileSync("git", ["apply", join(out, "fix.patch")], { cwd: found.patchRoot, stdio: "pipe" }),
  };
}

export const fixDeck = (cards, check, grid, options) =>
  fixFiles({ "grid.sp": deck(cards), "gridgate.yml": configOf(check, grid) }, options);
