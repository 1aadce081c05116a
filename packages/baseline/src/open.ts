import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { repositoryOf } from "@gridgate/inputs";
import { readReport } from "@gridgate/report";
import type { Run } from "@gridgate/results";
import type { Config, Diagnostic, GateInput, GridConfig, RunOptions } from "@gridgate/signoff";
import { FactorCache, InputError, listedChecks, mainFile } from "@gridgate/signoff";
import type { Baseline } from "./compare/baseline.ts";
import { compareRun } from "./compare/compare.ts";
import { copyGrids, identicalGrids, pastConfig } from "./git/commit-baseline.ts";
import { CommitTree } from "./git/commit-tree.ts";
import { commitOf } from "./git/git.ts";

export type BaselineSource =
  /** A report's folder or a git ref, whichever it is. */
  | { readonly name: string }
  | { readonly folder: string; readonly label: string }
  | { readonly commit: string; readonly label: string }
  /** No earlier version exists, as on a repository's first push. Every violation is new. */
  | { readonly none: Diagnostic; readonly label: string }
  /** One that is already known to be out of reach. */
  | { readonly problems: readonly Diagnostic[]; readonly label: string };

export interface ComparisonOptions {
  readonly with: BaselineSource;
  /** Whether the gate rests on the comparison, so that every unsettled node is worth a second solve. */
  readonly thorough?: boolean;
  /** Whether a loosening, or a comparison that cannot rule one out, fails the run. */
  readonly failOnLoosening?: boolean;
  /** Leaves out the grids that a commit has unchanged. */
  readonly skipUnchanged?: boolean;
  /** Goes on without a baseline that cannot be had. The verdict on regressions is then `error`. */
  readonly optional?: boolean;
}

/** Checks a config, or the part of it that needs checking, and compares the run with the baseline. */
export type Compare = (
  config: Config,
  check: (part: Config, extra?: RunOptions) => Promise<Run>,
  options: RunOptions,
) => Promise<Run>;

/** Finds the baseline. Rejects with an `InputError` if it cannot be had, unless it is optional. */
export async function openComparison(input: GateInput, comparison: ComparisonOptions): Promise<Compare> {
  const source = "name" in comparison.with ? await identify(comparison.with.name, input) : comparison.with;
  const missing = (error: unknown): Baseline => {
    if (!(error instanceof InputError && comparison.optional)) throw error;
    const diagnostics = error.diagnostics.map((problem): Diagnostic => ({ ...problem, severity: "warning" }));
    return { kind: "missing", source: source.label, diagnostics };
  };
  const { thorough, failOnLoosening } = comparison;
  if ("commit" in source) {
    return async (config, check, options) => {
      let tree: CommitTree | undefined;
      try {
        const opened = await (async () => {
          tree = await CommitTree.open(repositoryOf(resolve(mainFile(input))) ?? ".", source.commit);
          return commitBaseline(tree, input, config, source.label);
        })().catch(missing);
        const identical = opened.kind === "inputs" ? opened.identical : [];
        const skips = (grid: GridConfig): boolean => identical.includes(grid.name) && !hasExpiredWaiver(grid);
        const skipped = comparison.skipUnchanged ? config.grids.filter(skips) : [];
        const factorCache = opened.kind === "inputs" ? new FactorCache() : undefined;
        const grids = config.grids.filter((grid) => !skipped.includes(grid));
        const run = await check({ ...config, grids }, { factorCache });
        const baseline = await withFiles(tree, opened, run, config).catch(missing);
        const result = { ...run.result, ...(skipped.length > 0 && { skipped: skipped.map(({ name }) => name) }) };
        return await compareRun({ ...run, result }, config, baseline, {
          ...options,
          thorough,
          failOnLoosening,
          factorCache,
        });
      } finally {
        tree?.remove();
      }
    };
  }
  const baseline = await storedBaseline(source).catch(missing);
  return async (config, check, options) =>
    compareRun(await check(config), config, baseline, { ...options, thorough, failOnLoosening });
}

async function identify(name: string, input: GateInput): Promise<Exclude<BaselineSource, { name: string }>> {
  const top = repositoryOf(resolve(mainFile(input)));
  const isReport = existsSync(join(name, "result.json"));
  const commit = top && (await commitOf(top, name).catch((error) => (isReport ? undefined : Promise.reject(error))));
  if (commit && !isReport) return { commit, label: `${name} (${commit.slice(0, 7)})` };
  if (!commit && existsSync(name) && statSync(name).isDirectory()) return { folder: name, label: name };
  const notARef = top ? "a git ref" : "a git ref, as the config is in no repository";
  throw new InputError({
    code: "bad-baseline",
    message: `The baseline "${name}" is ${commit ? "both a report's folder and a git ref" : `neither a folder nor ${notARef}`}.`,
    hint: commit
      ? `Write ./${name} for the folder, or ${name}~0 for the ref.`
      : "Give the --out folder of an earlier run, or a ref such as origin/main. A shallow clone has to fetch it first.",
  });
}

async function storedBaseline(
  source: Exclude<BaselineSource, { name: string } | { commit: string }>,
): Promise<Baseline> {
  if ("folder" in source)
    return { kind: "report", source: source.label, folder: source.folder, ...readReport(source.folder) };
  if ("none" in source)
    return { kind: "inputs", source: source.label, diagnostics: [source.none], identical: [], isFirst: true };
  const [first, ...others] = source.problems;
  throw new InputError(first, ...others);
}

async function commitBaseline(tree: CommitTree, input: GateInput, now: Config, source: string): Promise<Baseline> {
  const { config, diagnostics } = await pastConfig(tree, input);
  const identical = config ? await identicalGrids(tree, now, config) : [];
  return { kind: "inputs", source, config, diagnostics, identical };
}

/** Copies the files of the baseline's grids that have to be run. */
async function withFiles(
  tree: CommitTree | undefined,
  baseline: Baseline,
  run: Run,
  { base }: Config,
): Promise<Baseline> {
  if (!tree || baseline.kind !== "inputs" || !baseline.config) return baseline;
  const present = run.result.grids
    .filter(({ name }) => !baseline.identical.includes(name))
    .map(({ name, inputs }): [string, string[]] => [name, inputs.map(({ path }) => resolve(base ?? ".", path))]);
  await copyGrids(tree, baseline.config, new Map(present));
  return baseline;
}

/** The passing of a date changes a grid's verdict, and none of its files. */
function hasExpiredWaiver(grid: GridConfig): boolean {
  return listedChecks(grid).some(({ waivers }) => waivers?.some(({ expired }) => expired));
}
