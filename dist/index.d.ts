declare const TABLE: {
	readonly drop: {
		readonly net: "supply";
		readonly sign: -1;
		readonly help: "How far a supply node may fall below its unloaded voltage.";
		readonly unit: "V";
		readonly subject: "node";
		readonly percentOf: "the supply";
	};
	readonly overshoot: {
		readonly net: "supply";
		readonly sign: 1;
		readonly help: "How far a supply node may rise above its unloaded voltage.";
		readonly unit: "V";
		readonly subject: "node";
		readonly percentOf: "the supply";
	};
	readonly bounce: {
		readonly net: "ground";
		readonly sign: 1;
		readonly help: "How far a ground node may rise.";
		readonly unit: "V";
		readonly subject: "node";
		readonly percentOf: "the supply";
	};
	readonly undershoot: {
		readonly net: "ground";
		readonly sign: -1;
		readonly help: "How far a ground node may fall.";
		readonly unit: "V";
		readonly subject: "node";
		readonly percentOf: "the supply";
	};
	readonly collapse: {
		readonly net: "supply";
		readonly sign: -1;
		readonly help: "How much supply-to-ground voltage a load may lose.";
		readonly unit: "V";
		readonly subject: "node";
		readonly percentOf: "the supply";
	};
	readonly current: {
		readonly unit: "A";
		readonly subject: "resistor";
		readonly help: "The most current in a resistor, either way.";
	};
	readonly density: {
		readonly unit: "A/m2";
		readonly subject: "resistor";
		readonly percentOf: "the layer's limit";
		readonly help: "The most current density in a wire. 100% is the limit of its layer, under layers.";
	};
	readonly stress: {
		readonly unit: "V";
		readonly subject: "node";
		readonly help: "The most voltage at a pad that takes a discharge.";
	};
	readonly lifetime: {
		readonly unit: "s";
		readonly subject: "grid";
		readonly minimum: true;
		readonly help: "The least time that the grid must last under electromigration: 10y.";
	};
	readonly delay: {
		readonly unit: "s";
		readonly subject: "endpoint";
		readonly help: "The clock period: the longest that a path may take, with its setup time.";
	};
};
export type Metric = keyof typeof TABLE;
/** Something to tell the user about their input. */
export interface Diagnostic {
	readonly severity: "error" | "warning" | "note";
	/** Stable and kebab-case, such as `negative-resistance`. */
	readonly code: string;
	/** The cause, in a sentence. */
	readonly message: string;
	/** What to do about it. */
	readonly hint?: string;
	readonly file?: string;
	readonly line?: number;
	/** The offending line's text. */
	readonly excerpt?: string;
	/** How many of this kind the diagnostic stands for, if more than one. */
	readonly count?: number;
}
type Problem = Omit<Diagnostic, "severity">;
/** Input that the user has to correct. Anything else that is thrown is a bug. */
export declare class InputError extends Error {
	readonly name = "InputError";
	readonly diagnostics: readonly Diagnostic[];
	constructor(first: Problem, ...others: Problem[]);
}
interface InputFile {
	/** As messages and reports show it: relative to the reader's base folder, with forward slashes. */
	readonly path: string;
	/** Of the bytes on disk. */
	readonly sha256: string;
}
interface Location$1 {
	readonly file: string;
	readonly line: number;
}
export type Analysis = "static" | "transient" | "vectorless-dc" | "vectorless" | "leakage" | "esd" | "lifetime" | "vectorless-lifetime" | "timing";
export type Verdict = "pass" | "fail" | "undecided";
/** `waived`: not proved within its limit, but proved within the ceiling of a waiver. */
export type NodeVerdict = Verdict | "waived";
/** A verdict, or `error` where bad input kept a grid or a check from running. */
export type Outcome = Verdict | "error";
/** The content of `result.json`. SI units throughout. */
export interface Result {
	readonly version: 1;
	/** The gravest outcome of any grid: `error`, then `fail`, then `undecided`. */
	readonly verdict: Outcome;
	readonly config?: InputFile;
	/** The config as it was read, from which a later run can tell what has been loosened. */
	readonly configText?: string;
	/** Present if this is one shard of a run, counted from 1. Its verdicts then speak for its own nodes only. */
	readonly shard?: {
		readonly index: number;
		readonly count: number;
	};
	readonly grids: readonly GridResult[];
	/** Grids that were not checked, as their files and settings are the baseline's. No verdict speaks for them. */
	readonly skipped?: readonly string[];
	/** Present if a comparison was asked for. */
	readonly baseline?: BaselineResult;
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
export interface Island extends Location$1 {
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
	/** Present if the check is statistical: its brackets hold with this probability, and nothing in it is a proof. */
	readonly confidence?: number;
	/**
	 * Present if some upper bounds are randomised: a bound on the chance, over gridgate's own draws, that any of them is too
	 * low. It says nothing about the currents, all of which are covered.
	 */
	readonly risk?: number;
	readonly nodes: NodeCounts;
	/**
	 * Up to five nodes for each limited metric, nearest to its limit first. A metric's first entry is the witness's
	 * node, and its bracket holds the worst value of the whole scope.
	 */
	readonly worst: readonly WorstNode[];
	/** The gravest hot spots: failing ones, then undecided, then waived. Absent if every node passes. */
	readonly hotSpots?: readonly HotSpot[];
	/** The hot spots past those listed, and their nodes. */
	readonly otherHotSpots?: {
		readonly count: number;
		readonly nodes: number;
	};
	/** Present for a timing check that got as far as bounding the rails. */
	readonly timing?: TimingResult;
	/** Every waiver of the check, in the config's order. */
	readonly waivers?: readonly WaiverResult[];
	/** Present if the run has a baseline and the check ran. */
	readonly comparison?: Comparison;
	/** SHA-256 of the grid's files, and of the settings that the check depends on. */
	readonly inputs: {
		readonly netlist: string;
		readonly settings: string;
	};
	/** Why the check ended early, if it did. */
	readonly stopped?: "timeout" | "interrupt";
	readonly diagnostics: readonly Diagnostic[];
	readonly seconds: number;
}
interface TimingResult {
	/** The longest delay with no noise, and with every cell `loss` volts low, the most that any one may be. */
	readonly nominal: number;
	readonly allLow: number;
	readonly loss: number;
	/** The part of the path's delay that is an estimate, for rails that differ from their driver's. */
	readonly mismatch: number;
	/** The latest path in the witness. */
	readonly path: readonly PathPin[];
	readonly loads: readonly CostlyLoad[];
}
interface PathPin {
	readonly pin: string;
	/** Empty at an output. */
	readonly cell: string;
	readonly edge: "rise" | "fall";
	/** The supply across the cell in the witness. */
	readonly volts: number;
	/** From the pin before: with no noise, and in the witness. */
	readonly nominal: number;
	readonly delay: number;
}
interface CostlyLoad {
	readonly name: string;
	readonly instance?: string;
	readonly amperes: number;
	readonly seconds: number;
}
export interface NodeCounts {
	/** Nodes in scope: `passed + failed + undecided + waived`. */
	readonly total: number;
	/** Nodes that needed a solve of their own. */
	readonly solved: number;
	/** Nodes that a stored proof settled, with no solve. Present if one was used. */
	readonly carried?: number;
	readonly passed: number;
	readonly failed: number;
	readonly undecided: number;
	/** Absent if none is. */
	readonly waived?: number;
}
/** A node's bracket in its metric's unit, located where the node first appears. */
export interface WorstNode extends Location$1 {
	readonly node: string;
	readonly net: string;
	readonly metric: Metric;
	/** Reached by currents within the budgets. Where the limit is a minimum, the two ends swap roles. */
	readonly lower: number;
	/** Proved; `null` if nothing was. */
	readonly upper: number | null;
	readonly limit: number;
	/** The ceiling of the waiver that covers the node, if one does. */
	readonly ceiling?: number;
	readonly verdict: NodeVerdict;
	/** On a metric's first entry: what causes the noise in the witness, largest share first. */
	readonly drivers?: readonly (Driver | ValueDriver)[];
	/** Beside `drivers`, if the budgets have modes: the blocks that are on in the witness. */
	readonly mode?: readonly string[];
}
/** The part of a node's noise that is due to a group's loads or, outside all groups, to one load. */
export interface Driver {
	readonly kind: "group" | "load";
	readonly name: string;
	readonly volts: number;
}
/** A driver of a metric that is not in volts. */
export interface ValueDriver extends Omit<Driver, "volts"> {
	readonly value: number;
}
/** Connected nodes with the same metric and verdict, none of which passes, described by the worst of them. */
export interface HotSpot extends Omit<WorstNode, "drivers" | "mode"> {
	readonly nodes: number;
	/** The gravest change of any of its nodes. */
	readonly change?: Change;
}
export interface WaiverResult extends Partial<Location$1> {
	readonly reason: string;
	/** The last day on which it applies, in UTC, such as `2027-03-31`. */
	readonly expires?: string;
	readonly expired: boolean;
	/** How many nodes it waives. */
	readonly nodes: number;
}
/**
 * What became of a node that is over its limit, or may be, here or in the baseline.
 * - `new`: it fails, and in the baseline it passed, was waived or was not checked.
 * - `unchanged`: it is proved to be within the check's tolerance of what it was.
 * - `worse`, `better`: it is not proved unchanged, and is proved to have risen, or to have fallen.
 * - `unsettled`: the brackets leave open whether it is a regression.
 * - `fixed`: it broke the baseline's limit, and is now proved within that limit.
 * - `excused`: it broke or breaks the baseline's limit, and is now waived, held to less, or not checked.
 */
export type Change = "new" | "worse" | "unsettled" | "excused" | "unchanged" | "better" | "fixed";
export interface BaselineResult {
	/** What was compared with: a commit, a git ref or a folder. */
	readonly source: string;
	/** The verdict on regressions alone. `error` if the baseline could not be had, or a check could not run. */
	readonly verdict: Outcome;
	readonly loosened: readonly Loosening[];
	/** Present if some of the baseline could not be had, so that `loosened` may be missing entries. */
	readonly incomplete?: true;
	/** Present if the run was asked to fail on any loosening, and on a comparison that is `incomplete`. */
	readonly failsOnLoosening?: true;
	readonly diagnostics: readonly Diagnostic[];
}
/** A way in which a run asks less than the baseline did, located in the present config or netlist. */
export interface Loosening extends Partial<Location$1> {
	readonly kind: "limit" | "budget" | "load" | "source" | "scope" | "window" | "analysis" | "removed" | "waiver";
	readonly grid: string;
	readonly check?: string;
	/** A sentence that may hold the user's names, such as `The drop limit rose from 5% to 6%.` */
	readonly message: string;
}
export interface Comparison {
	/** `fail` if a node is `new` or `worse`, or the grid has a new island; else `undecided` if one is `unsettled`. */
	readonly verdict: Verdict;
	/** Whether the baseline has this check. If not, every violation is new. */
	readonly matched: boolean;
	/** Nodes, each counted once, under its gravest change. */
	readonly changes: Readonly<Record<Change, number>>;
	/**
	 * The smallest margin in the baseline and now; `null` if some node has none. It is in volts, unless the check limits
	 * no voltage: then it is that of `metric`.
	 */
	readonly margin: {
		readonly before: number | null;
		readonly after: number | null;
		readonly metric?: Metric;
	};
	/** The edits that matter most to the gravest regression, or else to the worst node. The most harmful is first. */
	readonly edits: readonly Edit[];
}
/** An element that differs from the baseline's. A removed one is located in the baseline's file. */
export interface Edit extends Location$1 {
	readonly element: string;
	readonly kind: "resistor" | "capacitor" | "inductor" | "coupling" | "load" | "pad" | "short";
	readonly action: "changed" | "added" | "removed" | "moved";
	/** In ohms, farads, henries, amperes or volts. */
	readonly before?: number;
	readonly after?: number;
	/** An estimate, never a bound, of the volts it adds to `metric` at `node`; `null` if none can be made. */
	readonly estimate: number | null;
	readonly node: string;
	readonly metric: Metric;
}
export interface Progress {
	readonly grid: string;
	/** Absent while the grid is being read. */
	readonly check?: string;
	/** What is being done, such as `solving nodes`. */
	readonly stage: string;
	/** `total` is 0 where the stage cannot tell its length. */
	readonly done: number;
	readonly total: number;
	/** An estimate of the time until the stage ends, from its pace so far. Screening may end it sooner. */
	readonly secondsLeft?: number;
}
/** What to check, either a config or netlists with a limit, and how. Paths are relative to the working folder. */
export type CheckOptions = {
	/** A folder for the report's files. Without it, nothing is written. */
	readonly out?: string;
	/** The most threads to use. Default: one for each core. */
	readonly jobs?: number;
	/** A git ref, or the folder of an earlier report, to compare with. The result then has a `baseline`. */
	readonly baseline?: string;
	/** The folder of an earlier report, whose `vectorless` bounds are carried across the edit. Give only one that you trust. */
	readonly proof?: string;
	/** Bounds every node of a `vectorless` check on its own, so that the report is the best `proof` for later runs. */
	readonly storeProof?: boolean;
	/** Aborting ends the run early with a complete result, in which the unsettled nodes are undecided. */
	readonly signal?: AbortSignal;
	readonly onProgress?: (progress: Progress) => void;
} & ({
	/** The path of a `gridgate.yml`. */
	readonly config: string;
	readonly netlists?: never;
	readonly limit?: never;
} | {
	readonly config?: never;
	/** The SPICE files of one grid, for a static check. */
	readonly netlists: readonly string[];
	/** The most noise allowed, such as `5%` or `40mV`. */
	readonly limit: string;
});
/**
 * Does what `gridgate check` does, and resolves to the content of `result.json`. Only a `verdict` of `pass` is a pass.
 * Rejects with an `InputError` if the options, the config or `out` cannot be used. A broken grid or check comes back
 * with the verdict `error`, beside the others.
 */
export declare function check(options: CheckOptions): Promise<Result>;

export {};
