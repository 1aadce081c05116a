import { type Diagnostic, InputError, nameAt, openingCorners, repeatedCorners } from "@gridgate/netlist";
import { METRICS, usage, type Waves } from "@gridgate/results";
import { roundingOf, type Start, startOf } from "@gridgate/simulation";
import { claimValue, gainOf, isBranch } from "../../claims/claims.ts";
import { errorsIn } from "../../claims/dc-noise.ts";
import { analysedCircuit, driversOf, witnessFor } from "../../claims/evidence.ts";
import type { AnalysisInput, Brackets, Evidence, Findings } from "../../claims/findings.ts";
import { nothingFound } from "../../claims/findings.ts";
import { requireLoad, requireStimulus } from "../../claims/loading.ts";
import { worstClaims } from "../../claims/ranking.ts";
import { toleranceOf } from "../../config/limits.ts";
import { untilStopped } from "../../jobs/stop.ts";
import { MAX_STEPS, type Pass, type Span, simulatePass, traceOf } from "./pass.ts";
import { sharesOf } from "./shares.ts";

/** Ever finer passes are made, up to this many, until the error is within this share of the worst value. */
const [MAX_PASSES, VALUE_SHARE] = [3, 0.005];
/** The least error to aim for, as a share of the tolerance; and the factor on it when a limit lies inside a bracket. */
const [FINEST_AIM, SHARPER] = [1e-4, 1 / 32];
/** A witness's resolution gives it at most this many steps, beyond one for each of the check's. */
const MAX_TICKS = 2 ** 16;

/** The noise under the netlist's own waveforms. */
export async function analyseTransient(input: AnalysisInput): Promise<Findings> {
  const { model, claims: offered } = input;
  requireLoad(model.grid, model.grid.loads.peak, "current", "Give the loads currents.");
  const span = spanOf(input);
  requireStimulus(input, span.stop);
  input.progress("factoring", 0, 0);
  const start = startOf(model.grid, model.sharpDc());
  let findings = nothingFound(offered);

  const stopped = await untilStopped(async () => {
    let own = input;
    let pass: Pass | undefined;
    // If the first pass is stopped, the peaks that it has seen are still lower bounds.
    const keep = (part: Pass): void => {
      const { lower } = bracketsOf(own, start, part);
      if (!pass && input.check.measure === "peak") findings = { ...findings, lower };
    };
    for (let [count, aim] = [1, 1]; !pass || aim < pass.aim; count++) {
      pass = await simulatePass(own, span, start, aim, keep);
      const brackets = bracketsOf(own, start, pass);
      findings = { ...findings, ...brackets, waves: wavesOf(input, span, pass) };
      if (count < MAX_PASSES) aim = Math.max(FINEST_AIM, nextAim(own, pass, brackets));
    }
    const { values } = pass;
    const claims = input.select((claim) => values[claim]);
    const traces = pass.traced;
    if (claims !== offered || !worstClaims(claims, values).every((claim) => traces.includes(claim))) {
      own = { ...input, claims };
      const wanted = claims === offered ? worstClaims(claims, values) : undefined;
      pass = await simulatePass(own, span, start, pass.aim, keep, wanted);
    }
    findings = { ...findings, claims, ...bracketsOf(own, start, pass), diagnostics: warningsOf(own, pass) };
    findings = { ...findings, evidence: await explain(own, span, start, pass) };
  });
  return { ...findings, ...(stopped && { stopped }) };
}

function spanOf({ model, check }: AnalysisInput): Span {
  const { tran, waveforms } = model.grid.circuit;
  const step = check.step ?? tran?.step;
  const stop = (check.window as number | undefined) ?? tran?.stop;
  if (step === undefined || stop === undefined) {
    throw new InputError({
      code: "no-tran",
      message: "A transient check needs a time span, and the netlist has no .tran card.",
      hint: 'Add a card such as ".tran 10p 5n", or give the check "step" and "window".',
      ...check.locate("analysis"),
    });
  }
  const steps = Math.max(1, Math.ceil(stop / step - 1e-6));
  let [most, edge] = [steps, Infinity];
  for (let index = 0; index < waveforms.count; index++) {
    most = Math.max(most, repeatedCorners(waveforms, index, stop));
    if (most > MAX_STEPS) break;
    let [last, level] = [Infinity, Number.NaN];
    openingCorners(waveforms, index, stop, (time, value) => {
      if (time > last && value !== level) edge = Math.min(edge, time - last);
      [last, level] = [time, value];
    });
  }
  if (most <= MAX_STEPS) return { step: Math.min(step, stop), steps, stop, edge };
  throw new InputError({
    code: "too-many-steps",
    message: `Following the waveforms over the whole span would take more than ${MAX_STEPS} time steps.`,
    hint: "Check the units of .tran and of the waveforms' times, or shorten the span.",
    ...check.locate("analysis"),
  });
}

