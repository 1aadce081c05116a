import { meanBudgets } from "@gridgate/bounds";
import { type Life, type LifeProblem, lifetime, worstLifetime } from "@gridgate/reliability";
import { RULES } from "@gridgate/results";
import { dcCurrents } from "@gridgate/simulation";
import { type Analyse, type AnalysisInput, type Findings, nothingFound, withClaims } from "../../claims/findings.ts";
import { budgetCaveats, requireBudgetedLoad, requireLoad } from "../../claims/loading.ts";
import { nodeScope } from "../../claims/node-scope.ts";
import { waivingOf } from "../../claims/waivers.ts";
import { untilStopped } from "../../jobs/stop.ts";
import { proveAtDc } from "../../vectorless/prove-at-dc.ts";
import { analyseStatic } from "../static.ts";
import { meanSources } from "./mean-currents.ts";
import { lifeNotes } from "./notes.ts";
import { lifeProblem } from "./problem.ts";
import { lifetimeScope } from "./scope.ts";

/** With this many chips, a settled verdict ends the sampling even if the bracket is still wide. */
const AMPLE_CHIPS = 1024;

/** Where the mean currents come from. */
interface Workload {
  /** Brackets the new grid's voltages. */
  readonly voltages: Analyse;
  lives(problem: LifeProblem, voltages: Findings): AsyncIterable<Life>;
}

/** The life under the netlist's own currents. */
export const analyseLifetime = analysisOf(async (input) => {
  const { grid } = input.model;
  const currentSources = { ...grid.circuit.currentSources, value: await meanSources(input) };
  const averaged = { ...grid, circuit: { ...grid.circuit, currentSources } };
  const currents = dcCurrents(averaged);
  requireLoad(grid, currents, "mean current", "Give the loads currents.");
  return {
    voltages: async (own) => ({
      ...(await analyseStatic({ ...own, model: { ...own.model, grid: averaged } })),
      diagnostics: [],
    }),
    lives: (problem) => lifetime(problem, currents),
  };
});

/** The shortest life over all the long-run means that the budgets allow. */
export const analyseWorstLifetime = analysisOf(async (input) => {
  requireBudgetedLoad(input.model);
  const budgets = meanBudgets(input.model.budgets);
  return {
    voltages: (own) => proveAtDc(own, budgets, budgetCaveats(own)),
    lives: (problem, { evidence }) =>
      worstLifetime(
        problem,
        budgets,
        evidence.map(({ witness }) => witness.circuit.currentSources.value),
      ),
  };
});

function analysisOf(workloadOf: (input: AnalysisInput) => Promise<Workload>): Analyse {
  return async (input) => {
    let findings = nothingFound(input.claims);
    const stopped = await untilStopped(async () => {
      for await (findings of findingsOf(input, await workloadOf(input)));
    });
    return { ...findings, ...(stopped && { stopped }) };
  };
}

/** Yields ever narrower findings. A life depends on every voltage limit, so all of those are bracketed too. */
async function* findingsOf(asked: AnalysisInput, workload: Workload): AsyncGenerator<Findings> {
  const { model, check } = asked;
  if (!asked.claims.metric.some((metric) => RULES[metric].minimum)) return yield await workload.voltages(asked);
  const scope = lifetimeScope(model, check);
  const waiving = waivingOf(model.grid, check, scope);
  const input = { ...asked, claims: waiving.relax(scope.claims) };
  const limits = waiving.relax(nodeScope(model.grid, check).claims);
  const voltages = limits.count > 0 ? await workload.voltages(withClaims(input, limits)) : nothingFound(limits);
  const withLife = (shortest: number, longest: number): Findings => ({
    ...voltages,
    claims: input.claims,
    lower: appended(voltages.lower, 1 / longest),
    upper: appended(voltages.upper, 1 / shortest),
    solved: voltages.solved && Uint8Array.from(appended(voltages.solved, 0)),
  });
  yield withLife(0, Infinity);
  if (voltages.stopped) return;

  const problem = lifeProblem(input, limits);
  if (problem.mesh && limits.limit.some((limit, claim) => voltages.lower[claim] > limit)) return yield withLife(0, 0);
  const passesWhenNew = !problem.mesh || limits.limit.every((limit, claim) => voltages.upper[claim] <= limit);
  const required = 1 / input.claims.limit[limits.count];
  for await (const found of workload.lives(problem, voltages)) {
    const life = passesWhenNew ? found : { ...found, lower: 0 };
    const diagnostics = [...voltages.diagnostics, ...lifeNotes(input, problem, limits, life)];
    yield { ...withLife(life.lower, life.upper), diagnostics, ageing: { problem, life } };
    const isSettled = life.lower >= required || life.upper < required;
    if (isSettled && check.refine === "verdict" && (life.sampled?.fates.length ?? 0) >= AMPLE_CHIPS) return;
  }
}

function appended(values: ArrayLike<number>, last: number): Float64Array {
  const all = new Float64Array(values.length + 1).fill(last);
  all.set(values);
  return all;
}
