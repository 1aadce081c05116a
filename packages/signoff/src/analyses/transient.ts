import { type Diagnostic, GROUND, InputError, nameAt } from "@gridgate/netlist";
import {
  loadCurrentsAt,
  noiseAt,
  operatingPoint,
  Response,
  readAcross,
  resolvesWaveforms,
  type System,
  sourceCurrentsAt,
  Transient,
  terminalsOf,
  voltsPerDrift,
  withDrift,
} from "@gridgate/simulation";
import { ohmsOf } from "../branches/error.ts";
import { type Claims, claimValue, firstBranchOf, gainOf, isBranch } from "../claims.ts";
import { toleranceOf } from "../config/limits.ts";
import { analysedCircuit, driversOf, witnessFor } from "../evidence.ts";
import { METRICS, measured, RULES } from "../metrics.ts";
import { topByMetric, usage, worstClaims } from "../ranking.ts";
import type { Waves } from "../run.ts";
import { checkpoint, untilStopped } from "../stop.ts";
import { type AnalysisInput, type Brackets, type Evidence, type Findings, openBrackets } from "./analysis.ts";
import { requireLoad } from "./loading.ts";
import { leastSubsteps } from "./resonance.ts";
import { claimNoise, dcShares, errorsIn } from "./static.ts";

/** The step is halved until no claim moves by more than this share of the worst noise. */
const SETTLED_SHARE = 0.005;
/** The share of the tolerance that iterative solves aim to stay within. */
const DRIFT_SHARE = 1e-3;
const MAX_HALVINGS = 8;
const MAX_INTERNAL_STEPS = 2 ** 24;
/** Divisions of the step that put round decimal times on samples. */
const DIVISIONS = [1, 2, 4, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 100_000];

interface Span {
  readonly step: number;
  readonly steps: number;
}

/** One simulation of the whole span. */
interface Pass {
  readonly system: System;
  readonly substeps: number;
  /** For each claim: its value, and the internal step at which it peaks. */
  readonly volts: Float64Array;
  readonly peakAt: Int32Array;
  /** For each claim, a bound on the error that iterative steps left in its value. */
  readonly error: Float64Array | undefined;
  /** For the nodes that were asked for: the noise at each multiple of the step. */
  readonly traces: ReadonlyMap<number, Float64Array>;
}

/** The noise under the netlist's own waveforms. */
export async function analyseTransient(input: AnalysisInput): Promise<Findings> {
  const { model, claims: offered } = input;
  requireLoad(model.grid, model.grid.loads.peak, "current", "Give the loads currents.");
  const span = spanOf(input);
  input.progress("factoring", 0, 0);
  const start = operatingPoint(model.grid, model.sharpDc());
  let findings: Findings = { claims: offered, ...openBrackets(offered.count), evidence: [], diagnostics: [] };

  const stopped = await untilStopped(async () => {
    const run = (substeps: number, last?: Pass): Promise<Pass> => simulatePass(input, span, start, substeps, last);
    let coarse = await run(firstDivision(input, span));
    const ringing = await leastSubsteps(input, coarse.system);
    if (ringing > 1) coarse = await run(ringing * coarse.substeps, coarse);
    let fine = await run(2 * coarse.substeps, coarse);
    for (let halvings = 1; halvings < MAX_HALVINGS && !isSettled(offered, coarse, fine, halvings); halvings++) {
      if (2 * fine.substeps * span.steps > MAX_INTERNAL_STEPS) break;
      [coarse, fine] = [fine, await run(2 * fine.substeps, fine)];
    }
    const settled = isSettled(offered, coarse, fine, MAX_HALVINGS);
    const claims = input.select((claim) => fine.volts[claim]);
    const traced = (claim: number): boolean =>
      fine.traces.has(claims.node[claim]) && fine.traces.has(claims.reference[claim]);
    if (claims !== offered || !worstClaims(claims, fine.volts).every(traced)) {
      fine = await simulatePass({ ...input, claims }, span, start, fine.substeps, fine, worstNodes(offered, fine));
    }
    findings = {
      claims,
      ...(settled ? bracketsOf(input, claims, start, fine) : openBrackets(claims.count)),
      evidence: [],
      waves: wavesOf(input, span, fine),
      diagnostics: settled ? [] : [unsettledWarning(input, coarse, fine)],
    };
    if (settled) findings = { ...findings, evidence: await explain({ ...input, claims }, span, fine) };
  });
  return { ...findings, ...(stopped && { stopped }) };
}