/** A pass's values, widened by its error and by what iteration left in the operating point. */
function bracketsOf({ model, check, claims }: AnalysisInput, start: Start, pass: Pass): Brackets {
  const { values, error, isComplete, system } = pass;
  const errorOf = errorsIn(model, model.sharpDc(), start.noise, start.currents);
  const margins = values.map((value, claim) => {
    const stepping = error * toleranceOf(check, METRICS[claims.metric[claim]], claims.limit[claim]);
    const ends = !isBranch(claims, claim) && system.rowOf[claims.reference[claim]] >= 0 ? 2 : 1;
    const moves = system.rowOf[claims.node[claim]] !== system.rowOf[claims.reference[claim]];
    const atStart = gainOf(claims, claim) * (errorOf?.(claims, claim) ?? 0);
    return (moves ? ends * stepping : 0) + atStart + roundingOf(system) * Math.abs(value);
  });
  const holds = isComplete || check.measure === "peak";
  return {
    lower: values.map((value, claim) => (holds && value > margins[claim] ? value - margins[claim] : 0)),
    upper: values.map((value, claim) => (isComplete ? Math.max(0, value + margins[claim]) : Infinity)),
  };
}

/** The share of the tolerances that the next pass should aim at. It is the last one's if that will do. */
function nextAim({ check, claims }: AnalysisInput, { aim, error, values }: Pass, { lower, upper }: Brackets): number {
  const { limit, metric } = claims;
  // A finer aim would only be missed by more.
  if (!(error <= aim)) return aim;
  if (lower.every((value, claim) => value <= limit[claim]) && upper.some((value, claim) => value > limit[claim])) {
    return SHARPER * error;
  }
  const inTolerances = (claim: number): number =>
    usage(values[claim], toleranceOf(check, METRICS[metric[claim]], limit[claim]));
  const wanted = VALUE_SHARE * Math.max(...worstClaims(claims, values).map(inTolerances));
  return error > wanted ? Math.min(aim, wanted) / 2 : aim;
}

function wavesOf({ model }: AnalysisInput, { step, steps, stop }: Span, { printed }: Pass): Waves {
  const { circuit } = model.grid;
  return {
    time: Float64Array.from({ length: steps + 1 }, (_, index) => Number(Math.min(stop, index * step).toPrecision(12))),
    nodes: circuit.printed.map((node, rank) => ({
      name: nameAt(circuit.nodes, node),
      volts: printed[rank].map((noise) => noise + (model.unloaded[node] || 0)),
    })),
  };
}

/** Drivers take a simulation each, so they are found only where they are of use: for groups, or for a violation. */
async function explain(input: AnalysisInput, span: Span, start: Start, pass: Pass): Promise<Evidence[]> {
  const { model, check, claims } = input;
  const { step, steps, stop, edge } = span;
  const { values } = pass;
  const circuit = analysedCircuit(model.grid);
  const finest = Math.min(edge / 2, stop / pass.steps);
  const resolution =
    step /
    2 ** Math.max(0, Math.min(Math.ceil(Math.log2(step / finest) - 1e-6), Math.floor(Math.log2(MAX_TICKS / steps))));
  const evidence: Evidence[] = [];
  for (const claim of pass.isComplete ? worstClaims(claims, values) : []) {
    const witness = witnessFor(model, claims, claim, Math.max(0, values[claim]), circuit, {
      step,
      stop,
      resolution,
      measure: check.measure === "mean" ? "average" : check.measure,
      noise: traceOf(pass, claim).map((volts) => claimValue(claims, claim, volts)),
      ...((circuit.initial || circuit.tran?.uic) && { initial: true }),
    });
    const isOfUse = model.budgets.groups.length > 0 || values[claim] > claims.limit[claim];
    // A root mean square is no sum of parts.
    const wanted = isOfUse && check.measure !== "rms";
    const time = check.measure === "mean" ? stop : pass.peakAt[claim];
    const shares = wanted && (await sharesOf(input, model.inTime(step), start, claim, time, resolution));
    evidence.push({ claim, witness, ...(shares && { drivers: driversOf(model, shares) }) });
  }
  return evidence;
}

function warningsOf({ check }: AnalysisInput, { error, isComplete }: Pass): Diagnostic[] {
  if (isComplete && error <= 1 / 2) return [];
  const message = isComplete
    ? `Even at the finest time step, the measured error is ${error.toPrecision(2)} times the tolerance.`
    : `The span was not over after ${MAX_STEPS} time steps, so no node can pass.`;
  const hint =
    "Give sudden current edges a rise time, start inductors with the current that the loads draw, " +
    "or add the capacitance that the grid really has.";
  return [{ severity: "warning", code: "step-not-converged", message, hint, ...check.locate("analysis") }];
}
