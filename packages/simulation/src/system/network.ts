import { type Elements, GROUND, Partition } from "@gridgate/netlist";
import type { SymmetricMatrix, Triplets } from "@gridgate/sparse";
import type { Grid } from "../grid/grid.ts";
import { FLOATING } from "../grid/nets.ts";
import { OPEN_OHMS } from "../grid/pieces.ts";
import { SHORT_OHMS } from "../grid/shorts.ts";
import { varyingSupplies } from "../grid/sources.ts";

/** The row of a node whose noise is zero because a supply holds it. */
export const FIXED = -1;

/** Two-terminal elements between rows, without those whose ends share a row. */
export interface Branches {
  readonly count: number;
  readonly a: Int32Array;
  readonly b: Int32Array;
  readonly value: Float64Array;
}

/**
 * The grid's small-signal network. A constant voltage source has no noise, so it is a short, and each set of shorted
 * nodes is one row. A source that varies is a tiny resistor, driven by its Norton current.
 */
export interface Network {
  readonly size: number;
  readonly rowOf: Int32Array;
  /** In siemens. */
  readonly conductances: Branches;
}

/** How inductors are treated: as shorts at DC, as branches in time, or with both ends fixed, as in `PinnedGrid`. */
export type Inductors = "shorted" | "kept" | "pinned";

export function buildNetwork(grid: Grid, inductors: Inductors): Network {
  const rowOf = findShorts(grid, inductors).roots();
  const size = numberSets(rowOf);
  return { size, rowOf, conductances: findConductances(grid, rowOf, inductors === "kept") };
}

/** Tells the nodes that no load can move, as only shorts and sources lie between them and node 0. */
export function heldNodes(grid: Grid, inductors: Inductors): (node: number) => boolean {
  const shorts = findShorts(grid, inductors);
  const { a, b } = grid.circuit.voltageSources;
  for (const index of varyingSupplies(grid.circuit)) shorts.join(a[index], b[index]);
  return (node) => shorts.find(node) === GROUND;
}

/** Replaces each node's root, which never comes after it, by its set's row. Returns the number of rows. */
export function numberSets(roots: Int32Array): number {
  let size = 0;
  roots[GROUND] = FIXED;
  for (let node = 1; node < roots.length; node++) roots[node] = roots[node] === node ? size++ : roots[roots[node]];
  return size;
}

/** One node of each row. */
export function nodesOfRows({ size, rowOf }: Network): Int32Array {
  const nodeOf = new Int32Array(size);
  for (let node = 0; node < rowOf.length; node++) if (rowOf[node] !== FIXED) nodeOf[rowOf[node]] = node;
  return nodeOf;
}

/** Where some of a network's rows are in a factor's blocks. */
export function positionsOf(rows: Int32Array, position: Int32Array): Int32Array {
  const places = new Int32Array(rows.length);
  for (let node = 0; node < rows.length; node++) places[node] = rows[node] === FIXED ? FIXED : position[rows[node]];
  return places;
}

/** A varying source's Norton conductance. Between two free nodes it must stay nearer the wires', for conditioning. */
export function sourceSiemens(sources: Elements, index: number): number {
  return sources.a[index] === GROUND || sources.b[index] === GROUND ? 1e9 : 1e6;
}

function findShorts(grid: Grid, treatment: Inductors): Partition {
  const { circuit } = grid;
  const { resistors, inductors, voltageSources } = circuit;
  const shorts = new Partition(circuit.nodes.count);
  const varying = new Set(varyingSupplies(circuit));
  for (let index = 0; index < voltageSources.count; index++) {
    if (!varying.has(index)) shorts.join(voltageSources.a[index], voltageSources.b[index]);
  }
  joinShortWires(shorts, resistors);
  for (let index = 0; index < inductors.count; index++) {
    const isShort = inductors.value[index] === 0;
    if (isShort || treatment !== "kept") shorts.join(inductors.a[index], inductors.b[index]);
    if (!isShort && treatment === "pinned") shorts.join(inductors.a[index], GROUND);
  }
  for (const node of treatment === "kept" ? unreachedPieces(grid) : grid.floating) shorts.join(node, GROUND);
  return shorts;
}

function joinShortWires(shorts: Partition, { a, b, value, count }: Elements): void {
  for (let index = 0; index < count; index++) if (value[index] <= SHORT_OHMS) shorts.join(a[index], b[index]);
}

/** The floating pieces to ground: one of each cluster that no capacitor or source ties to the grid. */
function unreachedPieces({ circuit, floating, netOf, pieceOf }: Grid): number[] {
  if (floating.length === 0) return [];
  const { a, b, value, count } = circuit.capacitors;
  const clusters = new Partition(netOf.length);
  const clusterOf = (node: number): number => (netOf[node] === FLOATING ? pieceOf[node] : GROUND);
  for (let index = 0; index < count; index++) {
    if (value[index] > 0) clusters.join(clusterOf(a[index]), clusterOf(b[index]));
  }
  const sources = circuit.voltageSources;
  for (let index = 0; index < sources.count; index++)
    clusters.join(clusterOf(sources.a[index]), clusterOf(sources.b[index]));
  return floating.filter((piece) => clusters.find(piece) === piece);
}

