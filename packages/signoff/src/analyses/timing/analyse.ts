import { buildPolytope, instantBudgets, type Polytope } from "@gridgate/bounds";
import { collector, matchPatterns } from "@gridgate/inputs";
import type { Diagnostic } from "@gridgate/netlist";
import { longestDelays, narrowStudy, type Study, startStudy, type Timeline, withExclusions } from "@gridgate/timing";
import type { AnalysisInput, Findings } from "../../claims/findings.ts";
import { needsRanking } from "../../claims/ranking.ts";
import { toleranceOf } from "../../config/limits.ts";
import { settingsOf } from "../../config/section.ts";
import { checkpoint, untilStopped } from "../../jobs/stop.ts";
import { explainWorst } from "./evidence.ts";
import { boundRails } from "./rail-bounds.ts";
import { type Logic, logicOf } from "./scope.ts";
import { TIMING_SECTION } from "./section.ts";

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
  const ranks = needsRanking(input.claims, check);
  let claims = ranks ? input.claims : input.select(() => 0);
  let study = studyOf(claims);
  const polytope = polytopeOf(input);

  const diagnostics: Diagnostic[] = [];
  const stopped = await untilStopped(async () => {
    const bounds = await boundRails(input, graph);
    diagnostics.push(...bounds.diagnostics);
    // A rail that has no bound leaves the delays without one.
    if (![bounds.rise, bounds.fall].every((ends) => ends.every(Number.isFinite))) return;
    if (ranks) {
      const delays = longestDelays(study, bounds);
      claims = input.select((claim) => delays[claim]);
      study = studyOf(claims);
    }
    input.progress("searching paths", 0, 0);
    await narrowStudy(study, {
      polytope,
      loads: model.grid.loads,
      grid: check.step ? timelineOf(input, logic) : model.dc(),
      bounds,
      tolerance: toleranceOf(check, "delay", period),
      refinesAll: check.refine === "all",
      checkpoint: () => checkpoint(stop),
      progress: (solves) => input.progress("searching paths", solves, 0),
    });
  });
  const own = caveats(input, logic, study).filter(({ code }) => diagnostics.every((other) => other.code !== code));
  const { lower, upper, solved } = study.brackets;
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
  const exclusions = (settingsOf(check, TIMING_SECTION).exclusive ?? []).map((patterns, index) => {
    const place = check.locate("timing", "exclusive", index);
    return { sets: patterns.map((pattern) => matchPatterns([pattern], [names, instances], "load", place)), ...place };
  });
  return buildPolytope(withExclusions(check.step ? budgets : instantBudgets(budgets), exclusions));
}

function timelineOf({ model, check }: AnalysisInput, { graph, taps, period }: Logic): Timeline {
  const step = check.step as number;
  return {
    step,
    steps: Math.round((check.window as number) / step),
    grid: model.inTime(step),
    switching: settingsOf(check, TIMING_SECTION).switching
      ? { period, loads: graph.sites.map(({ name }) => taps.loadsOf(name)) }
      : undefined,
    place: check.locate("window"),
  };
}

function caveats({ check }: AnalysisInput, { graph, taps }: Logic, { lingering = 0 }: Study): Diagnostic[] {
  const { found, warning } = collector(check.locate);
  if (settingsOf(check, TIMING_SECTION).switching && graph.sites.every(({ name }) => taps.loadsOf(name).length === 0)) {
    const hint = 'Name each load\'s instance in a "* Sink for" comment or a load table.';
    warning(
      "unused-key",
      ["timing", "switching"],
      'No load belongs to a timed cell, so "switching" has no effect.',
      hint,
    );
  }
  if (lingering > LINGERING_SHARE) {
    const share = Math.round(100 * lingering);
    const message = `The window's oldest quarter causes ${share}% of the added delay. A longer window would find more.`;
    warning("short-window", ["window"], message, "Make it a period long, plus the time that the grid rings.");
  }
  return found;
}
