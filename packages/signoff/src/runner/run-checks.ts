import { availableParallelism } from "node:os";
import { nodeCoordinates } from "@gridgate/inputs";
import { type Circuit, InputError, type MemoryOptions } from "@gridgate/netlist";
import type { CheckDetail, CheckResult, GridResult, Progress, Run } from "@gridgate/results";
import { gravest, Pace, RESULT_VERSION } from "@gridgate/results";
import { buildGrid, COLD, type FactorCache, type SystemMaker } from "@gridgate/simulation";
import { ANALYSES } from "../analyses/index.ts";
import type { AnalysisInput } from "../claims/findings.ts";
import { findHotSpots } from "../claims/hot-spots.ts";
import { keepRiskiest } from "../claims/ranking.ts";
import { subjectCoordinates } from "../claims/subjects.ts";
import { tabulate } from "../claims/table.ts";
import { waivingOf } from "../claims/waivers.ts";
import { type CheckConfig, type Config, type GridConfig, listedChecks } from "../config/config.ts";
import { withTolerance } from "../config/limits.ts";
import { DEFAULT_RISK } from "../config/schema.ts";
import { CutOff } from "../jobs/cut-off.ts";
import { Pool } from "../jobs/pool.ts";
import { Stopped } from "../jobs/stop.ts";
import { withExcerpts } from "../model/excerpts.ts";
import { CHECKING, type MemoryGuard, memoryGuard } from "../model/memory.ts";
import { buildModel, type Model } from "../model/model.ts";
import { problemsOf, readGridCircuit, summariseNets } from "../model/read-grid.ts";
import { Attention } from "./attention.ts";
import { inputHashes } from "./input-hashes.ts";
import { checksOf } from "./netlist-config.ts";
import { analyseAll, type FindingsProvider } from "./provider.ts";
import { remarksOn } from "./remarks.ts";
import { leakageDoubts } from "./steady-leakage.ts";
import { withModes } from "./witness-modes.ts";

export interface RunOptions {
  /** The most threads to use. Default: the machine's. */
  readonly jobs?: number;
  /** Aborting ends the run early with a complete result, in which the unsettled nodes are undecided. */
  readonly signal?: AbortSignal;
  /** Told whether `signal` would be noticed promptly, as it is in an analysis while no slow factoring runs. */
  readonly onAnalysing?: (isAnalysing: boolean) => void;
  readonly onProgress?: (progress: Progress) => void;
  /** Shared by runs on versions of the same grids, which then make their factors from each other's. */
  readonly factorCache?: FactorCache;
  readonly proofs?: Proofs;
  /** As in `AnalysisInput`. */
  readonly storesProof?: boolean;
}

/** Opens the stored proof of a check, or says why it cannot be used. */
export type Proofs = (
  grid: GridConfig,
  check: CheckConfig,
  circuit: Circuit,
) => ReturnType<Required<AnalysisInput>["proof"]>;

/** Whether this run solves a check, and so needs the memory for it. A merge solves none. */
export type Solves = (grid: string, check: string) => boolean;

interface Session extends RunOptions {
  readonly config: Config;
  readonly provider: FindingsProvider;
  readonly solves: Solves;
  readonly pool: Pool;
  readonly interrupted: Int32Array;
  readonly cutOff: CutOff;
  /** The present grid's. */
  readonly attention: Attention;
  readonly details: CheckDetail[];
}

const NO_NODES = { total: 0, solved: 0, passed: 0, failed: 0, undecided: 0 };

/** Runs every check of every grid. Bad input in one becomes its verdict, `error`, and the others still run. */
export async function runChecks(
  config: Config,
  options: RunOptions = {},
  provider: FindingsProvider = analyseAll,
  solves: Solves = () => true,
): Promise<Run> {
  const started = performance.now();
  const pool = new Pool(options.jobs ?? availableParallelism());
  const interrupted = new Int32Array(new SharedArrayBuffer(4));
  const interrupt = (): void => void Atomics.store(interrupted, 0, 1);
  if (options.signal?.aborted) interrupt();
  options.signal?.addEventListener("abort", interrupt);
  const session = {
    ...options,
    config,
    provider,
    solves,
    pool,
    interrupted,
    cutOff: new CutOff(),
    details: [],
  };
  const grids: GridResult[] = [];
  try {
    for (const grid of config.grids) {
      const attention = new Attention(options.onAnalysing);
      grids.push(await withExcerpts(await runGrid({ ...session, attention }, grid), config));
    }
  } finally {
    options.signal?.removeEventListener("abort", interrupt);
    await pool.close();
  }
  const verdict = gravest(grids.map((grid) => grid.verdict));
  return {
    result: {
      version: RESULT_VERSION,
      verdict,
      ...(config.file && { config: config.file, configText: config.text }),
      grids,
      seconds: secondsSince(started),
    },
    details: session.details,
  };
}

