import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Circuit, Diagnostic } from "@gridgate/netlist";
import type { BaselineResult, BracketTable, Progress } from "@gridgate/results";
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
import type { CheckConfig, Config, FindingsProvider } from "@gridgate/signoff";
import {
  ANALYSES,
  analyseAll,
  CutOff,
  checksOf,
  listedChecks,
  runChecks,
  Stopped,
  toleranceShareOf,
  withTolerance,
} from "@gridgate/signoff";
import { COLD } from "@gridgate/simulation";
import { findLoosened } from "../loosening/loosened.ts";
import { pairNodes } from "../loosening/node-pairs.ts";
import { type Baseline, named, tablesOf } from "./baseline.ts";
import { carryOver } from "./carry.ts";
import { compareCheck } from "./compare-check.ts";
import type { ConfiguredCheck } from "./revisit.ts";
import { type CompareOptions, isExact, type Past, type Present } from "./settle.ts";
import type { Shift } from "./shift.ts";
import { storedCircuit, storedConfig } from "./stored.ts";

/** The baseline, whatever its kind, as results. */
interface History {
  readonly config?: Config;
  readonly grids: readonly GridResult[];
  /** The grids that a stored report left out. */
  readonly skipped?: readonly string[];
  readonly tables: readonly (StoredTable & { readonly circuit?: Circuit; readonly shift?: Shift })[];
}

const NO_CONFIG: Diagnostic = {
  severity: "warning",
  code: "baseline-incomplete",
  message: "The baseline was made without a config, so loosened settings cannot be told.",
  hint: "Make it again with the config.",
};

const LEAST_PAST_SECONDS = 5;

const TIMED_OUT: Diagnostic = {
  severity: "warning",
  code: "baseline-incomplete",
  message: "The search for loosened settings took longer than all the checks' timeouts together.",
  hint: "Raise a timeout, or use fewer patterns.",
};

/** Adds to a finished run of `config` its comparison with a baseline. `config` still lists any skipped grids. */
export async function compareRun(run: Run, config: Config, baseline: Baseline, options: CompareOptions): Promise<Run> {
  const { source, diagnostics = [] } = baseline;
  const strict = options.failOnLoosening && ({ failsOnLoosening: true } as const);
  if (baseline.kind === "missing") {
    const lost: BaselineResult = { source, verdict: "error", loosened: [], incomplete: true, ...strict, diagnostics };
    return { ...run, result: { ...run.result, baseline: lost } };
  }
  const started = performance.now();
  const history = await historyOf(run, config, baseline, options);
  const found = history.config ? inTime(config, () => loosenedIn(run, config, history.config as Config, history)) : [];
  const loosened = found ?? [];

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
      const pastConfigured = history.config && configuredCheck(history.config, grid.name, check.name, past);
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

  const gaps = [...grids.flatMap((grid) => gapsIn(history, grid)), ...(found ? [] : [TIMED_OUT])];
  const isFirst = baseline.kind === "inputs" && baseline.isFirst;
  const incomplete = (gaps.length > 0 || !(history.config || isFirst)) && ({ incomplete: true } as const);
  const notes = [...diagnostics, ...gaps, ...(!history.config && baseline.kind === "report" ? [NO_CONFIG] : [])];
  const verdict = gravest(grids.flatMap(regressionOutcomes));
  const seconds = Math.round(1000 * run.result.seconds + performance.now() - started) / 1000;
  const result: Result = {
    ...run.result,
    grids,
    baseline: { source, verdict, loosened, ...incomplete, ...strict, diagnostics: notes },
    seconds,
  };
  return { result, details };
}

/** What `work` returns, unless it outlasts the timeouts of the config's checks. */
function inTime<Value>({ grids }: Config, work: () => Value): Value | undefined {
  const cutOff = new CutOff();
  const timeouts = grids.flatMap(listedChecks).map(({ timeout = Infinity }) => timeout);
  cutOff.restart(timeouts.reduce((sum, timeout) => sum + timeout, 0));
  try {
    return cutOff.run(work);
  } catch (error) {
    if (error instanceof Stopped) return undefined;
    throw error;
  }
}

