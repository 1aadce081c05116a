import type { Diagnostic } from "@gridgate/netlist";
import type { Life, LifeProblem } from "@gridgate/reliability";
import type { Driver, TimingResult, Waves, Witness } from "@gridgate/results";
import type { CheckConfig } from "../config/config.ts";
import type { Jobs } from "../jobs/pool.ts";
import type { Stop, StopReason } from "../jobs/stop.ts";
import type { Model } from "../model/model.ts";
import type { Claims } from "./claims.ts";

export interface AnalysisInput {
  readonly model: Model;
  readonly check: CheckConfig;
  readonly claims: Claims;
  readonly stop: Stop;
  readonly pool: Jobs;
  /** The chance of a wrong bound that the check may take, over all its shards, and what its draws are seeded from. */
  readonly risk: number;
  readonly seed: string;
  /** Whether to give every node a bound of its own, which leaves a later run the most margin to carry. */
  readonly storesProof?: boolean;
  /** Opens the stored proof of an earlier version, if the run was given one. Otherwise says why it cannot be used. */
  readonly proof?: () => Promise<StoredProof | { readonly obstacle: string }>;
  /** Picks the claims to bracket: the riskiest by `estimate` if the check asks so, and of those a shard's own part. */
  select(estimate: (claim: number) => number): Claims;
  progress(stage: string, done: number, total: number): void;
}

/** An earlier version of a check, with the upper bounds that were proved of it. */
export interface StoredProof {
  readonly past: Pick<AnalysisInput, "model" | "check" | "claims">;
  /** By claim of that version. */
  readonly upper: Float64Array;
  readonly risk: number;
  /** Whether the two versions have the very same circuit. */
  readonly isIdentical: boolean;
  /** What a node of that version is now, or -1. */
  nodeNow(node: number): number;
}

/** A bracket for each claim. */
export interface Brackets {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export interface Findings extends Brackets {
  /** The claims that the brackets are for: those given, or the riskiest of them. */
  readonly claims: Claims;
  /** For each claim, whether it had a solve of its own. */
  readonly solved?: Uint8Array;
  /** For each claim, whether a stored proof settled it. Present if one was used. */
  readonly carried?: Uint8Array;
  /** The chance that some upper end is too low. Absent if none is randomised. */
  readonly risk?: number;
  /** For each metric, how its worst claim comes about. */
  readonly evidence: readonly Evidence[];
  readonly waves?: Waves;
  /** The wear model and its result, for `gridgate fix`. Shards do not store it. */
  readonly ageing?: { readonly problem: LifeProblem; readonly life: Life };
  readonly timing?: TimingResult;
  readonly stopped?: StopReason;
  readonly diagnostics: readonly Diagnostic[];
}

export interface Evidence {
  readonly claim: number;
  readonly witness: Witness;
  readonly drivers?: readonly Driver[];
}

export type Analyse = (input: AnalysisInput) => Promise<Findings>;

/** Brackets from zero to infinity, which neither pass nor fail. */
export function openBrackets(count: number): Brackets {
  return { lower: new Float64Array(count), upper: new Float64Array(count).fill(Infinity) };
}

export function nothingFound(claims: Claims): Findings {
  return { claims, ...openBrackets(claims.count), evidence: [], diagnostics: [] };
}

/** The input for exactly these claims: no ranking or shard picks among them. */
export function withClaims(input: AnalysisInput, claims: Claims): AnalysisInput {
  return { ...input, claims, select: () => claims };
}
