import { elementLocation, InputError, Partition } from "@gridgate/netlist";
import { factorize, Solver, type Triplets } from "@gridgate/sparse";
import type { Grid } from "../grid/grid.ts";
import { type Branches, Entries } from "./network.ts";

/** The inverse of a coupled set's inductance matrix is dense. */
const MAX_COUPLED = 1000;

/** The inductors with a value, between rows. One whose ends share a row still counts: it may be coupled. */
export interface Inductance {
  readonly coils: Branches;
  /** The inductance matrix and its inverse, both triangles. */
  readonly matrix: Triplets;
  readonly inverse: Triplets;
}

export function findInductance(grid: Grid, rowOf: Int32Array): Inductance {
  const { inductors, couplings } = grid.circuit;
  const kept = Int32Array.from(inductors.value.keys()).filter((index) => inductors.value[index] > 0);
  const coilOf = new Int32Array(inductors.count).fill(-1);
  for (const [coil, index] of kept.entries()) coilOf[index] = coil;
  const coils: Branches = {
    count: kept.length,
    a: kept.map((index) => rowOf[inductors.a[index]]),
    b: kept.map((index) => rowOf[inductors.b[index]]),
    value: Float64Array.from(kept, (index) => inductors.value[index]),
  };

  const mutual = new Entries(couplings.count);
  const sets = new Partition(coils.count);
  const sizes = new Int32Array(coils.count).fill(1);
  for (let index = 0; index < couplings.count; index++) {
    const [a, b] = [coilOf[couplings.a[index]], coilOf[couplings.b[index]]];
    if (a < 0 || b < 0) continue;
    mutual.add(a, b, couplings.value[index] * Math.sqrt(coils.value[a] * coils.value[b]));
    if (sets.find(a) === sets.find(b)) continue;
    const size = sizes[sets.find(a)] + sizes[sets.find(b)];
    sets.join(a, b);
    sizes[sets.find(a)] = size;
    if (size <= MAX_COUPLED) continue;
    throw new InputError({
      code: "too-many-coupled-inductors",
      message: `More than ${MAX_COUPLED} inductors are coupled into one set.`,
      hint: "Reduce the package model, or drop its weakest couplings so that it falls into smaller sets.",
      ...elementLocation(grid.circuit, couplings, index),
    });
  }

  const matrix = new Entries(coils.count + 2 * mutual.count);
  for (let coil = 0; coil < coils.count; coil++) matrix.add(coil, coil, coils.value[coil]);
  for (let index = 0; index < mutual.count; index++) {
    matrix.add(mutual.row[index], mutual.column[index], mutual.value[index]);
    matrix.add(mutual.column[index], mutual.row[index], mutual.value[index]);
  }
  const inverse = mutual.count > 0 ? invert(coils, mutual, sets) : { ...matrix, value: matrix.value.map((l) => 1 / l) };
  return { coils, matrix, inverse };
}

/** The sets are independent, so one solve gives a column of each. */
function invert(coils: Branches, mutual: Triplets, partition: Partition): Triplets {
  const members = new Map<number, number[]>();
  for (let coil = 0; coil < coils.count; coil++) {
    const set = members.get(partition.find(coil));
    if (set) set.push(coil);
    else members.set(coil, [coil]);
  }
  const solver = new Solver(factorize({ size: coils.count, diagonal: coils.value, offDiagonal: mutual }));
  const { position } = solver.factor;
  const column = solver.block(1);
  let sets = [...members.values()];
  const inverse = new Entries(sets.reduce((sum, set) => sum + set.length ** 2, 0));
  for (let rank = 0; sets.length > 0; rank++, sets = sets.filter((set) => set.length > rank)) {
    column.data.fill(0);
    for (const set of sets) column.data[position[set[rank]]] = 1;
    solver.solve(column);
    for (const set of sets) for (const coil of set) inverse.add(coil, set[rank], column.data[position[coil]]);
  }
  return inverse;
}

export function isCoupled({ coils, matrix }: Inductance): boolean {
  return matrix.count > coils.count;
}

/** Uncoupled coils that store at least the energy of the real ones, by Gershgorin's theorem. */
export function uncoupled(inductance: Inductance): Inductance {
  const { coils, matrix } = inductance;
  if (!isCoupled(inductance)) return inductance;
  const value = new Float64Array(coils.count);
  for (let entry = 0; entry < matrix.count; entry++) value[matrix.row[entry]] += Math.abs(matrix.value[entry]);
  const coil = Int32Array.from(value.keys());
  const diagonal = { count: coils.count, row: coil, column: coil, value };
  return { coils: { ...coils, value }, matrix: diagonal, inverse: { ...diagonal, value: value.map((l) => 1 / l) } };
}

/** The nodal matrix of the inductors less that of their `uncoupled` bound. It is positive semidefinite. */
export function couplingOf(inductance: Inductance): Branches {
  const { inverse } = inductance;
  const henries = uncoupled(inductance).coils.value;
  const rest = new Entries(inverse.count);
  for (let entry = 0; entry < inverse.count; entry++) {
    const [row, column] = [inverse.row[entry], inverse.column[entry]];
    const value = inverse.value[entry] - (row === column ? 1 / henries[row] : 0);
    if (value !== 0) rest.add(row, column, value);
  }
  return reluctances({ ...inductance, inverse: rest });
}

/**
 * The nodal matrix of the inductors, `A inv(L) A'`, as branches. Its rows sum to zero once the fixed row is counted,
 * so it is fully described by its entries off the diagonal.
 */
export function reluctances({ coils, inverse }: Inductance): Branches {
  const a: number[] = [];
  const b: number[] = [];
  const value: number[] = [];
  for (let entry = 0; entry < inverse.count; entry++) {
    const first = [coils.a[inverse.row[entry]], coils.b[inverse.row[entry]]];
    const second = [coils.a[inverse.column[entry]], coils.b[inverse.column[entry]]];
    for (let ends = 0; ends < 4; ends++) {
      const [i, j] = [ends >> 1, ends & 1];
      if (first[i] >= second[j]) continue;
      a.push(first[i]);
      b.push(second[j]);
      value.push(i === j ? -inverse.value[entry] : inverse.value[entry]);
    }
  }
  return { count: a.length, a: Int32Array.from(a), b: Int32Array.from(b), value: Float64Array.from(value) };
}
