import { buildPolytope, instantBudgets, type Polytope } from "@gridgate/bounds";
import type { Diagnostic } from "@gridgate/netlist";
import { stepGain } from "@gridgate/simulation";
import { narrowStudy, type Study, startStudy, type Timeline, withExclusions } from "@gridgate/timing";
import { toleranceOf } from "../../config/limits.ts";
import { matchPatterns } from "../../patterns.ts";
import { checkpoint, untilStopped } from "../../stop.ts";
import type { AnalysisInput, Findings } from "../analysis.ts";
import { leastSubsteps } from "../resonance.ts";
import { explainWorst } from "./evidence.ts";
import { boundRails } from "./rail-bounds.ts";
import { type Logic, logicOf } from "./scope.ts";

/** Past this share from the window's oldest quarter, a longer window would find noticeably more. */
const LINGERING_SHARE = 0.02;

/** Each endpoint's longest delay over all currents within the budgets, at DC or in a window. */
export async function analyseTiming(input: AnalysisInput): Promise<Findings> {
  const { model, check, stop } = input;
  const logic = logicOf(model, check);
  const { graph, period } = logic;
  const studyOf = ({ subject, limit }: AnalysisInput["claims"]): Study =>
    startStudy(
      graph,
      Array.from(subject, (own, claim) => ({
        ends: logic.endpoints[own - model.grid.circuit.nodes.count][1],
        limit: limit[claim],
      })),
    );
  const whole = studyOf(input.claims);
  const claims = input.select((claim) => whole.ledger.lower[claim]);
  const study = claims === input.claims ? whole : studyOf(claims);
  const polytope = polytopeOf(input);

  const diagnostics: Diagnostic[] = [];
  const stopped = await untilStopped(async () => {
    const bounds = await boundRails(input, graph);
    // The paths have a test of their own for the window's length.
    diagnostics.push(...bounds.diagnostics.filter(({ code }) => code !== "short-window"));
    input.progress("searching paths", 0, 0);
    await narrowStudy(study, {
      polytope,
      loads: model.grid.loads,
      grid: check.step ? await timelineOf(input, logic) : model.dc(),
      bounds,
      tolerance: toleranceOf(check, "delay", period),
      refinesAll: check.refine === "all",
      checkpoint: () => checkpoint(stop),
      progress: (solves) => input.progress("searching paths", solves, 0),
    });
  });
  const own = caveats(input, logic, study).filter(({ code }) => diagnostics.every((other) => other.code !== code));
  const { lower, upper, solved } = study.ledger;
  return {
    claims,
    lower,
    upper,
    solved,
    ...(await explainWorst(input, claims, study, polytope, stopped)),
    diagnostics: [...diagnostics, ...own],
    ...(stopped && { stopped }),
  };
}

function polytopeOf({ model: { grid, budgets }, check }: AnalysisInput): Polytope {
  const { names, instances } = grid.circuit.currentSources;
  const exclusions = (check.timing?.exclusive ?? []).map((patterns, index) => {
    const place = check.locate("timing", "exclusive", index);
    return { sets: patterns.map((pattern) => matchPatterns([pattern], [names, instances], "load", place)), ...place };
  });
  return buildPolytope(withExclusions(check.step ? budgets : instantBudgets(budgets), exclusions));
}

async function timelineOf(input: AnalysisInput, { graph, taps, period }: Logic): Promise<Timeline> {
  const { model, check } = input;
  const step = check.step as number;
  const first = model.timed(step, 1);
  return {
    step,
    steps: Math.round((check.window as number) / step),
    substeps: await leastSubsteps(input, first),
    systemAt: (substeps) => (substeps === 1 ? first : model.timed(step, substeps, first)),
    stepGain: (system) => stepGain(model.rlc(), system, model.budgets.peak),
    switching: check.timing?.switching
      ? { period, loads: graph.sites.map(({ name }) => taps.loadsOf(name)) }
      : undefined,
    place: check.locate("window"),
  };
}

function caveats({ check }: AnalysisInput, { graph, taps }: Logic, { calibration }: Study): Diagnostic[] {
  const warnings: Diagnostic[] = [];
  const warn = (path: string[], code: string, message: string, hint: string): void => {
    warnings.push({ severity: "warning", code, message, hint, ...check.locate(...path) });
  };
  if (check.timing?.switching && graph.sites.every(({ name }) => taps.loadsOf(name).length === 0)) {
    const hint = 'Name each load\'s instance in a "* Sink for" comment or a load table.';
    warn(["timing", "switching"], "unused-key", 'No load belongs to a timed cell, so "switching" has no effect.', hint);
  }
  if (calibration && !calibration.converged) {
    const message = "The critical paths still moved at the finest internal step, so the brackets are wider.";
    warn(["step"], "step-not-converged", message, "Use a shorter step or a larger tolerance.");
  }
  if (calibration && calibration.lingering > LINGERING_SHARE) {
    const share = Math.round(100 * calibration.lingering);
    const message = `The window's oldest quarter causes ${share}% of the added delay. A longer window would find more.`;
    warn(["window"], "short-window", message, "Make it a period long, plus the time that the grid rings.");
  }
  return warnings;
}
