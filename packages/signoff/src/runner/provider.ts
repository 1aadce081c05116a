import type { CheckResult } from "@gridgate/results";
import { ANALYSES } from "../analyses/index.ts";
import { type AnalysisInput, type Findings, nothingFound } from "../claims/findings.ts";

/** A check whose grid has been read and whose scope is known. */
export interface PreparedCheck {
  readonly grid: string;
  readonly inputs: CheckResult["inputs"];
  /** The nodes in scope that lie on a loaded island. */
  readonly stranded: Int32Array;
  readonly input: AnalysisInput;
}

/** The brackets, and the nodes on islands that this run reports. */
export interface Found {
  readonly findings: Findings;
  readonly stranded: Int32Array;
}

/** Where a run's findings come from. It is all that differs between a whole run, a shard and a merge. */
export type FindingsProvider = (prepared: PreparedCheck) => Promise<Found>;

export async function analyseAll({ input, stranded }: PreparedCheck): Promise<Found> {
  return { findings: await analyse(input), stranded };
}

export async function analyse(input: AnalysisInput): Promise<Findings> {
  const { claims, stop } = input;
  if (Atomics.load(stop.interrupted, 0)) return { ...nothingFound(claims), stopped: "interrupt" };
  return claims.count === 0 ? nothingFound(claims) : ANALYSES[input.check.analysis].analyse(input);
}
