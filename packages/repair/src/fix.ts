import { join, resolve } from "node:path";
import type { Diagnostic } from "@gridgate/netlist";
import type { Proposal } from "@gridgate/report";
import type { Result } from "@gridgate/results";
import { type Config, FactorCache, loadConfig, type RunOptions, runChecks } from "@gridgate/signoff";
import { checkOriginal } from "./check-grid.ts";
import { editsOf } from "./edit/edits.ts";
import { openSources } from "./edit/sources.ts";
import { FIX_FILES, type Output, prepareOutput, writeFix } from "./output.ts";
import { type Plan, planFix } from "./plan.ts";
import { proposalOf } from "./suggest.ts";

export interface Fix {
  /** The ordinary check of the written files. Only its `pass` says that the fix works. */
  readonly result: Result;
  /** For each grid that did not pass. `proved` follows `result`. */
  readonly grids: readonly (Proposal & { readonly diagnostics: readonly Diagnostic[] })[];
  /** The folder in which the patch applies. Absent if nothing was changed. */
  readonly patchRoot?: string;
}

/** Finds changes that make a config's checks pass, writes them to `out`, and checks what it wrote. */
export async function fix(configPath: string, out: string, options: RunOptions = {}): Promise<Fix> {
  const config = loadConfig(configPath) as Output["config"];
  prepareOutput(out);
  const searching = { ...options, factorCache: new FactorCache() };
  const originals = [];
  for (const grid of config.grids) originals.push(await checkOriginal(config, grid, searching));
  const plans: Plan[] = [];
  const decapNames = new Map<string, string>();
  for (const [index, { grid, ...check }] of originals.entries()) {
    if (!grid || check.result.verdict === "pass") continue;
    plans.push(await planFix(config, config.grids[index], { ...check, grid }, searching, decapNames));
  }

  const edits = editsOf(plans);
  const copied = originals.flatMap(({ grid }, index) => {
    const gridConfig = config.grids[index];
    if (!grid?.circuit.files.some(({ path }) => edits.has(resolve(path)))) return [];
    return plans.find((plan) => plan.config === gridConfig)?.sources ?? openSources(grid.circuit, gridConfig.paths);
  });
  const patchRoot = writeFix(out, { config, plans, edits, copied });
  const written: Config = loadConfig(join(out, FIX_FILES.config));
  const { result } = await runChecks(written, options);
  const grids = plans.map((plan) => {
    const checked = result.grids[config.grids.indexOf(plan.config)];
    const proved = checked.verdict === "pass";
    const reasons = proved || options.signal?.aborted ? [] : plan.explain(checked);
    return { ...proposalOf(plan), proved, diagnostics: [...reasons, ...plan.notes] };
  });
  return { result, grids, ...(patchRoot && { patchRoot }) };
}
