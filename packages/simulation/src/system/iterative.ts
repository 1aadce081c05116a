import { type DominantMatrix, inverseDiagonal, precondition, sharpen, type Triplets } from "@gridgate/sparse";
import type { Grid } from "../grid/grid.ts";
import { couplingOf, uncoupled } from "./inductance.ts";
import { buildNetwork, Entries, FIXED, type Network, positionsOf } from "./network.ts";
import { asRefusal } from "./refusals.ts";
import type { RlcNetwork, System, Terms, TimeSystem } from "./system.ts";
import { buildTimeSystem, dynamicsOf, timeTerms } from "./system.ts";
import { largest } from "./terminals.ts";

const MAX_SWEEPS = 8;

/**
 * A DC system for the iterative solver. Any bound computed with it must add an error from `residuals.ts`. `like` is a
 * system of a network with the same rows, whose ordering is reused.
 */
export function buildIterativeSystem(
  grid: Grid,
  network: Network = buildNetwork(grid, "shorted"),
  like?: System,
): System {
  return preconditioned(grid, network, [[network.conductances, 1]], undefined, like);
}

/** The system with solves as accurate as a direct solver's, for values that are small differences of voltages. */
export function sharpened(system: System): System {
  const factor = sharpen(system.factor);
  return factor.iteration ? { ...system, factor, rounding: factor.iteration.accuracy } : system;
}

/**
 * As `buildTimeSystem`, for the iterative solver. Any bound computed with it must count the residuals of its solves.
 *
 * Mutual inductance gives entries of either sign, and the proofs need an M-matrix. So the matrix is split into that of
 * uncoupled coils that store at least as much energy, and a positive semidefinite rest.
 */
export function buildIterativeTimeSystem(network: RlcNetwork, timeScale: number, like?: System): TimeSystem {
  const { grid, inductance } = network;
  const terms = timeTerms({ ...network, inductance: uncoupled(inductance) }, timeScale);
  const { a, b, value, count } = couplingOf(inductance);
  const coupling = new Entries(count);
  for (let index = 0; index < count; index++) {
    const row = Math.max(a[index], b[index]);
    const other = Math.min(a[index], b[index]);
    coupling.add(row, other === FIXED ? row : other, timeScale * value[index]);
  }
  const system = preconditioned(grid, network, terms, count > 0 ? coupling : undefined, like);
  const { position, iteration } = system.factor;
  // Between solves, a row's charge is rounded to an epsilon of its diagonal times the noise, which no residual shows.
  const rounding = Number.EPSILON * (iteration?.walk ?? 0);
  return aimedAt({ ...system, rounding, dynamics: dynamicsOf(network, position, timeScale) }, Infinity);
}

/**
 * A bound on the resistance from any row of a system to the fixed nodes. `ohms` has a first bound for each row, by default
 * the iterative solver's. Those are far too high beside a large capacitor, so they are lowered: a row's is at most a
 * neighbour's plus the branch between them.
 */
export function mostResistance(
  network: RlcNetwork,
  { factor, dynamics }: TimeSystem,
  ohms: Float64Array = inverseDiagonal(factor),
): number {
  const terms = timeTerms({ ...network, inductance: uncoupled(network.inductance) }, dynamics.timeScale);
  let halved = true;
  const lower = (row: number, neighbour: number, between: number): void => {
    if (row === FIXED) return;
    const own = factor.position[row];
    const through = between + (neighbour === FIXED ? 0 : ohms[factor.position[neighbour]]);
    halved ||= 2 * through < ohms[own];
    ohms[own] = Math.min(ohms[own], through);
  };
  for (let sweep = 0; halved && sweep < MAX_SWEEPS; sweep++) {
    halved = false;
    for (const [{ a, b, value, count }, scale] of terms) {
      for (let index = 0; index < count; index++) {
        lower(a[index], b[index], 1 / (scale * value[index]));
        lower(b[index], a[index], 1 / (scale * value[index]));
      }
    }
  }
  return largest(ohms);
}

/** The builder of time systems that uses the same solver, direct or iterative, as the given system. */
export function timeBuilderLike({ factor }: System): typeof buildTimeSystem {
  return factor.iteration ? buildIterativeTimeSystem : buildTimeSystem;
}

/** The system with iterative solves that aim for an error of at most `norm` in the state's energy norm. */
export function aimedAt(system: TimeSystem, norm: number): TimeSystem {
  const { factor, dynamics } = system;
  if (!factor.iteration) return system;
  const aim = norm / Math.sqrt(dynamics.timeScale);
  return { ...system, factor: { ...factor, iteration: { ...factor.iteration, aim } } };
}

function preconditioned(grid: Grid, network: Network, terms: Terms, coupling?: Triplets, like?: System): System {
  try {
    const factor = precondition(dominantMatrix(network.size, ...terms), { coupling, like: like?.factor });
    const rowOf = like?.rowOf ?? positionsOf(network.rowOf, factor.position);
    return { factor, rowOf, rounding: 0 };
  } catch (error) {
    throw asRefusal(error, grid);
  }
}

/** The nodal matrix of the sum of scaled branch lists. Branches to fixed nodes make up the excess. */
export function dominantMatrix(size: number, ...terms: Terms): DominantMatrix {
  const excess = new Float64Array(size);
  const links = new Entries(terms.reduce((sum, [{ count }]) => sum + count, 0));
  for (const [{ a, b, value, count }, scale] of terms) {
    for (let index = 0; index < count; index++) {
      const weight = scale * value[index];
      if (a[index] === FIXED) excess[b[index]] += weight;
      else if (b[index] === FIXED) excess[a[index]] += weight;
      else if (weight > 0) links.add(a[index], b[index], weight);
    }
  }
  return { size, excess, links };
}
