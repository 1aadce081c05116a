import { type Factor, factorize, Solver, type Triplets } from "@gridgate/sparse";
import type { Grid } from "../grid/grid.ts";
import { findInductance, type Inductance, reluctances } from "./inductance.ts";
import type { Branches, Network } from "./network.ts";
import { buildNetwork, Entries, FIXED, findCapacitances, nodalMatrix, positionsOf } from "./network.ts";
import { asRefusal, illConditioned } from "./refusals.ts";

/** A factored grid. It is plain data, so worker threads can share it. */
export interface System {
  readonly factor: Factor;
  /** Each node's row in a block, or `FIXED`. */
  readonly rowOf: Int32Array;
  /** The relative error that rounding left in a solve with a known answer. For iteration, it is predicted. */
  readonly rounding: number;
  /** Absent at DC. */
  readonly dynamics?: Dynamics;
}

/** The factor is that of a backward Euler step of k seconds: `M = C / k + G + k A inv(L) A'`. */
export interface Dynamics {
  /** k. */
  readonly timeScale: number;
  /** `C / k`. */
  readonly storage: Triplets;
  /** `A`, from inductors to rows. */
  readonly incidence: Triplets;
  /** `k inv(L) A'`, from rows to inductors. */
  readonly drive: Triplets;
  readonly inductance: Triplets;
  readonly inductors: number;
}

export interface TimeSystem extends System {
  readonly dynamics: Dynamics;
}

/** The grid's elements in time, before a time scale is chosen. */
export interface RlcNetwork extends Network {
  readonly grid: Grid;
  readonly capacitances: Branches;
  readonly inductance: Inductance;
}

/** The lists whose nodal matrices add up to a system's, each with its scale. The conductances come first. */
export type Terms = readonly (readonly [Branches, number])[];

const MAX_ROUNDING = 1e-5;

export function buildDcSystem(grid: Grid, network: Network = buildNetwork(grid, "shorted")): System {
  return factorSystem(grid, network, [[network.conductances, 1]]);
}

export function buildRlcNetwork(grid: Grid): RlcNetwork {
  const network = buildNetwork(grid, "kept");
  const capacitances = findCapacitances(grid, network.rowOf);
  return { ...network, grid, capacitances, inductance: findInductance(grid, network.rowOf) };
}

/** `like` is a system of the same network at another time scale, whose ordering is reused. */
export function buildTimeSystem(network: RlcNetwork, timeScale: number, like?: System): TimeSystem {
  const system = factorSystem(network.grid, network, timeTerms(network, timeScale), like);
  return { ...system, dynamics: dynamicsOf(network, system.factor.position, timeScale) };
}

export function timeTerms({ conductances, capacitances, inductance }: RlcNetwork, timeScale: number): Terms {
  return [
    [conductances, 1],
    [capacitances, 1 / timeScale],
    [reluctances(inductance), timeScale],
  ];
}

/** `position` is that of the system's factor. */
export function dynamicsOf(network: RlcNetwork, position: Int32Array, timeScale: number): Dynamics {
  const { capacitances, inductance } = network;
  const { diagonal, offDiagonal } = nodalMatrix(network.size, [capacitances, 1 / timeScale]);
  const storage = new Entries(diagonal.reduce((sum, value) => sum + Number(value > 0), 2 * offDiagonal.count));
  for (let row = 0; row < network.size; row++) {
    if (diagonal[row] > 0) storage.add(position[row], position[row], diagonal[row]);
  }
  for (let entry = 0; entry < offDiagonal.count; entry++) {
    const [a, b] = [position[offDiagonal.row[entry]], position[offDiagonal.column[entry]]];
    storage.add(a, b, offDiagonal.value[entry]);
    storage.add(b, a, offDiagonal.value[entry]);
  }

  const { coils, inverse, matrix } = inductance;
  const [from, to] = [positionsOf(coils.a, position), positionsOf(coils.b, position)];
  const incidence = new Entries(2 * coils.count);
  for (let coil = 0; coil < coils.count; coil++) {
    incidence.add(from[coil], coil, 1);
    incidence.add(to[coil], coil, -1);
  }
  const drive = new Entries(2 * inverse.count);
  for (let entry = 0; entry < inverse.count; entry++) {
    drive.add(inverse.row[entry], from[inverse.column[entry]], timeScale * inverse.value[entry]);
    drive.add(inverse.row[entry], to[inverse.column[entry]], -timeScale * inverse.value[entry]);
  }
  return { timeScale, storage, incidence, drive, inductance: matrix, inductors: coils.count };
}

function factorSystem(grid: Grid, network: Network, terms: Terms, like?: System): System {
  try {
    const factor = factorize(nodalMatrix(network.size, ...terms), like?.factor);
    const rounding = measureRounding(factor, terms);
    if (!(rounding <= MAX_ROUNDING)) throw illConditioned(grid);
    const rowOf = like?.rowOf ?? positionsOf(network.rowOf, factor.position);
    return { factor, rowOf, rounding };
  } catch (error) {
    throw asRefusal(error, grid);
  }
}

/** Measures a factor's rounding on a known answer: raising every fixed node by a volt raises every row by a volt. */
function measureRounding(factor: Factor, terms: Terms): number {
  const solver = new Solver(factor);
  const block = solver.block(1);
  for (const [{ a, b, value, count }, scale] of terms) {
    for (let index = 0; index < count; index++) {
      if (a[index] === FIXED) block.data[factor.position[b[index]]] += scale * value[index];
      if (b[index] === FIXED) block.data[factor.position[a[index]]] += scale * value[index];
    }
  }
  solver.solve(block);
  let worst = 0;
  for (let row = 0; row < factor.size; row++) worst = Math.max(worst, Math.abs(block.data[row] - 1));
  solver.release(block);
  return worst;
}