async function runGrid(session: Session, config: GridConfig): Promise<GridResult> {
  const { name } = config;
  const { base, root } = session.config;
  const { cutOff } = session;
  cutOff.restart(listedChecks(config).reduce((sum, check) => sum + timeoutOf(session, config, check), 0));
  let circuit: Circuit | undefined;
  let model: Model;
  let requireMemory: MemoryGuard;
  try {
    const throwIfAborted = (): void => {
      session.signal?.throwIfAborted();
      cutOff.check();
    };
    const options: MemoryOptions = {
      base,
      root,
      signal: { throwIfAborted },
      purpose: CHECKING,
      onProgress: (done, total) => session.onProgress?.({ grid: name, stage: "reading", done, total }),
    };
    const read = await readGridCircuit(config, options, (work) => cutOff.run(work));
    circuit = read;
    const grid = cutOff.run(() => buildGrid(read));
    requireMemory = memoryGuard(grid, config);
    // The model of a grid that leaks takes a solve.
    if (grid.leaks.length > 0) requireMemory();
    model = cutOff.run(() => buildModel(grid, config, watchedMaker(session, name)));
  } catch (error) {
    const interrupted = session.signal?.aborted && !(error instanceof InputError);
    const stopped = error instanceof Stopped ? error.reason : interrupted && "interrupt";
    const verdict = stopped ? "undecided" : "error";
    const diagnostics = stopped ? [] : [...(circuit?.diagnostics ?? []), ...problemsOf(error, config)];
    const checks = listedChecks(config).map(
      (check): CheckResult => ({
        ...emptyCheck(config, check, circuit),
        verdict,
        ...(stopped && { stopped }),
      }),
    );
    return { name, verdict, inputs: circuit?.files ?? [], nets: [], islands: [], diagnostics, checks };
  }
  const checks: CheckResult[] = [];
  for (const check of checksOf(config, circuit))
    checks.push(await runCheck(session, config, model, check, requireMemory));
  return {
    name,
    verdict: gravest(checks.map((check) => check.verdict)),
    inputs: circuit.files,
    nets: summariseNets(model.grid),
    islands: model.grid.islands,
    diagnostics: [...circuit.diagnostics, ...model.diagnostics],
    checks,
  };
}

/** A grid's factorings have no checkpoints, so the timeout and the signals are kept from outside them. */
function watchedMaker({ factorCache, cutOff, attention }: Session, grid: string): SystemMaker {
  const maker = factorCache?.of(grid) ?? COLD;
  const watched = <Built>(build: () => Built): Built => attention.factoring(() => cutOff.run(build));
  return {
    dc: (...parts) => watched(() => maker.dc(...parts)),
    timed: (...parts) => watched(() => maker.timed(...parts)),
  };
}