/** Runs the baseline's grids that are still there, except those whose results are the present ones. */
async function historyOf(
  run: Run,
  presentConfig: Config,
  baseline: Exclude<Baseline, { kind: "missing" }>,
  options: CompareOptions,
): Promise<History> {
  if (baseline.kind === "report") return storedHistory(run, presentConfig, baseline, options);
  const { config, identical } = baseline;
  if (!config) return { grids: [], tables: [] };
  const grids = config.grids.flatMap((grid) => {
    const now = named(run.result.grids, grid.name);
    if (!now || identical.includes(grid.name) || !run.details.some((detail) => detail.grid === grid.name)) return [];
    if ("limit" in grid.checks) return [grid];
    const present = listedChecks(named(presentConfig.grids, grid.name) ?? grid);
    const checks = grid.checks
      .filter(({ name }) => named(now.checks, name))
      .map((check) => ({ ...check, timeout: pastTimeout(check, named(present, check.name)) }));
    return [{ ...grid, checks }];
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

/** A baseline's check keeps to the present timeout too, unless that is so short that it would only hide a regression. */
function pastTimeout(past: CheckConfig, now?: Pick<CheckConfig, "timeout">): number {
  return Math.min(past.timeout ?? Infinity, Math.max(LEAST_PAST_SECONDS, now?.timeout ?? Infinity));
}

/** A stored report's results, with the circuit of each grid that is still checked. */
async function storedHistory(
  { result, details }: Run,
  present: Config,
  { folder, result: stored, tables }: Extract<Baseline, { kind: "report" }>,
  { signal }: CompareOptions,
): Promise<History> {
  const config = storedConfig(stored, present);
  const circuits = new Map<string, Circuit | undefined>();
  for (const past of stored.grids) {
    const [circuit, own] = [details.find(({ grid }) => grid === past.name)?.circuit, named(config?.grids, past.name)];
    const hashesOf = (grid?: GridResult): unknown => grid?.inputs.map(({ sha256 }) => sha256);
    const isPlacedAlike =
      !own?.pads || isDeepStrictEqual(own.coordinates, named(present.grids, past.name)?.coordinates);
    if (isPlacedAlike && isDeepStrictEqual(hashesOf(past), hashesOf(named(result.grids, past.name))))
      circuits.set(past.name, circuit);
    else if (circuit && own)
      circuits.set(past.name, await storedCircuit(folder, past, own, { base: present.base, signal }));
  }
  return {
    config,
    grids: stored.grids,
    skipped: stored.skipped,
    tables: tables.map((table) => ({ ...table, circuit: circuits.get(table.grid) })),
  };
}

function loosenedIn({ result, details }: Run, config: Config, past: Config, history: History): Loosening[] {
  return findLoosened(past, config, (name) => {
    const [now, before] = [named(result.grids, name), named(history.grids, name)];
    const [own, tables] = [
      details.filter(({ grid }) => grid === name),
      history.tables.filter(({ grid }) => grid === name),
    ];
    const [circuit, pastCircuit] = [own.at(0)?.circuit, tables.at(0)?.circuit];
    const pairs = circuit && pastCircuit && pairNodes(pastCircuit, circuit, named(config.grids, name)?.coordinates);
    const read = new Set(now?.inputs.map(({ path }) => path));
    return {
      supplies: (now?.nets ?? []).flatMap(({ kind, volts }) => (kind === "supply" ? [Math.abs(volts)] : [])),
      circuit,
      pastCircuit,
      pairs,
      nodeNow: pairs?.nodeNow,
      hasRun: (check) => [own, tables].every((side) => side.some((rows) => rows.check === check.name)),
      details: own,
      pastTables: tables,
      unread: (own.length > 0 && before ? before.inputs : [])
        .map(({ path }) => path)
        .filter((path) => !read.has(path) && existsSync(resolve(config.base ?? ".", path))),
    };
  });
}

/** A check's settings, with the tolerance that its rows give it. */
function configuredCheck(
  config: Config,
  gridName: string,
  name: string,
  side?: { readonly circuit?: Circuit; readonly table: Pick<BracketTable, "limit" | "metric"> },
): ConfiguredCheck | undefined {
  const grid = named(config.grids, gridName);
  const check = grid && named(side?.circuit ? checksOf(grid, side.circuit) : listedChecks(grid), name);
  return check && { config, grid, check: side ? withTolerance(check, side.table) : check };
}

function presentOf({ result, details }: Run, config: Config, gridName: string, name: string): Present | undefined {
  const check = named(named(result.grids, gridName)?.checks, name);
  const detail = details.find((other) => other.grid === gridName && other.check === name);
  const configured = detail && configuredCheck(config, gridName, name, detail);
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
  return kind === "load" || kind === "source" || (kind === "budget" && ANALYSES[analysis].currents === "budgets");
}

/** A grid or check that was not compared has been neither cleared nor run. */
function regressionOutcomes({ verdict, checks }: GridResult): Outcome[] {
  const uncompared = verdict === "error" ? "error" : "undecided";
  return checks.length === 0 ? [uncompared] : checks.map(({ comparison }) => comparison?.verdict ?? uncompared);
}

/** What the baseline lacks of a grid that is checked now. */
function gapsIn({ grids, tables, skipped }: History, { name, verdict }: GridResult): Diagnostic[] {
  const gap = (message: string, hint: string): Diagnostic[] => [
    { severity: "warning", code: "baseline-incomplete", message, hint },
  ];
  if (skipped?.includes(name)) {
    return gap(`The baseline's run skipped grid "${name}".`, "Make the baseline with a run that skips no grid.");
  }
  const past = named(grids, name);
  if (past?.verdict === "error") {
    const problems = [...past.diagnostics, ...past.checks.flatMap((check) => check.diagnostics)];
    const cause = problems.find(({ severity }) => severity === "error");
    return gap(
      `Grid "${name}" could not be checked in full in the baseline. ${cause?.message ?? ""}`.trim(),
      cause?.code === "missing-file"
        ? "Every violation counts as new. If the file is generated, compare with the default branch's stored report."
        : "Where there is nothing to compare with, every violation counts as new.",
    );
  }
  if (past?.checks.some(({ stopped, nodes }) => stopped && nodes.total === 0)) {
    return gap(`The baseline's run stopped before it knew what grid "${name}" asks.`, "Raise the checks' timeout.");
  }
  if (verdict === "error" || !tables.some(({ grid, circuit }) => grid === name && !circuit)) return [];
  return gap(
    `The files of grid "${name}" have changed, and the baseline has no copy of them, so its loads and pads were not compared.`,
    "Keep the report's whole folder, with its .input files. Release 0.1.0 wrote none.",
  );
}
