import { type Circuit, type Elements, GROUND } from "@gridgate/netlist";
import { findPieces, OPEN_OHMS } from "./pieces.ts";
import { shortError } from "./shorts.ts";

/** Below these a resistor between two voltages is a short, not leakage: to ground, and between two supplies. */
export const GROUND_SHORT_OHMS = 10;
const SUPPLY_SHORT_OHMS = 1000;
export const SAME_VOLTS = 1e-9;

export interface Potentials {
  /** Each node's voltage with no load and no leakage; NaN where it has no DC path to node 0. */
  readonly nominal: Float64Array;
  /** The resistors that join different nominal voltages. */
  readonly leaks: readonly number[];
  /** The first node of the connected piece of wiring that each node lies on. */
  readonly pieceOf: Int32Array;
}

/**
 * Propagates the sources' voltages through the wiring, lowest resistance first. An element that would join two different
 * voltages is a leak if it is a large resistor. Otherwise it is a short, which is an error.
 */
export function findPotentials(circuit: Circuit): Potentials {
  // In a grid without leaks the order does not matter, and sorting millions of resistors is slow.
  const { nominal, leaks, pieceOf } = spreadByPiece(circuit) ?? spreadByStrength(circuit);
  return { nominal, leaks: [...leaks, ...openLeaks(circuit.resistors, nominal)], pieceOf };
}

/** The range of the pads' voltages, which includes 0. */
export interface Supplies {
  readonly highest: number;
  readonly lowest: number;
}

export function suppliesOf({ voltageSources }: Circuit, nominal: Float64Array): Supplies {
  let [highest, lowest] = [0, 0];
  for (const ends of [voltageSources.a, voltageSources.b]) {
    for (const node of ends) {
      if (nominal[node] > highest + SAME_VOLTS) highest = nominal[node];
      if (nominal[node] < lowest - SAME_VOLTS) lowest = nominal[node];
    }
  }
  return { highest, lowest };
}

/**
 * The fast path. Without leaks a piece of wiring has one voltage, set by the sources and its connections to node 0.
 * Returns nothing if those contradict each other.
 */
function spreadByPiece(circuit: Circuit): Potentials | undefined {
  const { resistors, inductors, voltageSources } = circuit;
  const pieceOf = findPieces(circuit, []);
  const forest = new VoltageForest(pieceOf.length);
  const joins = ({ a, b }: Elements, index: number, volts: number): boolean =>
    forest.join(pieceOf[a[index]], pieceOf[b[index]], volts);
  for (const elements of [voltageSources, inductors]) {
    for (let index = 0; index < elements.count; index++) {
      if (!joins(elements, index, elements === voltageSources ? elements.value[index] : 0)) return undefined;
    }
  }
  if (!wiresToGround(resistors).every((index) => joins(resistors, index, 0))) return undefined;
  return { nominal: nominalOf(forest, pieceOf), leaks: [], pieceOf };
}

function wiresToGround({ a, b, value, count }: Elements): number[] {
  const wires: number[] = [];
  for (let index = 0; index < count; index++) {
    if ((a[index] === GROUND || b[index] === GROUND) && value[index] < OPEN_OHMS) wires.push(index);
  }
  return wires;
}

function nominalOf(forest: VoltageForest, pieceOf: Int32Array): Float64Array {
  const nominal = new Float64Array(pieceOf.length);
  for (let node = 0; node < nominal.length; node++)
    nominal[node] = pieceOf[node] === node ? forest.voltageOf(node) : nominal[pieceOf[node]];
  return nominal;
}

function spreadByStrength(circuit: Circuit): Potentials {
  const { resistors, inductors, voltageSources } = circuit;
  const forest = new VoltageForest(circuit.nodes.count);
  for (const elements of [voltageSources, inductors]) {
    for (let index = 0; index < elements.count; index++) {
      const volts = elements === voltageSources ? elements.value[index] : 0;
      if (!forest.join(elements.a[index], elements.b[index], volts)) throw shortError(circuit, elements, index);
    }
  }
  const leaks: number[] = [];
  for (const index of byResistance(resistors)) {
    if (resistors.value[index] >= OPEN_OHMS || forest.join(resistors.a[index], resistors.b[index], 0)) continue;
    leaks.push(index);
  }

  const nominal = new Float64Array(circuit.nodes.count);
  for (let node = 0; node < nominal.length; node++) nominal[node] = forest.voltageOf(node);
  for (const index of leaks) {
    const grounded = [resistors.a[index], resistors.b[index]].some((node) => Math.abs(nominal[node]) < SAME_VOLTS);
    if (resistors.value[index] < (grounded ? GROUND_SHORT_OHMS : SUPPLY_SHORT_OHMS)) {
      throw shortError(circuit, resistors, index);
    }
  }
  return { nominal, leaks, pieceOf: findPieces(circuit, leaks) };
}

function byResistance({ count, value }: Elements): Int32Array {
  return Int32Array.from({ length: count }, (_, index) => index).sort((a, b) => value[a] - value[b]);
}

function openLeaks({ a, b, value, count }: Elements, nominal: Float64Array): number[] {
  const leaks: number[] = [];
  for (let index = 0; index < count; index++) {
    if (value[index] >= OPEN_OHMS && Math.abs(nominal[a[index]] - nominal[b[index]]) > SAME_VOLTS) leaks.push(index);
  }
  return leaks;
}

/** Disjoint sets in which each member knows its voltage above its set's root, the smallest member. */
class VoltageForest {
  /** Above the node's parent; after `find(node)`, above the root. */
  private readonly above: Float64Array;
  private readonly parent: Int32Array;

  constructor(size: number) {
    this.above = new Float64Array(size);
    this.parent = new Int32Array(size);
    for (let node = 0; node < size; node++) this.parent[node] = node;
  }

  /** NaN if nothing ties the node to node 0. */
  voltageOf(node: number): number {
    return this.find(node) === GROUND ? this.above[node] : Number.NaN;
  }

  private find(node: number): number {
    const { parent, above } = this;
    let root = node;
    let total = 0;
    for (; parent[root] !== root; root = parent[root]) total += above[root];
    for (let current = node; current !== root; ) {
      const next = parent[current];
      const own = above[current];
      parent[current] = root;
      above[current] = total;
      total -= own;
      current = next;
    }
    return root;
  }

  /** Records `v(a) - v(b) = volts`, or returns false if that contradicts what is known. */
  join(a: number, b: number, volts: number): boolean {
    const rootA = this.find(a);
    const rootB = this.find(b);
    const gap = volts + this.above[b] - this.above[a];
    if (rootA === rootB) return Math.abs(gap) <= SAME_VOLTS;
    const [child, root] = rootA > rootB ? [rootA, rootB] : [rootB, rootA];
    this.parent[child] = root;
    this.above[child] = child === rootA ? gap : -gap;
    return true;
  }
}
