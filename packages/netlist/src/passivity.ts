import type { Couplings } from "./circuit.ts";
import { LIMITS } from "./limits.ts";
import { Partition } from "./partition.ts";

/** A pivot this small means a set that is singular but for rounding. */
const SMALLEST_PIVOT = 1e-12;

export interface UnprovedSet {
  /** The indices of its couplings. */
  readonly couplings: readonly number[];
  readonly reason: "not-passive" | "too-large";
}

/** Cholesky factorisation that keeps each row from its first entry on. It succeeds only if the matrix is definite. */
function testSet({ a, b, value }: Couplings, members: readonly number[]): UnprovedSet["reason"] | undefined {
  const inductors = [...new Set(members.flatMap((coupling) => [a[coupling], b[coupling]]))].sort((x, y) => x - y);
  const rowOf = new Map(inductors.map((inductor, row) => [inductor, row]));
  const cell = (coupling: number): number[] =>
    [a[coupling], b[coupling]].map((inductor) => rowOf.get(inductor) ?? 0).sort((x, y) => y - x);
  const first = Int32Array.from(inductors.keys());
  for (const coupling of members) {
    const [row, column] = cell(coupling);
    first[row] = Math.min(first[row], column);
  }
  // Entry (row, column) is at base[row] + column.
  let entries = 0;
  const base = Int32Array.from(first, (column, row) => {
    entries += row - column + 1;
    return entries - row - 1;
  });
  if (entries > LIMITS.couplingEntries) return "too-large";
  const factor = new Float64Array(entries);
  for (const coupling of members) {
    const [row, column] = cell(coupling);
    factor[base[row] + column] = value[coupling];
  }
  for (let row = 0; row < first.length; row++) {
    const here = base[row];
    let pivot = 1;
    for (let column = first[row]; column < row; column++) {
      const there = base[column];
      let sum = factor[here + column];
      for (let k = Math.max(first[row], first[column]); k < column; k++) sum -= factor[here + k] * factor[there + k];
      factor[here + column] = sum / factor[there + column];
      pivot -= factor[here + column] ** 2;
    }
    if (!(pivot > SMALLEST_PIVOT)) return "not-passive";
    factor[here + row] = Math.sqrt(pivot);
  }
  return undefined;
}

/**
 * The sets of coupled inductors that are not shown to be passive. A set stores energy for every choice of currents
 * exactly when its matrix of coefficients, with ones on the diagonal, is positive definite. That holds at once if
 * each row's coefficients sum to less than 1 in magnitude; other sets are factorised.
 */
export function unprovedSets(couplings: Couplings, inductorCount: number): UnprovedSet[] {
  const { count, a, b, value } = couplings;
  const sets = new Partition(inductorCount);
  const rowSums = new Float64Array(inductorCount);
  for (let coupling = 0; coupling < count; coupling++) {
    sets.join(a[coupling], b[coupling]);
    rowSums[a[coupling]] += Math.abs(value[coupling]);
    rowSums[b[coupling]] += Math.abs(value[coupling]);
  }
  const strong = new Map<number, number[]>();
  rowSums.forEach((sum, inductor) => {
    if (sum > 1 - SMALLEST_PIVOT) strong.set(sets.find(inductor), []);
  });
  for (let coupling = 0; coupling < count; coupling++) strong.get(sets.find(a[coupling]))?.push(coupling);
  return [...strong.values()].flatMap((members) => {
    const reason = testSet(couplings, members);
    return reason ? [{ couplings: members, reason }] : [];
  });
}
