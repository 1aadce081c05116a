import { join, relative, resolve } from "node:path";
import { FIX_FILES, fix as findFix } from "@gridgate/repair";
import { diagnosticsText, printable, proposalLines, terminalReport } from "@gridgate/report";
import { shellWord } from "./arguments.ts";
import { wantsColor } from "./color.ts";
import { EXIT_CODES } from "./exit-codes.ts";
import { interruptible } from "./interruptible.ts";

export interface FixFlags {
  readonly config: string;
  readonly out: string;
  readonly jobs?: number;
}

/** `gridgate fix`. Resolves to the exit code. */
export async function fix({ config, out, jobs }: FixFlags): Promise<number> {
  const { result, grids, patchRoot } = await interruptible((options) => findFix(config, out, { ...options, jobs }));
  const color = wantsColor(process.stdout);
  const word = (path: string): string => shellWord(printable(path));
  const lines = grids.flatMap((grid) => [...proposalLines(grid), diagnosticsText(grid.diagnostics, color)]);
  const passes = result.verdict === "pass";
  if (patchRoot === undefined) lines.push(passes ? "Nothing to fix: every check passes." : "Not fixed.");
  else {
    const folder = relative(".", patchRoot);
    const patch = folder ? resolve(out, FIX_FILES.patch) : join(out, FIX_FILES.patch);
    lines.push(
      passes ? "Fixed: every check passes on the written files." : "Not fixed: this is the best result found.",
      `All changes: ${printable(join(out, FIX_FILES.table))}`,
      `Apply them with: git ${folder && `-C ${word(folder)} `}apply ${word(patch)}`,
    );
  }
  process.stdout.write(`${terminalReport(result, { color })}\n${lines.join("\n")}\n`);
  return EXIT_CODES[result.verdict === "undecided" ? "fail" : result.verdict];
}
