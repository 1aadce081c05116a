// Bounds many probes from a few solved patches, on any topology.
//
// The worst case f is sublinear in the response. So for a probe's response c, and a mixture p of patches' responses with
// weights w, `f(c) <= sum of w f(patch) + excess(c - p)`. Every budget keeps its credit in the patches' bounds, and a sketch
// bounds the excess under the peaks alone.

import { FIXED, lanesFor, selectPairs } from "@gridgate/simulation";
import { bestLevel, type Differences, Interpolation, PATCH_SIZES } from "@gridgate/sketch";
import type { AnalysisInput } from "../claims/findings.ts";
import { inParts } from "../jobs/batch.ts";
import type { BoundBatch } from "../jobs/bound.ts";
import { checkpoint } from "../jobs/stop.ts";
import { sideOf, type Window } from "../jobs/task.ts";
import type { ClaimBrackets } from "./claim-brackets.ts";
import { type Plan, runBatches } from "./rounds.ts";
import type { Sketching, Subject } from "./sketching.ts";

/** Fewer open probes than this are quicker to solve. */
const FEWEST_PROBES = 400;
/** The probes on which each size of patch is tried first. */
const SAMPLE = 32;

export interface PatchProof {
  readonly input: AnalysisInput;
  readonly plan: Plan;
  readonly brackets: ClaimBrackets;
  readonly sketching: Sketching;
  /** By claim: a guess at its value, which this improves. */
  readonly guess: Float64Array;
  /** The probes that are neither settled nor bounded on their own. */
  open(): Int32Array;
  /** Bounds some probes on their own. Returns whether the check may still pass. */
  bound(probes: readonly number[]): Promise<boolean>;
}

/** Works in stages, each on what the last left open, while a stage is forecast to save solves. */
export async function screenByPatches(proof: PatchProof): Promise<void> {
  const { input, plan, brackets, sketching } = proof;
  const { model, stop, seed } = input;
  if (proof.open().length < FEWEST_PROBES || !(sketching.riskEach > 0)) return;
  const pause = (): Promise<unknown> => checkpoint(stop);
  const { task } = plan;
  const grid = model.inTime((task.window as Window).plan.step);
  const places = brackets.probes.to.map((node, probe) =>
    brackets.gainAt(probe) === undefined ? grid.network.rowOf[node] : FIXED,
  );
  input.progress("dividing the grid", 0, 0);
  const interpolation = await Interpolation.of(
    grid.network,
    (task.window as Window).plan,
    { loads: task.loads, peak: task.polytope.peak },
    { ...task.probes, places },
    `pilot ${seed}`,
    pause,
  );
  const subjectOf = (name: string, differences: Differences, room: Float64Array): Subject => ({
    name,
    grid,
    loads: task.loads,
    outputs: task.probes,
    differences,
    room,
  });
  for (let stage = 0, before = Infinity; ; stage++) {
    const all = proof
      .open()
      .filter((probe) => interpolation.covers(probe))
      .sort();
    if (all.length < FEWEST_PROBES || all.length > before - FEWEST_PROBES / 2) return;
    before = all.length;
    // Steps of the golden ratio avoid any pattern in the probes' order.
    const sample = [
      ...new Set(
        Array.from({ length: SAMPLE }, (_, rank) => all[Math.floor((((rank + 1) * 0.618034) % 1) * all.length)]),
      ),
    ];
    if (!(await proof.bound(sample))) return;
    const open = all.filter((probe) => !brackets.bounded[probe]);
    const tried = [...PATCH_SIZES.keys()].flatMap((level) => sample.map((output) => ({ output, level })));
    const room = Float64Array.from(tried, ({ output }) => roomOf(brackets, output, (claim) => brackets.upper[claim]));
    const forecast = await sketching.forecast(
      subjectOf(`trial ${stage}`, await interpolation.differences(tried, pause), room),
    );
    const level = bestLevel(room, forecast, open.length, sketching.runCost, (own) =>
      interpolation.patchCount(open, own),
    );
    if (level === undefined) return;

    const differences = await interpolation.differences(
      Array.from(open, (output) => ({ output, level })),
      pause,
    );
    const mixed = await boundMixtures(proof, differences);
    const rooms = Float64Array.from(open, (probe, own) => roomOf(brackets, probe, (claim) => mixed(own, claim)));
    const excess = await sketching.certify(subjectOf(`patches ${stage}`, differences, rooms), sketching.runCost);
    for (const [own, probe] of open.entries()) {
      for (const claim of brackets.claimsOf(probe)) {
        proof.guess[claim] = mixed(own, claim);
        if (excess[own] <= rooms[own]) brackets.narrow(claim, { lower: 0, upper: mixed(own, claim) + excess[own] });
      }
    }
  }
}

/** The least that any claim of a probe has left under its limit. */
export function roomOf(brackets: ClaimBrackets, probe: number, boundOf: (claim: number) => number): number {
  return Math.min(
    ...brackets.claimsOf(probe).map((claim) => (1 - 1e-12) * brackets.claims.limit[claim] - boundOf(claim)),
  );
}

/** Solves the patches, and returns the bound that a difference's mixture has on the side of one of its claims. */
async function boundMixtures(
  { input, plan, brackets }: PatchProof,
  { own, patches, mixtures }: Differences,
): Promise<(difference: number, claim: number) => number> {
  const { sign } = brackets.claims;
  const entriesOf = (difference: number): number[] =>
    Array.from(
      { length: mixtures.start[difference + 1] - mixtures.start[difference] },
      (_, rank) => mixtures.start[difference] + rank,
    );
  const probes = Array.from({ length: patches.start.length - 1 }, (_, patch) => {
    const members = patches.index.subarray(patches.start[patch], patches.start[patch + 1]);
    const amperes = new Float64Array(members.length).fill(1 / members.length);
    return {
      ...selectPairs(plan.task.probes, members),
      amperes,
      sides: [undefined, undefined] as (never[] | undefined)[],
    };
  });
  for (const [difference, probe] of own.entries()) {
    for (const claim of brackets.claimsOf(probe))
      for (const entry of entriesOf(difference)) probes[mixtures.index[entry]].sides[sideOf(sign[claim])] = [];
  }
  const lanes = lanesFor(plan.task.system);
  const batches = inParts(probes, lanes).map((block): BoundBatch => ({ probes: block, slack: plan.slack as number }));
  const uppers: number[][] = [];
  await runBatches(input, plan, batches, ({ sides }, batch) => {
    for (const [lane, found] of sides.entries()) uppers[batch * lanes + lane] = found.map(({ upper }) => upper);
    input.progress("solving patches", Math.min(probes.length, (batch + 1) * lanes), probes.length);
  });
  return (difference, claim) =>
    entriesOf(difference).reduce(
      (sum, entry) => sum + mixtures.weight[entry] * uppers[mixtures.index[entry]][sideOf(sign[claim])],
      0,
    );
}
