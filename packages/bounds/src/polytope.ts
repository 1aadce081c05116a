import { type Budgets, DRAWS, type Group, type ModeRule, RETURNS } from "./budgets.ts";

/**
 * A constraint on the summed currents of whole bundles. `max` and `balance` hold at each step, `average` on the mean
 * over the window. A `balance` row says that `sum(plus) = sum(minus)`; the others that `sum(plus) <= limit`.
 */
export interface Row {
  readonly kind: "max" | "balance" | "average";
  readonly plus: readonly number[];
  readonly minus: readonly number[];
  readonly limit: number;
  /** The side that a cap applies to; 0 for a balance. */
  readonly side: number;
  /** The number of loads in the row's group. A group that contains another is larger. */
  readonly span: number;
}

/**
 * Budgets arranged for optimisation. Loads in the same groups and on the same sides form a bundle. Loads are renumbered
 * so that each bundle is contiguous, and a load's new index is its slot. Coefficients and currents are indexed by slot,
 * and `load[slot]` is the original index. A load whose peak is zero has no slot.
 */
export interface Polytope {
  readonly load: Int32Array;
  readonly peak: Float64Array;
  readonly duty: Float64Array;
  readonly bundles: readonly Bundle[];
  /** Inner groups come first. Rows that cannot bind are left out. */
  readonly rows: readonly Row[];
  /** Whether a duty or an average couples the steps of a window. */
  readonly limitsCharge: boolean;
  /** Present if some mode rule can bind. The other fields then describe the budgets with every block on. */
  readonly modes?: BlockModes;
}

export interface BlockModes {
  readonly blocks: number;
  /** Each bundle's block, or `blocks` for a bundle that is in none and so always on. */
  readonly blockOf: Int32Array;
  readonly rules: readonly ModeRule[];
}

export interface Bundle {
  readonly start: number;
  readonly end: number;
  readonly side: number;
  readonly totalPeak: number;
}

export function buildPolytope(budgets: Budgets): Polytope {
  const { label, labels } = labelLoads(budgets);
  const { load, bundleOf, bundles } = arrangeSlots(budgets, label, labels);
  const rows = budgets.groups
    .flatMap((group) => rowsOf(group, bundlesIn(group, bundleOf), bundles))
    .sort((a, b) => a.span - b.span || Number(b.kind === "balance") - Number(a.kind === "balance"));
  const bySlot = (byLoad: Float64Array): Float64Array => new Float64Array(load.length).map((_, at) => byLoad[load[at]]);
  const [peak, duty] = [bySlot(budgets.peak), bySlot(budgets.duty)];
  const limitsCharge = duty.some((share) => share < 1) || rows.some((row) => row.kind === "average");
  const modes = blockModesOf(budgets, bundleOf, bundles.length);
  return { load, peak, duty, bundles, rows: separateBalances(rows), limitsCharge, ...(modes && { modes }) };
}

function blockModesOf({ modes, groups }: Budgets, bundleOf: Int32Array, bundles: number): BlockModes | undefined {
  const rules = modes?.rules.filter(({ weights, most }) => weights.reduce((sum, weight) => sum + weight, 0) > most);
  if (!modes || !rules?.length) return undefined;
  const blockOf = new Int32Array(bundles).fill(modes.blocks.length);
  for (const [block, group] of modes.blocks.entries()) {
    for (const bundle of bundlesIn(groups[group], bundleOf)) blockOf[bundle] = block;
  }
  return { blocks: modes.blocks.length, blockOf, rules };
}

/** Gives two loads the same label exactly when they have the same sides and groups. */
function labelLoads(budgets: Budgets): { label: Int32Array; labels: number } {
  const label = Int32Array.from(budgets.side);
  let labels = (DRAWS | RETURNS) + 1;
  for (const group of budgets.groups) {
    const inside = new Int32Array(labels);
    for (const load of group.members) {
      inside[label[load]] ||= labels++;
      label[load] = inside[label[load]];
    }
  }
  return { label, labels };
}

function arrangeSlots(
  { peak, side }: Budgets,
  label: Int32Array,
  labels: number,
): { load: Int32Array; bundleOf: Int32Array; bundles: Bundle[] } {
  const bundleOfLabel = new Int32Array(labels).fill(-1);
  const bundleOf = new Int32Array(peak.length).fill(-1);
  const bundles: { start: number; end: number; side: number; totalPeak: number }[] = [];
  for (let index = 0; index < peak.length; index++) {
    if (peak[index] === 0) continue;
    if (bundleOfLabel[label[index]] < 0) {
      bundleOfLabel[label[index]] = bundles.push({ start: 0, end: 0, side: side[index], totalPeak: 0 }) - 1;
    }
    bundleOf[index] = bundleOfLabel[label[index]];
    bundles[bundleOf[index]].end++;
    bundles[bundleOf[index]].totalPeak += peak[index];
  }
  let slots = 0;
  for (const bundle of bundles) {
    bundle.start = slots;
    slots += bundle.end;
    bundle.end = bundle.start;
  }
  const load = new Int32Array(slots);
  for (let index = 0; index < peak.length; index++) {
    if (bundleOf[index] >= 0) load[bundles[bundleOf[index]].end++] = index;
  }
  return { load, bundleOf, bundles };
}

function bundlesIn(group: Group, bundleOf: Int32Array): number[] {
  const found = new Set<number>();
  for (const load of group.members) if (bundleOf[load] >= 0) found.add(bundleOf[load]);
  return [...found];
}

function rowsOf(group: Group, inside: readonly number[], bundles: readonly Bundle[]): Row[] {
  const span = group.members.length;
  const rows: Row[] = [];
  if (group.balanced) {
    const plus = inside.filter((bundle) => bundles[bundle].side === DRAWS);
    const minus = inside.filter((bundle) => bundles[bundle].side === RETURNS);
    rows.push({ kind: "balance", plus, minus, limit: 0, side: 0, span });
  }
  for (const side of [DRAWS, RETURNS]) {
    const key = side === DRAWS ? "draw" : "return";
    const plus = inside.filter((bundle) => bundles[bundle].side & side);
    const totalPeak = plus.reduce((sum, bundle) => sum + bundles[bundle].totalPeak, 0);
    const max = group.max[key];
    const average = group.average[key];
    if (max < totalPeak) rows.push({ kind: "max", plus, minus: [], limit: max, side, span });
    if (average < Math.min(max, totalPeak)) rows.push({ kind: "average", plus, minus: [], limit: average, side, span });
  }
  return rows;
}

/** Subtracts each balance from those that contain it, so that nested balances share no bundle. */
function separateBalances(rows: readonly Row[]): Row[] {
  const separated: Row[] = [];
  const inner: number[][] = [];
  for (const row of rows) {
    if (row.kind !== "balance") {
      separated.push(row);
      continue;
    }
    const rest = new Set([...row.plus, ...row.minus]);
    for (const bundles of inner) {
      if (bundles.every((bundle) => rest.has(bundle))) for (const bundle of bundles) rest.delete(bundle);
    }
    if (rest.size === 0) continue;
    inner.push([...rest]);
    const remaining = (bundle: number): boolean => rest.has(bundle);
    separated.push({ ...row, plus: row.plus.filter(remaining), minus: row.minus.filter(remaining) });
  }
  return separated;
}
