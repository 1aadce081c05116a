import type { Diagnostic, InputFile, Location } from "@gridgate/netlist";

export const RESULT_VERSION = 1;

export type Metric = "drop" | "overshoot" | "bounce" | "undershoot" | "collapse";
export type Analysis = "static" | "transient" | "vectorless-dc" | "vectorless";
export type Verdict = "pass" | "fail" | "undecided";

/** A verdict, or `error` where bad input kept a grid or a check from running. */
export type Outcome = Verdict | "error";

/** The content of `result.json`. SI units throughout. */
export interface Result {
  readonly version: 1;
  /** The gravest outcome of any grid: `error`, then `fail`, then `undecided`. */
  readonly verdict: Outcome;
  readonly config?: InputFile;
  /** Present if this is one shard of a run, counted from 1. Its verdicts then speak for its own nodes only. */
  readonly shard?: { readonly index: number; readonly count: number };
  readonly grids: readonly GridResult[];
  readonly seconds: number;
}

export interface GridResult {
  readonly name: string;
  readonly verdict: Outcome;
  /** Every file the grid was read from, includes too. */
  readonly inputs: readonly InputFile[];
  readonly nets: readonly NetSummary[];
  /** Loaded parts with no path to a pad. Any island fails every check of its grid. */
  readonly islands: readonly Island[];
  readonly diagnostics: readonly Diagnostic[];
  readonly checks: readonly CheckResult[];
}

export interface NetSummary {
  readonly name: string;
  readonly kind: "supply" | "ground";
  readonly volts: number;
  readonly nodes: number;
  readonly pads: number;
  readonly loads: number;
}

/** An island, located at its first load. */
export interface Island extends Location {
  readonly node: string;
  readonly nodes: number;
  readonly loads: number;
  /** The text of that line, for the first few islands. */
  readonly excerpt?: string;
}

export interface CheckResult {
  readonly name: string;
  readonly analysis: Analysis;
  readonly verdict: Outcome;
  readonly nodes: NodeCounts;
  /**
   * Up to five nodes for each limited metric, nearest to its limit first. A metric's first entry is the witness's
   * node, and its bracket holds the worst value of the whole scope.
   */
  readonly worst: readonly WorstNode[];
  /** SHA-256 of the grid's files, and of the settings that the check depends on. */
  readonly inputs: { readonly netlist: string; readonly settings: string };
  /** Why the check ended early, if it did. */
  readonly stopped?: "timeout" | "interrupt";
  readonly diagnostics: readonly Diagnostic[];
  readonly seconds: number;
}

export interface NodeCounts {
  /** Nodes in scope: `passed + failed + undecided`. */
  readonly total: number;
  /** Nodes that needed a solve of their own. */
  readonly solved: number;
  readonly passed: number;
  readonly failed: number;
  readonly undecided: number;
}

/** A node's bracket in volts, located where the node first appears. */
export interface WorstNode extends Location {
  readonly node: string;
  readonly net: string;
  readonly metric: Metric;
  /** Reached by currents within the budgets. */
  readonly lower: number;
  /** Proved; `null` if nothing was. */
  readonly upper: number | null;
  readonly limit: number;
  readonly verdict: Verdict;
  /** On a metric's first entry: what causes the noise in the witness, largest share first. */
  readonly drivers?: readonly Driver[];
}

/** The part of a node's noise that is due to a group's loads or, outside all groups, to one load. */
export interface Driver {
  readonly kind: "group" | "load";
  readonly name: string;
  readonly volts: number;
}
