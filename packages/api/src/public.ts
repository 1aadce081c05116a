/** What the `gridgate` package exports. */
export type {
  Analysis,
  BaselineResult,
  Change,
  CheckResult,
  Comparison,
  Driver,
  Edit,
  GridResult,
  HotSpot,
  Island,
  Loosening,
  Metric,
  NetSummary,
  NodeCounts,
  NodeVerdict,
  Outcome,
  Progress,
  Result,
  ValueDriver,
  Verdict,
  WaiverResult,
  WorstNode,
} from "@gridgate/results";
export { type Diagnostic, InputError } from "@gridgate/signoff";
export { type CheckOptions, check } from "./check.ts";
