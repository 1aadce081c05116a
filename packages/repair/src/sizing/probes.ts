import { addCurrents, noiseAt, type System, solveDc, terminalsOf } from "@gridgate/simulation";

/** What must hold: for each probe, `offset + gain * sign * (noise at node - noise at reference)` stays within `limit`. */
export interface Probes {
  readonly count: number;
  readonly node: Int32Array;
  readonly reference: Int32Array;
  readonly sign: Int8Array;
  readonly limit: Float64Array;
  /** Absent if all are voltages. */
  readonly branches?: Branches;
}

/** A current grows with the width of the resistor that it is measured `through`. A density falls with its `wire`'s. */
export interface Branches {
  readonly gain: Float64Array;
  readonly offset: Float64Array;
  /** By probe: a resistor, or -1. */
  readonly through: Int32Array;
  readonly wire: Int32Array;
  /** By resistor: the values that `gain` and `offset` are for. */
  readonly ohms: Float64Array;
}

export function across(
  { rowOf }: System,
  { node, reference, sign }: Probes,
  probe: number,
  noise: Float64Array,
): number {
  return sign[probe] * (noiseAt(noise, rowOf[node[probe]]) - noiseAt(noise, rowOf[reference[probe]]));
}

/** The noise under a unit current across a probe. By reciprocity it is also the probe's response to any current. */
export function adjointOf(dc: System, probes: Probes, probe: number): Float64Array {
  const rows = terminalsOf(dc, { from: probes.reference, to: probes.node }, Int32Array.of(probe));
  return solveDc(dc, (rhs) => addCurrents(rhs, rows, Float64Array.of(probes.sign[probe]), 1));
}

/**
 * Yields the candidates by falling `score`, and skips the electrical neighbours of each one yielded. A neighbour sees
 * more than the share `alike` of the voltage that a current across the yielded probe causes at that probe.
 */
export function* distinct(
  dc: System,
  probes: Probes,
  candidates: Int32Array,
  score: Float64Array,
  alike: number,
): Generator<number> {
  let open = candidates.toSorted((a, b) => score[b] - score[a]);
  while (open.length > 0) {
    const [probe] = open;
    yield probe;
    const response = adjointOf(dc, probes, probe);
    const own = across(dc, probes, probe, response);
    open = open.subarray(1).filter((other) => !(across(dc, probes, other, response) > alike * own));
  }
}

export function probesWhere({ node }: Probes, holds: (probe: number) => boolean): Int32Array {
  return node.map((_, probe) => probe).filter(holds);
}
