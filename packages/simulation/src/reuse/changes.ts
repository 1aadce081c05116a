import type { Triplets } from "@gridgate/sparse";
import { type Branches, Entries, FIXED } from "../system/network.ts";

/** After a branch that only one list has, the lists are searched this far for a place where they agree again. */
const LOOK_AHEAD = 64;

/**
 * The rank-one terms, as `modify` takes them, that turn one list's nodal matrix into the other's. Nothing if there are
 * over `most`. A branch with no match between the same rows is removed or added whole, so a poor match only adds terms.
 */
export function changesBetween(before: Branches, after: Branches, most: number): Triplets | undefined {
  const terms = new Entries(most + 2 * LOOK_AHEAD);
  const add = ({ a, b }: Branches, index: number, value: number): void =>
    terms.add(a[index] === FIXED ? b[index] : a[index], b[index] === FIXED ? a[index] : b[index], value);
  const match = (old: number, now: number): boolean =>
    old < before.count && now < after.count && before.a[old] === after.a[now] && before.b[old] === after.b[now];

  for (let old = 0, now = 0; (old < before.count || now < after.count) && terms.count <= most; ) {
    if (match(old, now)) {
      if (after.value[now] !== before.value[old]) add(after, now, after.value[now] - before.value[old]);
      const run = 1 + unchangedRun(before, old + 1, after, now + 1);
      old += run;
      now += run;
      continue;
    }
    let skip = 1;
    while (skip < LOOK_AHEAD && !match(old + skip, now) && !match(old, now + skip)) skip++;
    const [removed, added] = match(old + skip, now) ? [skip, 0] : match(old, now + skip) ? [0, skip] : [1, 1];
    for (const end = Math.min(before.count, old + removed); old < end; old++) add(before, old, -before.value[old]);
    for (const end = Math.min(after.count, now + added); now < end; now++) add(after, now, after.value[now]);
  }
  return terms.count <= most ? terms : undefined;
}

/** How many branches in a row are the same in both lists, from a place in each. */
function unchangedRun(before: Branches, old: number, { a, b, value, count }: Branches, now: number): number {
  const { a: oldA, b: oldB, value: oldValue } = before;
  const most = Math.min(before.count - old, count - now);
  for (let run = 0; run < most; run++) {
    if (
      oldValue[old + run] !== value[now + run] ||
      oldA[old + run] !== a[now + run] ||
      oldB[old + run] !== b[now + run]
    )
      return run;
  }
  return most;
}

/** Whether two lists join the same rows in the same order. Their matrices then get the same ordering. */
export function sameEnds(before: Branches, after: Branches): boolean {
  const same = (end: "a" | "b"): boolean =>
    sameValues(before[end].subarray(0, before.count), after[end].subarray(0, after.count));
  return same("a") && same("b");
}

export function sameValues(before: ArrayLike<number>, after: ArrayLike<number>): boolean {
  if (before.length !== after.length) return false;
  for (let index = 0; index < after.length; index++) if (before[index] !== after[index]) return false;
  return true;
}
