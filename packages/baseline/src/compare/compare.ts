import { type Circuit, type Diagnostic, InputError } from "@gridgate/netlist";
import type { Progress } from "@gridgate/results";
import {
  type CheckDetail,
  type CheckResult,
  type GridResult,
  gravest,
  type Loosening,
  type Outcome,
  type Result,
  type Run,
  type StoredTable,
} from "@gridgate/results";
import type { Config, FindingsProvider } from "@gridgate/signoff";
import {
  ANALYSES,
  analyseAll,
  checksOf,
  listedChecks,
  parseConfig,
  runChecks,
  toleranceShareOf,
} from "@gridgate/signoff";
import { COLD } from "@gridgate/simulation";
import { findLoosened } from "../loosening/loosened.ts";
import { type Baseline, named, tablesOf } from "./baseline.ts";
import { carryOver } from "./carry.ts";
import { compareCheck } from "./compare-check.ts";
import type { ConfiguredCheck } from "./revisit.ts";
import { type CompareOptions, isExact, type Past, type Present } from "./settle.ts";
import type { Shift } from "./shift.ts";

/** The baseline, whatever its kind, as results. */
interface History {
  readonly config?: Config;
  readonly grids: readonly GridResult[];
  readonly tables: readonly (StoredTable & { readonly circuit?: Circuit; readonly shift?: Shift })[];
}

/** Adds to a finished run of `config` its comparison with a baseline. `config` still lists any skipped grids. */
export async function compareRun(run: Run, config: Config, baseline: Baseline, options: CompareOptions): Promise<Run> {
  const { source, diagnostics = [] } = baseline;
  if (baseline.kind === "missing") {
    return { ...run, result: { ...run.result, baseline: { source, verdict: "error", loosened: [], diagnostics } } };
  }
  const started = performance.now();
  const history = await historyOf(run, config, baseline, options);
  const loosened = history.config ? loosenedIn(run, config, history.config, history) : [];

  const details: CheckDetail[] = [];
  const grids: GridResult[] = [];
  for (const grid of run.result.grids) {
    const checks: CheckResult[] = [];
    for (const check of grid.checks) {
      const present = presentOf(run, config, grid.name, check.name);
      if (!present) {
        checks.push(check);
        continue;
      }
      const { configured } = present;
      const past = pastOf(history, grid.name, check.name);
      const pastConfigured = history.config && configuredCheck(history.config, grid.name, check.name, past?.circuit);
      const rules = {
        tolerance: Math.min(configured.check.tolerance, pastConfigured?.check.tolerance ?? Infinity),
        toleranceShare: Math.min(
          toleranceShareOf(configured.check),
          toleranceShareOf((pastConfigured ?? configured).check),
        ),
        identical: past !== undefined && sameInputs(past.check.inputs, check),
        easier: loosened.some((loosening) => makesEasier(loosening, grid.name, check)),
      };
      const runnable = past && { ...past, configured: baseline.kind === "inputs" ? pastConfigured : undefined };
      const compared = await compareCheck({ ...present, grid }, runnable, rules, options);
      checks.push(compared.check);
      details.push(compared.detail);
    }
    grids.push({ ...grid, checks });
  }

  const notes = [...diagnostics, ...grids.flatMap((grid) => brokenPast(named(history.grids, grid.name)))];
  const verdict = gravest(grids.flatMap(regressionOutcomes));
  const seconds = Math.round(1000 * run.result.seconds + performance.now() - started) / 1000;
  const result: Result = { ...run.result, grids, baseline: { source, verdict, loosened, diagnostics: notes }, seconds };
  return { result, details };
}

