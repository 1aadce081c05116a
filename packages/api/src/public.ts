/** What the `gridgate` package exports. */
export {
  type Analysis,
  type CheckResult,
  type Diagnostic,
  type Driver,
  type GridResult,
  InputError,
  type Island,
  type Metric,
  type NetSummary,
  type NodeCounts,
  type Outcome,
  type Progress,
  type Result,
  type Verdict,
  type WorstNode,
} from "@gridgate/signoff";
export { type CheckOptions, check } from "./check.ts";
