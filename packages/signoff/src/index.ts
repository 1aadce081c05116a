export { type Diagnostic, InputError } from "@gridgate/netlist";
export { asRefusal, FactorCache } from "@gridgate/simulation";
export { ANALYSES } from "./analyses/index.ts";
export { milderWear } from "./analyses/lifetime/loosened.ts";
export type { Circuits, ListLoosening } from "./analyses/method.ts";
export { easierTiming } from "./analyses/timing/loosened.ts";
export { seriesLeaders } from "./claims/branches/series.ts";
export { type Claims, claimsAt, emptyClaims, selectClaims } from "./claims/claims.ts";
export { drivenCircuit, witnessFor } from "./claims/evidence.ts";
export {
  type AnalysisInput,
  type Brackets,
  type Evidence,
  type Findings,
  nothingFound,
  openBrackets,
  withClaims,
} from "./claims/findings.ts";
export { findHotSpots } from "./claims/hot-spots.ts";
export { nodeScope } from "./claims/node-scope.ts";
export { LISTED_NODES, topByMetric } from "./claims/ranking.ts";
export { countNodes, rowFinder, rowKey } from "./claims/table.ts";
export {
  type CheckConfig,
  type Config,
  type GridConfig,
  isRiskiest,
  listedChecks,
  namedFiles,
  type Waiver,
} from "./config/config.ts";
export type { FixSettings } from "./config/fix-schema.ts";
export {
  type LimitRule,
  rulesOf,
  type Tolerances,
  toleranceOf,
  toleranceShareOf,
  waivedMetrics,
} from "./config/limits.ts";
export type { JobInput, JobName, JobOutput } from "./jobs/jobs.ts";
export type { Jobs } from "./jobs/pool.ts";
export { checkpoint, type Stop, Stopped } from "./jobs/stop.ts";
export type { Task } from "./jobs/task.ts";
export { type NamedBudgets, resolveBudgets } from "./model/budgets.ts";
export { generatedShortfall } from "./model/memory.ts";
export type { Model } from "./model/model.ts";
export { readGridCircuit } from "./model/read-grid.ts";
export { makerFor } from "./model/solvers.ts";
export { configOf, type GateInput, mainFile } from "./runner/input.ts";
export { loadConfig, parseConfig } from "./runner/load.ts";
export { checksOf } from "./runner/netlist-config.ts";
export { analyse, analyseAll, type FindingsProvider, type PreparedCheck } from "./runner/provider.ts";
export { type RunOptions, runChecks, type Solves } from "./runner/run-checks.ts";
export { type Probed, probeNetlist } from "./survey/probe.ts";
export { starterConfig } from "./survey/starter.ts";
export { type NetSurvey, type Survey, surveyConfig, surveyNetlists } from "./survey/survey.ts";
