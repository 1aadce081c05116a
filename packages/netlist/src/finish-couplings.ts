import type { Couplings, Elements } from "./circuit.ts";
import type { Deck } from "./deck.ts";
import { nameAt, nameIndex, namesText } from "./names.ts";
import { unprovedSets } from "./passivity.ts";
import { quoted } from "./problems.ts";

/** Turns the names on K cards into indices of inductors. Returns false if any is unknown or ambiguous. */
function resolveInductors(deck: Deck, couplings: Couplings, inductors: Elements): boolean {
  const { table, first, repeated } = nameIndex(inductors.names);
  const { offsets } = inductors.names;
  const text = namesText(inductors.names);
  const ambiguous = new Uint8Array(inductors.count);
  repeated.forEach((isRepeat, inductor) => {
    if (isRepeat) ambiguous[table.find(text, offsets[inductor], offsets[inductor + 1])] = 1;
  });
  const wanted = deck.coupledNames;
  let resolved = true;
  for (let coupling = 0; coupling < couplings.count; coupling++) {
    for (const side of [couplings.a, couplings.b]) {
      const name = side[coupling];
      const entry = table.find(wanted.text, wanted.offsets[name], wanted.offsets[name + 1]);
      if (entry >= 0 && !ambiguous[entry]) {
        side[coupling] = first[entry];
        continue;
      }
      const fault = entry < 0 ? "is not an inductor" : "is the name of several inductors";
      const inductor = quoted(nameAt(wanted.finish(), name));
      deck.rejectElement(couplings, coupling, "unknown-inductor", `couples ${inductor}, which ${fault}.`);
      resolved = false;
    }
  }
  return resolved;
}

/** Returns false if an inductor is coupled to itself, or a pair twice. */
function checkPairs(deck: Deck, couplings: Couplings, inductorCount: number): boolean {
  const { a, b } = couplings;
  const pair = (index: number): number => Math.min(a[index], b[index]) * inductorCount + Math.max(a[index], b[index]);
  const order = Uint32Array.from(a.keys()).sort((left, right) => pair(left) - pair(right) || left - right);
  const faulty = order.filter((index, at) => a[index] === b[index] || (at > 0 && pair(index) === pair(order[at - 1])));
  for (const index of faulty) {
    const fault = a[index] === b[index] ? "an inductor to itself" : "two inductors that are already coupled";
    deck.rejectElement(couplings, index, "bad-coupling", `couples ${fault}.`);
  }
  return faulty.length === 0;
}

/** A coupling's coefficient holds for the merged copies only if it is copied along with both its inductors. */
function checkCopies(deck: Deck, couplings: Couplings): void {
  for (let index = 0; index < couplings.count; index++) {
    const copies = deck.couplingCopies.get(index);
    if ([couplings.a, couplings.b].every((side) => deck.inductorCopies.get(side[index]) === copies)) continue;
    deck.rejectElement(
      couplings,
      index,
      "bad-coupling",
      "couples an inductor that has m copies, and does not say which of them.",
      "Remove m, and give the inductance and the coefficient of the copies together.",
    );
  }
}

export function finishCouplings(deck: Deck, inductors: Elements): Couplings {
  const couplings = deck.couplings.finish();
  if (couplings.count === 0) return couplings;
  if (!resolveInductors(deck, couplings, inductors) || !checkPairs(deck, couplings, inductors.count)) return couplings;
  checkCopies(deck, couplings);
  for (const { couplings: members, reason } of unprovedSets(couplings, inductors.count)) {
    const set = `is one of ${members.length} couplings that`;
    if (reason === "too-large") {
      deck.rejectElement(couplings, members[0], "coupling-limit", `${set} form too large a set to test for passivity.`);
    } else {
      deck.rejectElement(
        couplings,
        members[0],
        "non-passive-coupling",
        `${set} together are not passive: their inductance matrix is not positive definite.`,
        "Dropping weak couplings from a full matrix can cause this. Keep them all, or check the signs.",
      );
    }
  }
  return couplings;
}