async function runCheck(
  session: Session,
  config: GridConfig,
  model: Model,
  written: CheckConfig,
  requireMemory: MemoryGuard,
): Promise<CheckResult> {
  const started = performance.now();
  const { grid } = model;
  const { circuit } = grid;
  const empty = emptyCheck(config, written, circuit);
  try {
    const method = ANALYSES[written.analysis];
    if (session.solves(config.name, written.name))
      requireMemory(method.memory(written), `A ${written.analysis} check of the grid`);
    const { cutOff } = session;
    const timeout = timeoutOf(session, config, written);
    const deadline = Date.now() + 1000 * timeout;
    cutOff.restart(timeout);
    const scope = await cutOff.run(() => method.scope(model, written, cutOff));
    const check = withTolerance(written, scope.claims);
    const { subjects, confidence } = scope;
    method.requireLoads?.(model, check, scope.claims);
    const waiving = cutOff.run(() => waivingOf(grid, check, scope));
    const claims = waiving.relax(scope.claims);
    const pace = new Pace();
    const input: AnalysisInput = {
      model,
      check,
      claims,
      pool: session.pool,
      risk: (check.risk ?? DEFAULT_RISK) / riskyChecks(session.config),
      seed: `${empty.inputs.netlist} ${empty.inputs.settings}`,
      storesProof: session.storesProof,
      proof: session.proofs && (() => (session.proofs as Proofs)(config, check, circuit)),
      select: (estimate) => keepRiskiest(claims, check, estimate),
      stop: { interrupted: session.interrupted, deadline },
      progress(stage, done, total): void {
        const secondsLeft = pace.note(stage, done, total);
        session.onProgress?.({
          grid: config.name,
          check: check.name,
          stage,
          done,
          total,
          ...(secondsLeft && { secondsLeft }),
        });
      },
    };
    const prepared = { grid: config.name, inputs: empty.inputs, stranded: scope.stranded, input };
    const { findings, stranded } = await session.attention.during(() => session.provider(prepared));
    const tabulated = waiving.apply(tabulate(grid, subjects, check, findings, stranded));
    const { table, nodes, worst, waivers } = tabulated;
    const spots = nodes.passed < nodes.total ? findHotSpots({ ...grid, subjects }, table) : undefined;
    const { waves, evidence, stopped } = findings;
    const witnesses = evidence.map(({ witness }) => witness);
    session.details.push({
      grid: config.name,
      check: check.name,
      circuit,
      subjects,
      coordinates: () => subjectCoordinates(nodeCoordinates(circuit, config.coordinates), subjects),
      table,
      ...(waves && { waves }),
      witnesses,
      groups: model.budgets.groups,
      ...(spots && { hotSpot: spots.hotSpot }),
    });
    const modes = method.modes?.(model.budgets, check);
    const doubts = leakageDoubts(model, findings);
    const advice = stopped === "timeout" ? pace.advice(timeout, nodes, method.sharding === "nodes") : [];
    const isProved = nodes.undecided === 0 && nodes.total > 0 && doubts.length === 0;
    return {
      ...empty,
      verdict: nodes.failed > 0 || grid.islands.length > 0 ? "fail" : isProved ? "pass" : "undecided",
      ...(confidence !== undefined && { confidence }),
      ...(findings.risk !== undefined && { risk: findings.risk }),
      nodes,
      worst: modes?.apply ? withModes(model.budgets, check, worst, witnesses) : worst,
      ...(findings.timing && { timing: findings.timing }),
      ...spots?.summary,
      ...(waivers && { waivers }),
      ...(stopped && { stopped }),
      diagnostics: [
        ...scope.diagnostics,
        ...findings.diagnostics,
        ...doubts,
        ...(modes?.notes ?? []),
        ...tabulated.diagnostics,
        ...remarksOn(grid, check, tabulated, stopped),
        ...advice.map((note) => ({ ...note, ...check.locate("timeout") })),
      ],
      seconds: secondsSince(started),
    };
  } catch (error) {
    const seconds = secondsSince(started);
    if (error instanceof Stopped) return { ...empty, verdict: "undecided", stopped: error.reason, seconds };
    return { ...empty, diagnostics: problemsOf(error, config), seconds };
  }
}

/** The checks that share the run's risk. */
function riskyChecks({ grids }: Config): number {
  return Math.max(
    1,
    grids.flatMap(listedChecks).filter(({ analysis }) => ANALYSES[analysis].timeKeys.includes("risk")).length,
  );
}

/** A run that only reads a check's findings, as a merge does, takes the time that it needs. */
function timeoutOf(
  { solves }: Session,
  grid: GridConfig,
  { name, timeout = Infinity }: Pick<CheckConfig, "name" | "timeout">,
): number {
  return solves(grid.name, name) ? timeout : Infinity;
}

function emptyCheck(config: GridConfig, check: CheckConfig, circuit: Circuit | undefined): CheckResult {
  return {
    name: check.name,
    analysis: check.analysis,
    verdict: "error",
    nodes: NO_NODES,
    worst: [],
    inputs: inputHashes(config, check, circuit),
    diagnostics: [],
    seconds: 0,
  };
}

function secondsSince(started: number): number {
  return Math.round(performance.now() - started) / 1000;
}
