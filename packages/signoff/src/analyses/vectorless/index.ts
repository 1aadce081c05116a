import { type Budgets, meanBudgets } from "@gridgate/bounds";
import { collector, type Report } from "@gridgate/inputs";
import { GRID_METRICS, gridScope } from "../../claims/branches/scope.ts";
import { requireExamined } from "../../claims/examined.ts";
import { requireCoveredLoads } from "../../claims/loading.ts";
import type { CheckConfig } from "../../config/config.ts";
import { type CheckSettings, DEFAULT_RISK } from "../../config/schema.ts";
import type { Method } from "../method.ts";
import { compareMeasures, compareSteps, compareWindows, isWholeSteps, MAX_WINDOW_STEPS } from "../window.ts";
import { analyseVectorless, isSteadyMean } from "./analyse.ts";

export const VECTORLESS: Method = {
  metrics: GRID_METRICS,
  timeKeys: ["step", "window", "instants", "risk"],
  currents: "budgets",
  sharding: "nodes",
  conflicts,
  memory: ({ window }) => ({ solver: "direct", inTime: window !== "steady", maximises: true }),
  loosened(past, now, list, circuits): void {
    if (past.analysis !== now.analysis) return;
    compareMeasures(past, now, list);
    if (now.instants === "steps" && past.instants !== "steps") {
      list("window", ["instants"], "The noise is now read only at multiples of the step.");
    }
    if ((now.risk ?? DEFAULT_RISK) > (past.risk ?? DEFAULT_RISK)) {
      list(
        "analysis",
        ["risk"],
        `The risk of a wrong bound rose from ${past.risk ?? DEFAULT_RISK} to ${now.risk ?? DEFAULT_RISK}.`,
      );
    }
    compareSteps(past, now, list);
    compareWindows(past, now, list, circuits);
  },
  scope: gridScope,
  requireLoads(model, check, claims): void {
    requireExamined(model, check, claims, model.budgets.peak, !isSteadyMean(check));
    requireCoveredLoads(model, check, claims, true);
  },
  analyse: analyseVectorless,
  modes,
  dcBudgets: (check) => (isSteadyMean(check) ? meanBudgets : undefined),
};

function conflicts({ step, window }: CheckSettings, refuse: Report): void {
  const lacks = (key: string, hint: string): void =>
    refuse("missing-key", [key], `A vectorless check needs "${key}".`, hint);
  if (step === undefined) lacks("step", "Add the fastest current edge, such as step: 10ps.");
  if (window === undefined) lacks("window", "Add window: 1ns, or window: steady.");
  if (
    step !== undefined &&
    typeof window === "number" &&
    window / step <= MAX_WINDOW_STEPS &&
    !isWholeSteps(window, step)
  ) {
    const fits = `${Number((Math.ceil(window / step) * step * 1e12).toPrecision(9))}ps`;
    refuse("bad-value", ["window"], "The window is not a whole number of steps.", `Use window: ${fits}.`);
  }
}

/** Notes where the modes say less, or more, than the user may think. */
function modes(budgets: Budgets, check: CheckConfig): ReturnType<Required<Method>["modes"]> {
  const apply = !(isSteadyMean(check) && !meanBudgets(budgets).modes);
  const { found, note } = collector(check.locate);
  if (!apply) {
    const message =
      'Blocks with a "duty" or "average" can take turns over unlimited time, so the modes are not applied.';
    note("modes-unused", ["window"], message);
  } else if (check.window !== "steady") {
    const message = "One mode holds throughout the window, so a change of mode is not covered.";
    note("mode-held", ["window"], message, "window: steady lets the mode change at every step.");
  }
  return { apply, notes: budgets.modes?.rules.length ? found : [] };
}
