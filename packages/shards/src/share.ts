// Findings as plain data that names claims by their place in the check's scope, and the way back.

import type { Circuit } from "@gridgate/netlist";
import { type Claims, claimsAt, type Evidence, type Findings, type Model, witnessFor } from "@gridgate/signoff";
import { digestOf } from "./content.ts";
import type { Loaded, Share, StoredWitness } from "./format.ts";

/** `offered` has all the check's claims, and `scope` those that the shards are to cover together. */
export function storedShare(circuit: Circuit, offered: Claims, scope: Claims, findings: Findings): Loaded<Share> {
  const { lower, upper, solved, waves, diagnostics } = findings;
  return {
    claimsHash: claimsHash(offered),
    ...(scope.count < offered.count && { scope: placesIn(offered, scope) }),
    claims: placesIn(offered, findings.claims),
    lower,
    upper,
    solved,
    risk: findings.risk,
    witnesses: findings.evidence.map((evidence) => storedWitness(circuit, evidence)),
    waves,
    timing: findings.timing,
    diagnostics,
  };
}

/** Shards name claims by their places, which mean the same to another release only if it makes the same claims. */
export function claimsHash({ subject, reference, sign, metric }: Claims): string {
  return digestOf([subject, reference, sign, metric]).toString("hex");
}

/** `part` keeps the order of `all`. */
function placesIn(all: Claims, part: Claims): Int32Array {
  let place = 0;
  return part.subject.map((subject, claim) => {
    for (; place < all.count; place++) {
      const isSame = all.metric[place] === part.metric[claim] && all.reference[place] === part.reference[claim];
      if (all.subject[place] === subject && all.sign[place] === part.sign[claim] && isSame) return place++;
    }
    throw new RangeError("An analysis returned a claim that it was not given");
  });
}

function storedWitness(circuit: Circuit, { claim, witness, drivers }: Evidence): Loaded<StoredWitness> {
  const { currentSources, voltageSources, waveforms } = witness.circuit;
  const { a, b, value, waveform } = currentSources;
  const { kinds, starts, data } = waveforms;
  return {
    claim,
    volts: witness.value,
    drivers,
    timing: witness.timing,
    loads: { a, b, value, waveform },
    supplyWaveform: voltageSources.waveform,
    ...(waveforms !== circuit.waveforms && { waveforms: { kinds, starts, data } }),
  };
}

/** A stored witness as the evidence for `claim` of `claims`. */
export function evidenceOf(model: Model, claims: Claims, claim: number, stored: Loaded<StoredWitness>): Evidence {
  const { circuit } = model.grid;
  const { volts, drivers, timing, loads, supplyWaveform, waveforms } = stored;
  const driven: Circuit = {
    ...circuit,
    ...(!timing?.initial && { tran: undefined, initial: undefined }),
    currentSources: { ...circuit.currentSources, ...loads },
    voltageSources: { ...circuit.voltageSources, waveform: supplyWaveform },
    waveforms: waveforms ? { ...waveforms, count: waveforms.kinds.length } : circuit.waveforms,
  };
  return { claim, witness: witnessFor(model, claims, claim, volts, driven, timing), ...(drivers && { drivers }) };
}

/** The inverse of `storedShare`. */
export function findingsOf(model: Model, offered: Claims, share: Loaded<Share>): Findings {
  const { lower, upper, solved, waves, diagnostics } = share;
  const claims = claimsAt(offered, share.claims);
  const evidence = share.witnesses.map((stored) => evidenceOf(model, claims, stored.claim, stored));
  return { claims, lower, upper, solved, risk: share.risk, evidence, waves, timing: share.timing, diagnostics };
}