/** Runs the baseline's grids that are still there, except those whose results are the present ones. */
async function historyOf(
  run: Run,
  presentConfig: Config,
  baseline: Exclude<Baseline, { kind: "missing" }>,
  options: CompareOptions,
): Promise<History> {
  if (baseline.kind === "report") {
    return { config: storedConfig(baseline.result), grids: baseline.result.grids, tables: baseline.tables };
  }
  const { config, identical } = baseline;
  if (!config) return { grids: [], tables: [] };
  const grids = config.grids.flatMap((grid) => {
    const now = named(run.result.grids, grid.name);
    if (!now || identical.includes(grid.name) || !run.details.some((detail) => detail.grid === grid.name)) return [];
    return "limit" in grid.checks
      ? [grid]
      : [{ ...grid, checks: grid.checks.filter(({ name }) => named(now.checks, name)) }];
  });
  const shifts = new Map<string, Shift>();
  const provider: FindingsProvider = async (prepared) => {
    const { grid, input, inputs, stranded } = prepared;
    const head = options.cold ? undefined : presentOf(run, presentConfig, grid, input.check.name);
    const carries = head && isExact(head, input.check, sameInputs(inputs, head.check), options);
    const carried = carries && (await carryOver(prepared, head, options.factorCache?.of(grid) ?? COLD));
    if (!carried) return analyseAll(prepared);
    shifts.set(JSON.stringify([grid, input.check.name]), carried.shift);
    return { findings: carried.findings, stranded };
  };
  const onProgress = (progress: Progress): void =>
    options.onProgress?.({ ...progress, stage: `baseline: ${progress.stage}` });
  const past = await runChecks({ ...config, grids }, { ...options, onProgress }, provider);
  const same = { ...run, details: run.details.filter(({ grid }) => identical.includes(grid)) };
  return {
    config,
    grids: [...past.result.grids, ...run.result.grids.filter(({ name }) => identical.includes(name))],
    tables: [
      ...tablesOf(past).map((stored) => ({
        ...stored,
        shift: shifts.get(JSON.stringify([stored.grid, stored.check])),
      })),
      ...tablesOf(same),
    ],
  };
}

function storedConfig({ config, configText }: Result): Config | undefined {
  try {
    return config && configText !== undefined ? parseConfig(configText, config, ".") : undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError({
      code: "bad-baseline",
      message: `The baseline's config cannot be read: ${error.message}`,
      hint: "Make the baseline again with this version of gridgate.",
    });
  }
}

function loosenedIn({ result, details }: Run, config: Config, past: Config, { tables }: History): Loosening[] {
  return findLoosened(past, config, (name) => ({
    supplies: (named(result.grids, name)?.nets ?? []).flatMap(({ kind, volts }) =>
      kind === "supply" ? [Math.abs(volts)] : [],
    ),
    circuit: details.find(({ grid }) => grid === name)?.circuit,
    pastCircuit: tables.find(({ grid }) => grid === name)?.circuit,
  }));
}

function configuredCheck(
  config: Config,
  gridName: string,
  name: string,
  circuit: Circuit | undefined,
): ConfiguredCheck | undefined {
  const grid = named(config.grids, gridName);
  const check = grid && named(circuit ? checksOf(grid, circuit) : listedChecks(grid), name);
  return check && { config, grid, check };
}

function presentOf({ result, details }: Run, config: Config, gridName: string, name: string): Present | undefined {
  const check = named(named(result.grids, gridName)?.checks, name);
  const detail = details.find((other) => other.grid === gridName && other.check === name);
  const configured = detail && configuredCheck(config, gridName, name, detail.circuit);
  return check && detail && configured && { check, detail, configured };
}

function sameInputs({ netlist, settings }: CheckResult["inputs"], { inputs }: CheckResult): boolean {
  return netlist === inputs.netlist && settings === inputs.settings;
}

function pastOf({ grids, tables }: History, gridName: string, name: string): Past | undefined {
  const grid = named(grids, gridName);
  const check = named(grid?.checks, name);
  const stored = tables.find((table) => table.grid === gridName && table.check === name);
  return grid && check && stored && { ...stored, grid, check };
}

function makesEasier({ kind, grid, check }: Loosening, gridName: string, { name, analysis }: CheckResult): boolean {
  if (grid !== gridName) return false;
  if (check !== undefined) return check === name && (kind === "window" || kind === "analysis" || kind === "budget");
  return kind === "scope" || (kind === "budget" && ANALYSES[analysis].currents === "budgets");
}

/** A grid or check that was not compared has been neither cleared nor run. */
function regressionOutcomes({ verdict, checks }: GridResult): Outcome[] {
  const uncompared = verdict === "error" ? "error" : "undecided";
  return checks.length === 0 ? [uncompared] : checks.map(({ comparison }) => comparison?.verdict ?? uncompared);
}

function brokenPast(past: GridResult | undefined): Diagnostic[] {
  if (past?.verdict !== "error") return [];
  const problems = [...past.diagnostics, ...past.checks.flatMap((check) => check.diagnostics)];
  const cause = problems.find(({ severity }) => severity === "error")?.message ?? "";
  const message = `Grid "${past.name}" could not be checked in full in the baseline. ${cause}`.trim();
  const hint = "Where there is nothing to compare with, every violation counts as new.";
  return [{ severity: "warning", code: "baseline-incomplete", message, hint }];
}
