// Carries a stored proof across an edit.
//
// Let the present currents, moved to the past loads and divided by s, keep to the past budgets. With c and p for a claim's
// responses now and then, its worst case is then at most `s * stored + excess(c - p)`. One sketch of both versions, with the
// same draws for the same load, bounds every claim's excess. That holds however nodes and loads are paired.

import { findName, InputError, nameAt } from "@gridgate/netlist";
import { type GridInTime, sideBySide, type Terminals, terminalsOf } from "@gridgate/simulation";
import { containment } from "@gridgate/sketch";
import { isBranch } from "../claims/claims.ts";
import type { AnalysisInput, StoredProof } from "../claims/findings.ts";
import type { CheckConfig } from "../config/config.ts";
import type { Model } from "../model/model.ts";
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
  if (stored.risk > risk || (!stored.isIdentical && !(stored.risk < risk))) {
    return { obstacle: risk > 0 ? "it has used up this check's risk" : "carrying it takes a risk above 0" };
  }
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

/** A load is known by its two nodes, or else by its name, since an extractor numbers its elements afresh. */
function pairLoads(past: Model, now: Model, nodeNow: (node: number) => number): Int32Array {
  const [before, after] = [past.grid, now.grid];
  const isFree = Uint8Array.from(past.budgets.peak, (amperes) => Number(amperes > 0));
  const nodes = after.circuit.nodes.count + 1;
  const byEnds = new Map<number, number[]>();
  for (let old = before.loads.count - 1; old >= 0; old--) {
    const key = (1 + nodeNow(before.loads.from[old])) * nodes + 1 + nodeNow(before.loads.to[old]);
    if (isFree[old]) byEnds.get(key)?.push(old) ?? byEnds.set(key, [old]);
  }
  const take = (load: number, old = -1): number => {
    if (old < 0 || !isFree[old] || now.budgets.peak[load] === 0) return -1;
    isFree[old] = 0;
    return old;
  };
  const named = (load: number): number =>
    findName(before.circuit.currentSources.names, nameAt(after.circuit.currentSources.names, load));
  return after.loads.from
    .map((from, load) => take(load, byEnds.get((1 + from) * nodes + 1 + after.loads.to[load])?.pop()))
    .map((old, load) => (old >= 0 ? old : take(load, named(load))));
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
  brackets.risk += stored.risk;
  const { from, to } = proof.input.model.grid.loads;
  const isSame = (old: number, load: number): boolean =>
    proof.input.model.budgets.peak[load] === 0 ||
    (past.model.grid.loads.from[old] === from[load] && past.model.grid.loads.to[old] === to[load]);
  const excess =
    stored.isIdentical && carried.pastLoad.every(isSame)
      ? room.map(() => 0)
      : await excessOf(proof, carried, probes, probes.map(pastOf), room);
  if (!excess) {
    brackets.risk -= stored.risk;
    return "the two versions cannot be solved together";
  }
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
  { input: { model, check }, plan: { task }, brackets, sketching }: Proof,
  { stored: { past }, pastLoad }: Carried,
  probes: Int32Array,
  pastClaims: Int32Array,
  room: Float64Array,
): Promise<Float64Array | undefined> {
  const offset = model.grid.circuit.nodes.count;
  const pastSlots = task.polytope.load.map((load) => pastLoad[load]);
  /** Some nodes of the present version, and then some of the past one. Node 0 stands in for a load that is new. */
  const both = (now: Int32Array, chosen: Int32Array, before: Int32Array, pastChosen: Int32Array): Int32Array =>
    new Int32Array(2 * chosen.length).map((_, at) =>
      at < chosen.length ? now[chosen[at]] : offset + (before[pastChosen[at - chosen.length]] ?? 0),
    );
  const rows = (
    { system }: GridInTime,
    now: Terminals,
    chosen: Int32Array,
    before: Terminals,
    pastChosen: Int32Array,
  ): Terminals =>
    terminalsOf(system, {
      from: both(now.from, chosen, before.from, pastChosen),
      to: both(now.to, chosen, before.to, pastChosen),
    });
  const own = probes.map((_, rank) => rank);
  const start = new Int32Array(own.length + 1).map((_, rank) => rank);
  const differences = {
    own,
    patches: { start, index: own.map((rank) => own.length + rank) },
    mixtures: { start, index: own, weight: new Float64Array(own.length).fill(1) },
  };
  try {
    const grid = sideBySide(model.inTime(check.step as number), past.model.rlc());
    const loads = rows(grid, model.grid.loads, task.polytope.load, past.model.grid.loads, pastSlots);
    const outputs = rows(
      grid,
      brackets.probes,
      probes,
      { from: past.claims.reference, to: past.claims.node },
      pastClaims,
    );
    return await sketching.certify({ name: "carry", grid, loads, outputs, differences, room }, 2 * sketching.runCost);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
