// Carries a stored proof across an edit.
//
// Let the present currents, moved to the past loads and divided by s, keep to the past budgets. With c and p for a claim's
// responses now and then, its worst case is then at most `s * stored + excess(c - p)`. One sketch of both versions, with the
// same draws for the same load, bounds every claim's excess. That holds however nodes and loads are paired.

import { InputError } from "@gridgate/netlist";
import { memoryOf, selectPairs, sideBySide, type Terminals } from "@gridgate/simulation";
import { changesOf, containment, pairLoads, rowsInBoth } from "@gridgate/sketch";
import { isBranch } from "../claims/claims.ts";
import type { AnalysisInput, StoredProof } from "../claims/findings.ts";
import type { CheckConfig } from "../config/config.ts";
import { checkpoint } from "../jobs/stop.ts";
import { type PatchProof, roomOf } from "./patch-screening.ts";

type Proof = Pick<PatchProof, "input" | "plan" | "brackets" | "sketching" | "guess">;

/** The stored proof as it bears on the present claims. */
export interface Carried {
  readonly stored: StoredProof;
  /** By claim: its past one or -1, and that one's bound under the present budgets. */
  readonly pastClaim: Int32Array;
  readonly upper: Float64Array;
  /** By load: its past one, or -1. */
  readonly pastLoad: Int32Array;
}

export function fitProof(
  { model, check, risk }: AnalysisInput,
  claims: AnalysisInput["claims"],
  stored: StoredProof,
): Carried | { readonly obstacle: string } {
  const { past, nodeNow } = stored;
  if (!coversTime(past.check, check)) return { obstacle: "it has another step, window, measure or instants" };
  if (stored.risk > risk) return { obstacle: "it took more risk than this check may" };
  const pastLoad = pairLoads(past.model, model, nodeNow);
  const contained = containment(past.model.budgets, model.budgets, pastLoad);
  if ("obstacle" in contained) return contained;
  const nodes = model.grid.circuit.nodes.count;
  const keyOf = (node: number, reference: number, sign: number): number => sign * (1 + node * nodes + reference);
  const byKey = new Map<number, number>();
  for (let claim = 0; claim < past.claims.count; claim++) {
    const [node, reference] = [nodeNow(past.claims.node[claim]), nodeNow(past.claims.reference[claim])];
    if (node >= 0 && reference >= 0 && !isBranch(past.claims, claim))
      byKey.set(keyOf(node, reference, past.claims.sign[claim]), claim);
  }
  const pastClaim = claims.node.map((node, claim) =>
    isBranch(claims, claim) ? -1 : (byKey.get(keyOf(node, claims.reference[claim], claims.sign[claim])) ?? -1),
  );
  const upper = Float64Array.from(pastClaim, (old) =>
    old >= 0 && stored.upper[old] < Infinity ? contained.scale * stored.upper[old] : Infinity,
  );
  return { stored, pastClaim, upper, pastLoad };
}

function coversTime(past: CheckConfig, now: CheckConfig): boolean {
  const isEvery = ({ instants }: CheckConfig): boolean => instants !== "steps";
  const coversInstants = isEvery(past) === isEvery(now) || (isEvery(past) && now.measure === "peak");
  return past.step === now.step && past.window === now.window && past.measure === now.measure && coversInstants;
}

/** Settles the claims whose stored margin outlasts the edit. Returns why it could not, if so. */
export async function carry(proof: Proof, carried: Carried): Promise<string | undefined> {
  const { brackets } = proof;
  const { stored, pastClaim, upper } = carried;
  const { past } = stored;
  // The claims of one probe share a difference, so they must have shared their nodes in the past too.
  const pastOf = (probe: number): number => pastClaim[brackets.claimsOf(probe)[0]];
  const pastRows = past.model.rlc().rowOf;
  const isAlike = (claim: number, probe: number): boolean =>
    [past.claims.node, past.claims.reference].every(
      (nodes) => pastRows[nodes[pastClaim[claim]]] === pastRows[nodes[pastOf(probe)]],
    );
  const roomAt = (probe: number): number =>
    roomOf(brackets, probe, (claim) => (isAlike(claim, probe) ? upper[claim] : Infinity));
  const probes = Int32Array.from(brackets.solved.keys()).filter((probe) => pastOf(probe) >= 0 && roomAt(probe) >= 0);
  if (probes.length === 0) return "it leaves no node of this check any margin";
  const room = Float64Array.from(probes, roomAt);
  proof.sketching.spent += stored.risk;
  const { from, to } = proof.input.model.grid.loads;
  const isSame = (old: number, load: number): boolean =>
    proof.input.model.budgets.peak[load] === 0 ||
    (past.model.grid.loads.from[old] === from[load] && past.model.grid.loads.to[old] === to[load]);
  const isUnchanged = stored.isIdentical && carried.pastLoad.every(isSame);
  if (!isUnchanged && !(proof.sketching.riskEach > 0))
    return proof.input.risk > 0 ? "it has used up this check's risk" : "carrying it takes a risk above 0";
  const excess = isUnchanged ? room.map(() => 0) : await excessOf(proof, carried, probes, probes.map(pastOf), room);
  if (!excess) return "the two versions cannot be solved together";
  if (!excess.some((volts, own) => volts <= room[own])) return "the edit may have used up every node's margin";
  brackets.risk = proof.sketching.spent;
  brackets.carried = new Uint8Array(upper.length);
  for (const [own, probe] of probes.entries()) {
    for (const claim of excess[own] <= room[own] ? brackets.claimsOf(probe) : []) {
      brackets.narrow(claim, { lower: 0, upper: upper[claim] + excess[own] });
      brackets.carried[claim] = 1;
    }
  }
  return undefined;
}

async function excessOf(
  { input: { model, check, stop }, plan: { task }, brackets, sketching }: Proof,
  { stored: { past }, pastLoad }: Carried,
  probes: Int32Array,
  pastClaims: Int32Array,
  room: Float64Array,
): Promise<Float64Array | undefined> {
  try {
    const step = check.step as number;
    // The past version may ring for longer than this one.
    const memory =
      check.window === "steady"
        ? await memoryOf(past.model.inTime(step), past.model.roughDc(), step, () => checkpoint(stop))
        : 0;
    if (memory === Infinity) return undefined;
    const grid = sideBySide(model.inTime(step), past.model.rlc());
    const { load } = task.polytope;
    const inBoth = (now: Terminals, before: Terminals): Terminals =>
      rowsInBoth(grid, model.grid.circuit.nodes.count, now, before);
    // A new load's past one is -1, for which both ends come out as node 0.
    const loads = inBoth(
      selectPairs(model.grid.loads, load),
      selectPairs(
        past.model.grid.loads,
        load.map((own) => pastLoad[own]),
      ),
    );
    const outputs = inBoth(
      selectPairs(brackets.probes, probes),
      selectPairs({ from: past.claims.reference, to: past.claims.node }, pastClaims),
    );
    return await sketching.certify(
      { name: "carry", grid, loads, outputs, differences: changesOf(probes.length), room, memory },
      2 * sketching.runCost,
    );
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
