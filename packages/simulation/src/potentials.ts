import { type Circuit, type Elements, GROUND } from "@gridgate/netlist";
import { shortError } from "./shorts.ts";

/** From here up a resistor is an open circuit as far as connectivity goes. */
export const OPEN_OHMS = 1e9;
/** Below these a resistor between two voltages is a short, not leakage: to ground, and between two supplies. */
const GROUND_SHORT_OHMS = 10;
const SUPPLY_SHORT_OHMS = 1000;
export const SAME_VOLTS = 1e-9;

export interface Potentials {
  /** Each node's voltage with no load and no leakage; NaN where it has no DC path to node 0. */
  readonly nominal: Float64Array;
  /** The resistors that join different nominal voltages. */
  readonly leaks: readonly number[];
}

/**
 * Spreads the sources' voltages through the wiring, strongest connection first. An element that would join two
 * different voltages is a leak if it is a large resistor, and otherwise a short, which is an error.
 */
export function findPotentials(circuit: Circuit): Potentials {
  const { resistors } = circuit;
  // In a grid without leaks the order does not matter, and sorting millions of resistors is slow.
  return spread(circuit, undefined) ?? (spread(circuit, byResistance(resistors)) as Potentials);
}

function byResistance({ count, value }: Elements): Int32Array {
  return Int32Array.from({ length: count }, (_, index) => index).sort((a, b) => value[a] - value[b]);
}

function spread(circuit: Circuit, order: Int32Array | undefined): Potentials | undefined {
  const { resistors, inductors, voltageSources } = circuit;
  const forest = new VoltageForest(circuit.nodes.count);
  for (const elements of [voltageSources, inductors]) {
    for (let index = 0; index < elements.count; index++) {
      const volts = elements === voltageSources ? elements.value[index] : 0;
      if (!forest.join(elements.a[index], elements.b[index], volts)) throw shortError(circuit, elements, index);
    }
  }
  const leaks: number[] = [];
  for (let rank = 0; rank < resistors.count; rank++) {
    const index = order ? order[rank] : rank;
    if (resistors.value[index] >= OPEN_OHMS || forest.join(resistors.a[index], resistors.b[index], 0)) continue;
    if (!order) return undefined;
    leaks.push(index);
  }

  const nominal = new Float64Array(circuit.nodes.count);
  for (let node = 0; node < nominal.length; node++) {
    nominal[node] = forest.find(node) === GROUND ? forest.above[node] : Number.NaN;
  }
  for (const index of leaks) {
    const grounded = [resistors.a[index], resistors.b[index]].some((node) => Math.abs(nominal[node]) < SAME_VOLTS);
    if (resistors.value[index] < (grounded ? GROUND_SHORT_OHMS : SUPPLY_SHORT_OHMS)) {
      throw shortError(circuit, resistors, index);
    }
  }
  for (let index = 0; index < resistors.count; index++) {
    if (resistors.value[index] < OPEN_OHMS) continue;
    if (Math.abs(nominal[resistors.a[index]] - nominal[resistors.b[index]]) > SAME_VOLTS) leaks.push(index);
  }
  return { nominal, leaks };
}

/** Disjoint sets in which each member knows its voltage above its set's root, the smallest member. */
class VoltageForest {
  /** Above the node's parent; after `find(node)`, above the root. */
  readonly above: Float64Array;
  private readonly parent: Int32Array;

  constructor(size: number) {
    this.above = new Float64Array(size);
    this.parent = new Int32Array(size);
    for (let node = 0; node < size; node++) this.parent[node] = node;
  }

  find(node: number): number {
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