/** A pass's values, widened by what iteration left in its steps and in the operating point. */
function bracketsOf({ model }: AnalysisInput, claims: Claims, start: Float64Array, { volts, error }: Pass): Brackets {
  const errorOf = errorsIn(model, model.sharpDc(), start, sourceCurrentsAt(model.grid, 0));
  if (!error && !errorOf) return { lower: volts, upper: volts };
  const margins = volts.map(
    (_, claim) => (error?.[claim] ?? 0) + gainOf(claims, claim) * (errorOf?.(claims, claim) ?? 0),
  );
  return {
    lower: volts.map((value, claim) => Math.max(0, value - margins[claim])),
    upper: volts.map((value, claim) => value + margins[claim]),
  };
}

/** What a unit of drift can be worth to each claim, and the drift that the claims can afford. */
function driftTerms(
  { model, check, claims }: AnalysisInput,
  system: System,
): { gains: Float64Array; affordable: number } | undefined {
  const across = voltsPerDrift(system);
  if (!across) return undefined;
  const { node, reference, metric, limit } = claims;
  let affordable = Infinity;
  const gains = limit.map((_, claim) => {
    const ohms = isBranch(claims, claim) ? ohmsOf(model, claims, claim) : Infinity;
    const gain = gainOf(claims, claim) * across(system.rowOf[reference[claim]], system.rowOf[node[claim]], ohms);
    affordable = Math.min(affordable, (DRIFT_SHARE * toleranceOf(check, METRICS[metric[claim]], limit[claim])) / gain);
    return gain;
  });
  return { gains, affordable };
}

function spanOf({ model, check }: AnalysisInput): Span {
  const { tran } = model.grid.circuit;
  const step = check.step ?? tran?.step;
  const stop = (check.window as number | undefined) ?? tran?.stop;
  if (step !== undefined && stop !== undefined) return { step, steps: Math.max(1, Math.ceil(stop / step - 1e-6)) };
  throw new InputError({
    code: "no-tran",
    message: "A transient check needs a time span, and the netlist has no .tran card.",
    hint: 'Add a card such as ".tran 10p 5n", or give the check "step" and "window".',
    ...check.locate("analysis"),
  });
}

function firstDivision({ model, check }: AnalysisInput, { step, steps }: Span): number {
  const division = DIVISIONS.find(
    (parts) => 2 * parts * steps <= MAX_INTERNAL_STEPS && resolvesWaveforms(model.grid, step / parts, step * steps),
  );
  if (division !== undefined) return division;
  throw new InputError({
    code: "too-many-steps",
    message: `Following the waveforms over the whole span would take more than ${MAX_INTERNAL_STEPS} time steps.`,
    hint: "Check the units of .tran and of the waveforms' times, or shorten the span.",
    ...check.locate("analysis"),
  });
}

/** Early on, a claim that is closer to its limit than it has just moved also calls for another halving. */
function isSettled(claims: Claims, coarse: Pass, fine: Pass, halvings: number): boolean {
  const firstBranch = firstBranchOf(claims);
  const { limit, metric } = claims;
  const worstVolts = fine.volts.subarray(0, firstBranch).reduce((most, volts) => Math.max(most, volts), 0);
  const shares = worstClaims(claims, fine.volts).map(
    (claim) => [metric[claim], usage(fine.volts[claim], limit[claim])] as const,
  );
  const worstShare = new Map(shares);
  const allowed = (claim: number): number =>
    claim < firstBranch
      ? Math.max(1e-7, SETTLED_SHARE * worstVolts)
      : Math.max(1e-9, SETTLED_SHARE * (worstShare.get(metric[claim]) ?? 0)) * limit[claim];
  const fails = fine.volts.some((volts, claim) => volts > limit[claim] + allowed(claim));
  return fine.volts.every((volts, claim) => {
    const moved = Math.abs(volts - coarse.volts[claim]);
    return moved <= allowed(claim) && (fails || halvings > 4 || moved <= Math.abs(limit[claim] - volts));
  });
}

