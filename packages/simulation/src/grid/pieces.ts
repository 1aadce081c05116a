import { type Circuit, GROUND, Partition } from "@gridgate/netlist";

/** From here up a resistor is an open circuit as far as connectivity goes. */
export const OPEN_OHMS = 1e9;

/**
 * The first node of the piece of wiring that each node lies on. Inductors, 0 V sources and the resistors that are
 * neither open nor among `leaks` hold a piece together. Node 0 is a piece of its own.
 */
export function findPieces(circuit: Circuit, leaks: readonly number[]): Int32Array {
  const { resistors, inductors, voltageSources } = circuit;
  const pieces = new Partition(circuit.nodes.count);
  const isLeak = new Uint8Array(resistors.count);
  for (const index of leaks) isLeak[index] = 1;
  joinWires(pieces, resistors.a, resistors.b, resistors.value, isLeak);
  for (const elements of [inductors, voltageSources]) {
    const { a, b, value, count } = elements;
    for (let index = 0; index < count; index++) {
      if (a[index] === GROUND || b[index] === GROUND) continue;
      if (elements === inductors || value[index] === 0) pieces.join(a[index], b[index]);
    }
  }
  return pieces.roots();
}

function joinWires(pieces: Partition, a: Int32Array, b: Int32Array, value: Float64Array, isLeak: Uint8Array): void {
  for (let index = 0; index < isLeak.length; index++) {
    if (a[index] === GROUND || b[index] === GROUND || isLeak[index] || value[index] >= OPEN_OHMS) continue;
    pieces.join(a[index], b[index]);
  }
}
