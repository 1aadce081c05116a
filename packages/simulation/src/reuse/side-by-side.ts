import type { Triplets } from "@gridgate/sparse";
import { timeBuilderLike } from "../system/iterative.ts";
import { type Branches, FIXED } from "../system/network.ts";
import type { RlcNetwork } from "../system/system.ts";
import { GridInTime } from "../time/grid-in-time.ts";

/**
 * Two grids as one that has no element between them, so that one reduced model covers both. The second's nodes are
 * numbered after the first's. Its `network.grid` is the first's, and serves only to word errors.
 */
export function sideBySide({ network: first, system }: GridInTime, second: RlcNetwork): GridInTime {
  const rows = (own: Int32Array): Int32Array => own.map((row) => (row === FIXED ? FIXED : row + first.size));
  const branches = (one: Branches, other: Branches): Branches => ({
    count: one.count + other.count,
    a: new Int32Array(joined(one.a, one.count, rows(other.a), other.count)),
    b: new Int32Array(joined(one.b, one.count, rows(other.b), other.count)),
    value: joined(one.value, one.count, other.value, other.count),
  });
  const coils = (own: Int32Array): Int32Array => own.map((coil) => coil + first.inductance.coils.count);
  const entries = (one: Triplets, other: Triplets): Triplets => ({
    count: one.count + other.count,
    row: new Int32Array(joined(one.row, one.count, coils(other.row), other.count)),
    column: new Int32Array(joined(one.column, one.count, coils(other.column), other.count)),
    value: joined(one.value, one.count, other.value, other.count),
  });
  const network: RlcNetwork = {
    grid: first.grid,
    size: first.size + second.size,
    rowOf: new Int32Array(joined(first.rowOf, first.rowOf.length, rows(second.rowOf), second.rowOf.length)),
    conductances: branches(first.conductances, second.conductances),
    capacitances: branches(first.capacitances, second.capacitances),
    inductance: {
      coils: branches(first.inductance.coils, second.inductance.coils),
      matrix: entries(first.inductance.matrix, second.inductance.matrix),
      inverse: entries(first.inductance.inverse, second.inductance.inverse),
    },
  };
  return new GridInTime(network, system.dynamics.timeScale, timeBuilderLike(system));
}

type Numbers = Int32Array | Float64Array;

function joined(first: Numbers, firstCount: number, second: Numbers, secondCount: number): Float64Array {
  const both = new Float64Array(firstCount + secondCount);
  both.set(first.subarray(0, firstCount));
  both.set(second.subarray(0, secondCount), firstCount);
  return both;
}