/** Whether a resistor is part of the network. One that leaves a floating piece is not: it counts as an open. */
export function conducts({ circuit, netOf, pieceOf }: Grid, index: number): boolean {
  const a = circuit.resistors.a[index];
  const b = circuit.resistors.b[index];
  return (
    pieceOf[a] === pieceOf[b] || ((a === GROUND || netOf[a] !== FLOATING) && (b === GROUND || netOf[b] !== FLOATING))
  );
}

function findConductances(grid: Grid, rowOf: Int32Array, inTime: boolean): Branches {
  const { resistors, voltageSources } = grid.circuit;
  const varying = varyingSupplies(grid.circuit);
  const branches = new BranchList(resistors.count + varying.length, rowOf);
  addResistors(branches, grid, inTime);
  for (const index of varying) {
    branches.add(voltageSources.a[index], voltageSources.b[index], sourceSiemens(voltageSources, index));
  }
  return branches;
}

/** In time, a resistor of `OPEN_OHMS` or more is left out: with an inductor it would add a mode of attoseconds. */
function addResistors(branches: BranchList, grid: Grid, inTime: boolean): void {
  const { a, b, value, count } = grid.circuit.resistors;
  const allConduct = grid.floating.length === 0;
  for (let index = 0; index < count; index++) {
    if (inTime && value[index] >= OPEN_OHMS) continue;
    if (allConduct || conducts(grid, index)) branches.add(a[index], b[index], 1 / value[index]);
  }
}

export function findCapacitances({ circuit: { capacitors } }: Grid, rowOf: Int32Array): Branches {
  const branches = new BranchList(capacitors.count, rowOf);
  for (let index = 0; index < capacitors.count; index++) {
    if (capacitors.value[index] > 0) branches.add(capacitors.a[index], capacitors.b[index], capacitors.value[index]);
  }
  return branches;
}

export class BranchList implements Branches {
  count = 0;
  readonly a: Int32Array;
  readonly b: Int32Array;
  readonly value: Float64Array;
  private readonly rowOf: Int32Array;

  constructor(capacity: number, rowOf: Int32Array) {
    this.a = new Int32Array(capacity);
    this.b = new Int32Array(capacity);
    this.value = new Float64Array(capacity);
    this.rowOf = rowOf;
  }

  add(a: number, b: number, value: number): void {
    const { rowOf, count } = this;
    const rowA = rowOf[a];
    const rowB = rowOf[b];
    if (rowA === rowB) return;
    this.a[count] = rowA;
    this.b[count] = rowB;
    this.value[count] = value;
    this.count = count + 1;
  }
}

/** Sparse entries, added one at a time. An entry in a fixed row or column is dropped. */
export class Entries implements Triplets {
  count = 0;
  readonly row: Int32Array;
  readonly column: Int32Array;
  readonly value: Float64Array;

  constructor(capacity: number) {
    this.row = new Int32Array(capacity);
    this.column = new Int32Array(capacity);
    this.value = new Float64Array(capacity);
  }

  add(row: number, column: number, value: number): void {
    if (row === FIXED || column === FIXED) return;
    this.row[this.count] = row;
    this.column[this.count] = column;
    this.value[this.count++] = value;
  }
}

/** The nodal matrix of the sum of scaled branch lists. */
export function nodalMatrix(size: number, ...terms: readonly (readonly [Branches, number])[]): SymmetricMatrix {
  const diagonal = new Float64Array(size);
  const offDiagonal = new Entries(terms.reduce((sum, [branches]) => sum + branches.count, 0));
  for (const [{ a, b, value, count }, scale] of terms) {
    for (let index = 0; index < count; index++) {
      const weight = scale * value[index];
      if (a[index] !== FIXED) diagonal[a[index]] += weight;
      if (b[index] !== FIXED) diagonal[b[index]] += weight;
      offDiagonal.add(a[index], b[index], -weight);
    }
  }
  return { size, diagonal, offDiagonal };
}

/** Adds the currents that must enter the rows for the branches to have `volts` on them. */
export function addFlows(
  rhs: Float64Array,
  position: Int32Array,
  branches: Branches,
  scale: number,
  volts: Float64Array,
): void {
  const { a, b, value, count } = branches;
  for (let index = 0; index < count; index++) {
    const across = (a[index] === FIXED ? 0 : volts[a[index]]) - (b[index] === FIXED ? 0 : volts[b[index]]);
    if (across === 0) continue;
    if (a[index] !== FIXED) rhs[position[a[index]]] += scale * value[index] * across;
    if (b[index] !== FIXED) rhs[position[b[index]]] -= scale * value[index] * across;
  }
}
