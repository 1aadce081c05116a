// `<grid>.<check>.proof` ties a check's table of brackets to the inputs and the release that it was proved for. It guards
// against files that are damaged or mixed up. It is no signature: whoever can write the folder can forge it.

import { createHash } from "node:crypto";
import { join } from "node:path";
import { InputError, readText } from "@gridgate/netlist";
import { type CheckResult, type GridResult, RELEASE, type Result } from "@gridgate/results";
import { type CheckName, proofFile } from "./file-names.ts";

const PROOF_VERSION = 1;

interface Proved {
  readonly result: Result;
  readonly grid: GridResult;
  readonly check: CheckResult;
}

/** The check of a result whose bounds a later run may carry, if it is one. */
export function provedIn(result: Result, name: CheckName): Proved | undefined {
  const grid = result.grids.find((own) => own.name === name.grid);
  const check = grid?.checks.find((own) => own.name === name.check);
  if (!grid || check?.analysis !== "vectorless" || result.shard) return undefined;
  return check.diagnostics.some(({ code }) => code === "earlier-release") ? undefined : { result, grid, check };
}

/** `table` is the SHA-256 of the check's CSV file. */
export function proofText(proved: Proved, table: string): string {
  return `${JSON.stringify({ version: PROOF_VERSION, gridgate: RELEASE, sha256: hashOf(proved, table) })}\n`;
}

/** A clause that says why a stored check's bounds cannot be carried, unless they can. */
export function proofFault(folder: string, result: Result, name: CheckName, table: string): string | undefined {
  const proved = provedIn(result, name);
  let stored: { version?: unknown; gridgate?: unknown; sha256?: unknown } | null;
  try {
    stored = JSON.parse(readText(join(folder, proofFile(name)), { root: folder }).text);
  } catch (error) {
    if (!(error instanceof InputError || error instanceof SyntaxError)) throw error;
    return `${proofFile(name)} is missing or damaged`;
  }
  if (stored?.version !== PROOF_VERSION || stored.gridgate !== RELEASE) return `it was not made by gridgate ${RELEASE}`;
  return proved && stored.sha256 === hashOf(proved, table)
    ? undefined
    : "its files do not have the hashes that it was made with";
}

function hashOf({ result, grid, check }: Proved, table: string): string {
  const content = [result.configText, grid.name, grid.inputs, check.name, check.inputs, check.risk, table];
  return createHash("sha256").update(JSON.stringify(content)).digest("hex");
}