function worstNodes(claims: Claims, pass: Pass): number[] {
  return topByMetric(claims, pass.volts, 16).flatMap((top) =>
    top.flatMap((claim) => [claims.node[claim], claims.reference[claim]]),
  );
}

/** Traces the printed nodes, and by default those that were worst in the `last` pass, whose ordering it reuses. */
async function simulatePass(
  input: AnalysisInput,
  { step, steps }: Span,
  start: Float64Array,
  substeps: number,
  last?: Pass,
  suspects: readonly number[] = last ? worstNodes(input.claims, last) : [],
): Promise<Pass> {
  const { model, check, claims, stop, progress } = input;
  const dc = model.sharpDc();
  const ticks = steps * substeps;
  const built = model.timed(step / substeps, 1, last?.system);
  const drift = driftTerms(input, built);
  const system = drift ? withDrift(built, drift.affordable / ticks) : built;
  const { from, to } = terminalsOf(system, { from: claims.reference, to: claims.node });
  const initial = claims.limit.map((_, claim) => claimNoise(claims, claim, dc, start));
  const isMean = check.measure === "mean";
  const firstIntegral = check.measure === "peak" ? claims.count : firstBranchOf(claims);
  const change = new Float64Array(claims.count);
  const peakAt = new Int32Array(claims.count).fill(isMean ? ticks : 0);
  const nodes = [GROUND, ...model.grid.circuit.printed, ...suspects];
  const traces = new Map(nodes.map((node) => [node, new Float64Array(steps + 1).fill(noiseAt(start, dc.rowOf[node]))]));

  const transient = new Transient(model.grid, system);
  const observe = (tick: number): void => {
    const { noise } = transient.simulator;
    const { sign } = claims;
    const onStep = tick % substeps === 0;
    if (onStep) for (const [node, trace] of traces) trace[tick / substeps] += noiseAt(noise, system.rowOf[node]);
    // A current's mean, or mean square, is taken over all time by the trapezoidal rule, so that no pulse is missed.
    const weight = (tick === 0 || tick === ticks ? 0.5 : 1) / ticks;
    for (let claim = firstIntegral; claim < claims.count; claim++) {
      const volts = sign[claim] * (noiseAt(noise, to[claim]) - noiseAt(noise, from[claim]));
      const value = claimValue(claims, claim, initial[claim] + volts);
      change[claim] += weight * (isMean ? value : value * value);
    }
    if (isMean && !onStep) return;
    for (let claim = 0; claim < firstIntegral; claim++) {
      const volts = sign[claim] * (noiseAt(noise, to[claim]) - noiseAt(noise, from[claim]));
      if (isMean) {
        change[claim] += volts / steps;
      } else if (!(volts <= change[claim])) {
        change[claim] = volts;
        peakAt[claim] = tick;
      }
    }
  };
  try {
    observe(0);
    for (let tick = 1; tick <= ticks; tick++) {
      await checkpoint(stop);
      transient.advance((tick * step) / substeps);
      observe(tick);
      progress(`simulating at ${Number(((1e12 * step) / substeps).toPrecision(3))} ps`, tick, ticks);
    }
  } finally {
    transient.simulator.release();
  }
  const volts = change.map((total, claim) => {
    if (claim < firstIntegral) return Math.max(0, claimValue(claims, claim, initial[claim] + total));
    return isMean ? Math.max(0, total) : Math.sqrt(total);
  });
  const error = drift?.gains.map((gain) => gain * transient.simulator.drift[0]);
  return { system, substeps, volts, peakAt, error, traces };
}

