import type { Bundle, Polytope, Row } from "./polytope.ts";

/** Some of a polytope's bundles, as a polytope of their own without modes. */
export interface Part {
  readonly polytope: Polytope;
  /** For each of its bundles and rows, the index in the whole. */
  readonly bundles: readonly number[];
  readonly rows: readonly number[];
}

/** The budgets on `bundles` while all other loads carry nothing. Only the rows that `keeps` accepts apply. */
export function partOf(whole: Polytope, bundles: readonly number[], keeps: (row: number) => boolean): Part {
  const indexOf = new Int32Array(whole.bundles.length).fill(-1);
  let slots = 0;
  const own = bundles.map((bundle, index): Bundle => {
    const { start, end, side, totalPeak } = whole.bundles[bundle];
    indexOf[bundle] = index;
    slots += end - start;
    return { start: slots - (end - start), end: slots, side, totalPeak };
  });
  const [load, peak, duty] = [new Int32Array(slots), new Float64Array(slots), new Float64Array(slots)];
  for (const [index, bundle] of bundles.entries()) {
    const { start, end } = whole.bundles[bundle];
    load.set(whole.load.subarray(start, end), own[index].start);
    peak.set(whole.peak.subarray(start, end), own[index].start);
    duty.set(whole.duty.subarray(start, end), own[index].start);
  }

  const present = (members: readonly number[]): number[] =>
    members.map((bundle) => indexOf[bundle]).filter((index) => index >= 0);
  const rows: Row[] = [];
  const origins: number[] = [];
  for (const [index, row] of whole.rows.entries()) {
    if (!keeps(index)) continue;
    const [plus, minus] = [present(row.plus), present(row.minus)];
    const canBind = plus.reduce((sum, bundle) => sum + own[bundle].totalPeak, 0) > row.limit || minus.length > 0;
    if (!canBind) continue;
    rows.push({ ...row, plus, minus });
    origins.push(index);
  }
  const limitsCharge = duty.some((share) => share < 1) || rows.some((row) => row.kind === "average");
  return { polytope: { load, peak, duty, bundles: own, rows, limitsCharge }, bundles, rows: origins };
}
