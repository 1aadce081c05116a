import { type Factor, factorize, modify, NotPositiveDefiniteError, type Triplets } from "@gridgate/sparse";
import type { Grid } from "../grid/grid.ts";
import { solveDc } from "../system/dc.ts";
import { addFlows, buildNetwork, type Network, nodalMatrix, positionsOf } from "../system/network.ts";
import type { RlcNetwork, System, Terms, TimeSystem } from "../system/system.ts";
import { buildDcSystem, buildTimeSystem, timeTerms } from "../system/system.ts";
import { changesBetween, sameEnds, sameValues } from "./changes.ts";

/** Where a grid's systems come from. */
export interface SystemMaker {
  /** As `buildDcSystem`. */
  dc(grid: Grid, network?: Network): System;
  /** As `buildTimeSystem`. */
  timed(network: RlcNetwork, timeScale: number, like?: System): TimeSystem;
}

/** Factors every system from scratch, which is called cold. */
export const COLD: SystemMaker = { dc: buildDcSystem, timed: buildTimeSystem };

/** A system that was factored in full. An update is never kept, so rounding errors do not pile up over versions. */
interface CachedSystem {
  readonly system: System;
  readonly terms: Terms;
  /** The capacitors and inductors that the system's `dynamics` were built from. */
  readonly reactive: readonly ArrayLike<number>[];
}

/** Once the factors that are kept take this much, no more are. */
const MAX_BYTES = 2 ** 30;
/** A reused factor may have this many times the cached one's rounding error, and is always allowed the second value. */
const ROUNDING_GROWTH = 16;
const HARMLESS_ROUNDING = 1e-11;
/** Above this rounding error the grid is factored cold, so that reuse never decides whether it is refused. */
const MAX_ROUNDING = 1e-8;

/**
 * Keeps grids' factors, and derives those of their edited versions. By what has changed, cheapest first:
 *
 * - nothing in the matrix: the same factor; - a few resistors, within the factor's pattern: a copy, with a rank-one
 * update for each; - any values, but no connection: a new factor in the same order, which has the bits of a cold one; -
 * anything else: a cold factor.
 */
export class FactorCache {
  private readonly kept = new Map<string, CachedSystem>();

  /** The maker for every version of the grid with this name. */
  of(name: string): SystemMaker {
    return {
      dc: (grid, network = buildNetwork(grid, "shorted")) => this.dc(JSON.stringify([name]), grid, network),
      timed: (network, timeScale, like) => this.timed(JSON.stringify([name, timeScale]), network, timeScale, like),
    };
  }

  private dc(key: string, grid: Grid, network: Network): System {
    const terms: Terms = [[network.conductances, 1]];
    const known = this.recall(key, network);
    const near = known && updated(known, network, terms);
    if (near) return near;
    const alike = known && samePattern(known, terms) ? refactored(known.system, network, terms) : undefined;
    return this.keep(key, { system: alike ?? buildDcSystem(grid, network), terms, reactive: [] });
  }

  private timed(key: string, network: RlcNetwork, timeScale: number, like?: System): TimeSystem {
    const { capacitances, inductance } = network;
    const terms = timeTerms(network, timeScale);
    const { coils, matrix } = inductance;
    const { a, b, value } = capacitances;
    const reactive = [a, b, value, coils.a, coils.b, matrix.row, matrix.column, matrix.value];
    const known = this.recall(key, network, like);
    const isSameReactive = known?.reactive.every((old, index) => sameValues(old, reactive[index]));
    const near = known && isSameReactive && updated(known, network, terms);
    if (near) return near as TimeSystem;
    const order = like ?? (known && samePattern(known, terms) ? placed(known.system, network) : undefined);
    return this.keep(key, { system: buildTimeSystem(network, timeScale, order), terms, reactive });
  }

  /** The cached system, if it has the same size and, where `like` is given, the same ordering of rows. */
  private recall(key: string, { size }: Network, like?: System): CachedSystem | undefined {
    const known = this.kept.get(key);
    if (known?.system.factor.size !== size) return undefined;
    return !like || sameValues(like.factor.position, known.system.factor.position) ? known : undefined;
  }

  private keep<Kept extends System>(key: string, entry: CachedSystem & { system: Kept }): Kept {
    this.kept.delete(key);
    const bytes = [entry, ...this.kept.values()].reduce((sum, { system }) => sum + system.factor.heap.start, 0);
    if (bytes <= MAX_BYTES) this.kept.set(key, entry);
    return entry.system;
  }
}

function samePattern(known: CachedSystem, terms: Terms): boolean {
  return terms.every(([branches], index) => sameEnds(known.terms[index][0], branches));
}

/** The system with `rowOf` for the nodes of another version of the grid. */
function placed(system: System, { rowOf }: Network): System {
  return { ...system, rowOf: positionsOf(rowOf, system.factor.position) };
}

/** On a mesh an update's work grows like the size, and a factor's like its power 1.5. */
function mostUpdates(size: number): number {
  return Math.max(16, Math.floor(Math.sqrt(size) / 4));
}

function updated({ system, terms: [[before]] }: CachedSystem, network: Network, terms: Terms): System | undefined {
  const changes = changesBetween(before, network.conductances, mostUpdates(network.size));
  if (changes?.count === 0) return placed(system, network);
  const factor = changes && modify(system.factor, changes);
  return factor && accepted(system, factor, network, terms, changes);
}

/** A matrix that cannot be factored is left to the cold path, which says why. */
function refactored(system: System, network: Network, terms: Terms): System | undefined {
  try {
    return accepted(system, factorize(nodalMatrix(network.size, ...terms), system.factor), network, terms);
  } catch (error) {
    if (error instanceof NotPositiveDefiniteError) return undefined;
    throw error;
  }
}

/**
 * Accepts a reused factor if it solves a system with a known answer, built from the network's own branches. The answer
 * is 1 V at every row, and a different voltage at one end of each change, so that current flows in every changed branch.
 */
function accepted(old: System, factor: Factor, network: Network, terms: Terms, changes?: Triplets): System | undefined {
  const { position } = factor;
  const answer = new Float64Array(network.size).fill(1);
  for (const [term, row] of changes?.row.subarray(0, changes.count).entries() ?? []) {
    answer[row] = 2 + term / (changes as Triplets).count;
  }
  const system = placed({ ...old, factor }, network);
  const found = solveDc(system, (rhs) => {
    for (const [branches, scale] of terms) addFlows(rhs, position, branches, scale, answer);
  });
  const rounding = Math.max(changes ? old.rounding : 0, largestError(found, position, answer));
  return rounding <= Math.min(MAX_ROUNDING, Math.max(HARMLESS_ROUNDING, ROUNDING_GROWTH * old.rounding))
    ? { ...system, rounding }
    : undefined;
}

function largestError(found: Float64Array, position: Int32Array, answer: Float64Array): number {
  let error = 0;
  for (let row = 0; row < answer.length; row++) error = Math.max(error, Math.abs(found[position[row]] - answer[row]));
  return error;
}