function wavesOf({ model }: AnalysisInput, { step, steps }: Span, { traces }: Pass): Waves {
  const { circuit } = model.grid;
  return {
    time: Float64Array.from({ length: steps + 1 }, (_, index) => Number((index * step).toPrecision(12))),
    nodes: circuit.printed.map((node) => ({
      name: nameAt(circuit.nodes, node),
      volts: (traces.get(node) as Float64Array).map((noise) => noise + (model.unloaded[node] || 0)),
    })),
  };
}

/** Drivers take a simulation each, so they are found only where they are of use: for groups, or for a violation. */
async function explain(input: AnalysisInput, span: Span, pass: Pass): Promise<Evidence[]> {
  const { model, check, claims } = input;
  const circuit = analysedCircuit(model.grid);
  const evidence: Evidence[] = [];
  for (const claim of worstClaims(claims, pass.volts)) {
    const [high, low] = [claims.node[claim], claims.reference[claim]].map(
      (node) => pass.traces.get(node) as Float64Array,
    );
    const witness = witnessFor(model, claims, claim, pass.volts[claim], circuit, {
      step: span.step,
      stop: span.step * span.steps,
      resolution: span.step / pass.substeps,
      measure: check.measure === "mean" && isBranch(claims, claim) ? "average" : check.measure,
      noise: high.map((noise, index) => claimValue(claims, claim, claims.sign[claim] * (noise - low[index]))),
    });
    const isOfUse = model.budgets.groups.length > 0 || pass.volts[claim] > claims.limit[claim];
    // A root mean square is no sum of parts.
    const wanted = isOfUse && check.measure !== "rms";
    evidence.push({
      claim,
      witness,
      ...(wanted && { drivers: driversOf(model, await sharesOf(input, span, pass, claim)) }),
    });
  }
  return evidence;
}

/** Each load's part of a claim's noise: that of its initial current, plus its changes weighted by the response. */
async function sharesOf(
  { model, check, claims, stop }: AnalysisInput,
  span: Span,
  pass: Pass,
  claim: number,
): Promise<Float64Array> {
  const { system, substeps, peakAt } = pass;
  const initial = loadCurrentsAt(model.grid, 0);
  const shares = dcShares(model, claims, claim, initial);
  const probe = terminalsOf(system, { from: claims.reference, to: claims.node }, Int32Array.of(claim));
  const response = new Response(system, probe, check.measure === "mean" ? peakAt[claim] : undefined);
  const loads = terminalsOf(system, model.grid.loads);
  const ohms = new Float64Array(shares.length);
  const gain = claims.sign[claim] * gainOf(claims, claim);
  try {
    for (let tick = peakAt[claim]; tick > 0; tick--) {
      await checkpoint(stop);
      response.advance();
      readAcross(response.simulator.noise, 1, loads, [ohms]);
      const currents = loadCurrentsAt(model.grid, (tick * span.step) / substeps);
      for (let load = 0; load < shares.length; load++)
        shares[load] += gain * ohms[load] * (currents[load] - initial[load]);
    }
  } finally {
    response.simulator.release();
  }
  return shares;
}

function unsettledWarning({ check, claims }: AnalysisInput, coarse: Pass, fine: Pass): Diagnostic {
  const { unit } = RULES[claims.metric[0]];
  const largest = ({ volts }: Pass): string =>
    measured(
      volts.reduce(
        (most, value, claim) => (RULES[claims.metric[claim]].unit === unit ? Math.max(most, value) : most),
        0,
      ),
      unit,
    );
  return {
    severity: "warning",
    code: "step-not-converged",
    message: `The noise still changed at 1/${fine.substeps} of the step (worst: ${largest(coarse)}, then ${largest(fine)}), so nothing is decided.`,
    hint: "Use a shorter step, give sudden current edges a rise time, or add the capacitance that the grid really has.",
    ...check.locate("analysis"),
  };
}
