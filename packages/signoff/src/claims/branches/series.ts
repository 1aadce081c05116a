import { type Circuit, GROUND } from "@gridgate/netlist";
import { Partition } from "@gridgate/simulation";

/**
 * For each resistor, the one through which its current is measured. Two resistors that meet at a node with nothing else
 * on it carry the same current at all times, so a chain needs one solve. Its largest resistor stands for it, which
 * loses the least to rounding, and gives a short in the chain its current too.
 */
export function seriesLeaders(circuit: Circuit): Int32Array {
  const { resistors, capacitors, inductors, voltageSources, currentSources } = circuit;
  const MANY = 3;
  const ends = new Uint8Array(circuit.nodes.count);
  for (const { a, b, count } of [capacitors, inductors, voltageSources, currentSources]) {
    for (let index = 0; index < count; index++) ends[a[index]] = ends[b[index]] = MANY;
  }
  ends[GROUND] = MANY;
  for (const side of [resistors.a, resistors.b]) {
    for (const node of side) ends[node] = Math.min(MANY, ends[node] + 1);
  }
  const chains = new Partition(resistors.count);
  const met = new Int32Array(circuit.nodes.count).fill(-1);
  for (const side of [resistors.a, resistors.b]) {
    for (let resistor = 0; resistor < resistors.count; resistor++) {
      const node = side[resistor];
      if (ends[node] === 2 && met[node] >= 0) chains.join(met[node], resistor);
      met[node] = resistor;
    }
  }
  const largest = new Int32Array(resistors.count).map((_, resistor) => resistor);
  for (let resistor = 0; resistor < resistors.count; resistor++) {
    const chain = chains.find(resistor);
    if (resistors.value[resistor] > resistors.value[largest[chain]]) largest[chain] = resistor;
  }
  return largest.map((_, resistor) => largest[chains.find(resistor)]);
}
