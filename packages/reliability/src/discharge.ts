import type { Bracket } from "@gridgate/bounds";
import { GROUND, Partition } from "@gridgate/netlist";
import type { Grid, Network, System } from "@gridgate/simulation";
import {
  BranchList,
  buildDcSystem,
  effectiveResistances,
  FIXED,
  noiseAt,
  SHORT_OHMS,
  solveDc,
  solveError,
} from "@gridgate/simulation";

/** A clamp that is on: it holds `volts` behind `ohms`, between its node and an ideal ground. `ohms` is above zero. */
export interface Clamp {
  readonly node: number;
  readonly volts: number;
  readonly ohms: number;
}

/** The wiring of a chip without power, from which the clamps are the only way out. */
export interface Discharge {
  /** A node that no clamp can be reached from has no row. */
  readonly system: System;
  /** By row: the voltage that the clamps hold with no discharge. */
  readonly held: Float64Array;
}

/**
 * Keeps what joins the nodes of a net: resistors, and inductors and 0 V sources as shorts. Supplies, loads, leaks between
 * nets and all that leads to node 0 are left out, as none of it can be relied on to carry a discharge.
 */
export function buildDischarge(
  grid: Grid,
  clamps: readonly Clamp[],
  build = (network: Network): System => buildDcSystem(grid, network),
): Discharge {
  const { pieceOf, circuit } = grid;
  const { resistors, inductors, voltageSources } = circuit;
  const isClamped = new Uint8Array(pieceOf.length);
  for (const { node } of clamps) isClamped[pieceOf[node]] = 1;
  isClamped[pieceOf[GROUND]] = 0;
  const isWiring = (a: number, b: number): boolean => pieceOf[a] === pieceOf[b] && isClamped[pieceOf[a]] === 1;

  const shorts = new Partition(pieceOf.length);
  for (const elements of [resistors, inductors, voltageSources]) {
    const { a, b, value, count } = elements;
    for (let index = 0; index < count; index++) {
      const isShort = elements !== resistors || value[index] <= SHORT_OHMS;
      if (isShort && isWiring(a[index], b[index])) shorts.join(a[index], b[index]);
    }
  }
  const rowOf = new Int32Array(pieceOf.length).fill(FIXED);
  let size = 0;
  for (let node = 1; node < rowOf.length; node++) {
    const root = shorts.find(node);
    if (isClamped[pieceOf[node]]) rowOf[node] = root === node ? size++ : rowOf[root];
  }

  const branches = new BranchList(resistors.count + clamps.length, rowOf);
  for (let index = 0; index < resistors.count; index++) {
    const [a, b] = [resistors.a[index], resistors.b[index]];
    if (isWiring(a, b)) branches.add(a, b, 1 / resistors.value[index]);
  }
  for (const { node, ohms } of clamps) branches.add(node, GROUND, 1 / ohms);

  const system = build({ size, rowOf, conductances: branches });
  const held = solveDc(system, (rhs) => {
    for (const { node, volts, ohms } of clamps) rhs[system.rowOf[node]] += volts / ohms;
  });
  return { system, held };
}

/**
 * The voltage at each pad when it alone takes the discharge. By superposition that is what the clamps hold there, plus
 * the current times the pad's resistance to ground through them. It is infinite where no clamp can be reached. That
 * resistance is the largest entry of its solution, so iteration's error in it is a share of itself.
 */
export function padVoltages({ system, held }: Discharge, pads: Int32Array, amperes: number): Bracket[] {
  const accuracy = system.factor.iteration?.accuracy ?? 0;
  const heldError = solveError(system, held);
  const ohms = effectiveResistances(system, { from: pads.map(() => GROUND), to: pads });
  return Array.from(ohms, (resistance, index) => {
    if (system.rowOf[pads[index]] === FIXED) return { lower: Infinity, upper: Infinity };
    const volts = noiseAt(held, system.rowOf[pads[index]]) + amperes * resistance;
    const error = heldError + (accuracy * amperes * resistance) / (1 - 2 * accuracy);
    return { lower: volts - error, upper: volts + error };
  });
}
