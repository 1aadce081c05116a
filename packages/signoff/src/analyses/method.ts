import type { Budgets } from "@gridgate/bounds";
import type { KeyPath, Report } from "@gridgate/inputs";
import type { Circuit, Diagnostic } from "@gridgate/netlist";
import type { Loosening, Metric } from "@gridgate/results";
import type { Grid } from "@gridgate/simulation";
import type { Claims, Scope } from "../claims/claims.ts";
import type { Analyse } from "../claims/findings.ts";
import type { CheckConfig } from "../config/config.ts";
import type { CheckSettings } from "../config/schema.ts";
import type { Section } from "../config/section.ts";
import type { CutOff } from "../jobs/cut-off.ts";
import type { MemoryUse } from "../model/memory.ts";
import type { Model } from "../model/model.ts";

/** All that is known about one kind of check. Other code asks this, and not the analysis's name. */
export interface Method {
  /** The metrics that it can limit. */
  readonly metrics: readonly Metric[];
  /** Which of the optional keys on time it reads. The others earn a warning. */
  readonly timeKeys: readonly ("step" | "window" | "instants" | "risk")[];
  readonly section?: Section;
  /** What the loads draw: the netlist's DC values or waveforms, anything within the budgets, or as its section says. */
  readonly currents: "dc" | "waveforms" | "budgets" | "section";
  /**
   * `nodes` divides its claims among the shards. One that solves for all nodes at once goes whole to one shard, and
   * such checks are dealt out in order of `cost`, the highest first.
   */
  readonly sharding: "nodes" | { readonly cost: number };
  /** Whether it follows one waveform through time, so that it can measure rms and writes a `.waves.csv`. */
  readonly simulates?: boolean;
  /** Whether its brackets may stay wide even under `refine: all`. */
  readonly staysWide?: boolean;

  /** Refuses keys that are valid alone, but not with each other or with this analysis. */
  conflicts?(check: CheckSettings, refuse: Report): void;
  /** The files that its section names. They are read and hashed with the grid, and `sourceOf` gives their text. */
  files?(check: CheckSettings): string[];
  /** The default tolerance of values that are no voltages, as a share of the limit, if it is not the usual one. */
  toleranceShare?(check: CheckSettings): number | undefined;
  /** The amperes that its section gives each load, by what they are. A baseline lists any that fall. */
  sectionCurrents?(grid: Grid, check: CheckConfig): Record<string, Float64Array>;
  memory(check: CheckConfig): MemoryUse;
  /** Lists where its own settings ask less than they did. `past` may be of another analysis. */
  loosened(past: CheckConfig, now: CheckConfig, list: ListLoosening, circuits: Circuits): void;

  /** What there is to prove. A merge of shards runs it too, so it should be quick. */
  scope(model: Model, check: CheckConfig, cutOff: CutOff): Scope | Promise<Scope>;
  /** Throws an `InputError` if the loads could not make the check fail, or do not fit their budgets. */
  requireLoads?(model: Model, check: CheckConfig, claims: Claims): void;
  readonly analyse: Analyse;
  /** Present if its witnesses keep to the budgets' modes: whether they do in this check, and what to note of that. */
  modes?(budgets: Budgets, check: CheckConfig): { readonly apply: boolean; readonly notes: readonly Diagnostic[] };
  /** If the check is a maximum over constant currents, gives their budgets. A baseline can then reuse its brackets. */
  dcBudgets?(check: CheckConfig): ((budgets: Budgets) => Budgets) | undefined;
}

/** Lists the setting at `key` as one that asks less than the baseline's did. */
export type ListLoosening = (kind: Loosening["kind"], key: KeyPath, message: string) => void;

/** A grid's netlist now and in the baseline, where they could be read. */
export interface Circuits {
  readonly circuit?: Circuit;
  readonly pastCircuit?: Circuit;
  /** With both: what a node of the baseline's is now, or -1. */
  readonly nodeNow?: (node: number) => number;
  /** Whether a check ran on both sides, so that each version of its settings fits its own netlist. */
  readonly hasRun?: (check: CheckConfig) => boolean;
}
