import type { Rows, Triplets, Vectors, Width } from "@gridgate/sparse";
import { aimedAt } from "../system/iterative.ts";
import { FIXED } from "../system/network.ts";
import { type Injection, Simulator } from "../system/simulator.ts";
import { readAcross, type Terminals } from "../system/terminals.ts";
import { CutsetSolver } from "../time/cutsets.ts";
import type { Space as ArnoldiSpace, Solve } from "./arnoldi.ts";
import { addCharges, closeLoops } from "./capacitors.ts";
import type { StateSpace } from "./plan.ts";

/** A current that leaves the row `from` and enters `to`: `gain` amperes, or else one. Or many such at once. */
export type Source = { readonly from: number; readonly to: number; readonly gain?: number } | SpreadSource;

export interface SpreadSource extends Terminals {
  readonly amperes: Float64Array;
}

export function spreadOf(source: Source): SpreadSource {
  if ("amperes" in source) return source;
  return { from: Int32Array.of(source.from), to: Int32Array.of(source.to), amperes: Float64Array.of(source.gain ?? 1) };
}

/** The first solve from a source, and the `L di/dt` voltage across each load per ampere a second of the source. */
export interface FirstSolve {
  readonly solve: Solve;
  readonly inductive: Float64Array;
}

/**
 * Backward Euler solves on the grid's states, one for each lane. Call `release` when done.
 *
 * A state is a vector: each capacitor's voltage times the root of its capacitance, then the inductors' currents `i`,
 * then their fluxes `L i`. Node voltages would not do: energy cannot see a node without a capacitor, so nothing would
 * keep rounding errors from growing there.
 */
export class States implements ArnoldiSpace {
  /** The number of inductors. In the energy norm their currents are weighted by their fluxes. */
  readonly weighted: number;
  private readonly simulators: Simulator[] = [];
  private readonly cutsets: CutsetSolver | undefined;
  private readonly potentials: Float64Array;
  private aim = Infinity;
  /** Where the currents and the fluxes start. */
  private readonly currents: number;
  private readonly fluxes: number;

  constructor(
    private readonly space: StateSpace,
    private readonly loads: Terminals,
    private readonly width: Width,
    readonly vectors: Vectors,
    private readonly rows?: Rows,
  ) {
    this.weighted = space.systems[0].dynamics.inductors;
    this.cutsets = space.cutsets && new CutsetSolver(space.cutsets);
    this.potentials = new Float64Array(space.capacitors.forest ? space.systems[0].factor.size + 1 : 0);
    this.currents = space.capacitors.rootFarads.length;
    this.fluxes = this.currents + this.weighted;
  }

  /**
   * The state in which only one capacitor or inductor, counted in that order, holds energy. Any state of norm 1 is a sum
   * of these with weights of norm at most 1, as an inductor's is scaled by its absolute row sum in `inverse`, which is
   * inv(L).
   */
  unit(index: number, inverse: Triplets): Float64Array {
    const state = this.vectors.allocate(this.fluxes + this.weighted).fill(0);
    let square = Number(index < this.currents);
    for (let entry = 0; entry < inverse.count && index >= this.currents; entry++) {
      if (inverse.row[entry] === index - this.currents) square += Math.abs(inverse.value[entry]);
    }
    state[index] = Math.sqrt(square);
    this.complete(state);
    return state;
  }

  complete(state: Float64Array): number {
    const { capacitors, systems } = this.space;
    const { inductance, incidence, drive, timeScale } = systems[0].dynamics;
    const { cutsets } = this;
    const currents = this.currentsOf(state);
    let moved = closeLoops(capacitors, state, this.potentials);
    if (cutsets) {
      moved += cutsets.solve((add) => {
        for (let entry = 0; entry < incidence.count; entry++)
          add(incidence.row[entry], incidence.value[entry] * currents[incidence.column[entry]]);
      });
      for (let entry = 0; entry < drive.count; entry++)
        currents[drive.row[entry]] -= (drive.value[entry] * cutsets.at(drive.column[entry])) / timeScale;
    }
    addProduct(state.subarray(this.fluxes).fill(0), 1, 0, 1, inductance, currents, 1, 0);
    return Math.sqrt(Math.abs(moved));
  }

  /** Sets the norm of the error that later iterative solves aim for. */
  aimAt(norm: number): void {
    if (this.space.systems[0].factor.iteration) this.releaseSimulators();
    this.aim = norm;
  }

  /** A step from rest under each source, less the part of it that cutsets pass straight to their inductors. */
  start(system: number, sources: readonly Source[]): FirstSolve[] {
    const { reluctances } = this.space;
    const { from, to } = this.loads;
    const solver = this.cutsets;
    const inductive = sources.map(() => this.vectors.allocate(to.length).fill(0));
    const rests = sources.map(spreadOf).map((source, lane): SpreadSource[] => {
      if (!solver) return [source];
      solver.solve((add) => forEachEnd(source, add));
      for (let load = 0; load < to.length; load++) inductive[lane][load] = solver.at(to[load]) - solver.at(from[load]);
      const { a, b, value, count } = reluctances;
      const amperes = new Float64Array(count).map((_, at) => value[at] * (solver.at(a[at]) - solver.at(b[at])));
      return [source, { from: a, to: b, amperes }];
    });
    const { width } = this;
    const inject: Injection = (rhs) => {
      for (const [lane, rest] of rests.entries()) {
        for (const part of rest) forEachEnd(part, (row, amperes) => (rhs[row * width + lane] += amperes));
      }
    };
    const { timeScale } = this.space.systems[system].dynamics;
    const sizeOf = (lane: number, noise: Float64Array): number => {
      let power = 0;
      for (const part of rests[lane])
        forEachEnd(part, (row, amperes) => (power += amperes * noise[row * width + lane]));
      return Math.sqrt(timeScale * Math.abs(power));
    };
    const solves = this.solve(system, sources.length, inject, sizeOf);
    return solves.map((solve, lane) => ({ solve, inductive: inductive[lane] }));
  }

  /** A step from each state, with no source. Its `error` is for a state of norm 1. */
  step(system: number, states: readonly Float64Array[]): Solve[] {
    const { capacitors, systems } = this.space;
    const { timeScale, incidence } = systems[system].dynamics;
    const { width } = this;
    const inject: Injection = (rhs) => {
      addCharges(rhs, width, capacitors, states, 1 / timeScale);
      for (const [lane, state] of states.entries())
        addProduct(rhs, width, lane, -1, incidence, this.currentsOf(state), 1, 0);
    };
    return this.solve(system, states.length, inject, () => 1, states);
  }

  release(): void {
    this.releaseSimulators();
    this.cutsets?.release();
  }

  private releaseSimulators(): void {
    for (const simulator of this.simulators.splice(0)) simulator?.release();
  }

  /** `sizeOf` bounds `sqrt(k v' M v)` for a lane's voltages v. That norm of an error in v bounds the state's error. */
  private solve(
    system: number,
    lanes: number,
    inject: Injection,
    sizeOf: (lane: number, noise: Float64Array) => number,
    before?: readonly Float64Array[],
  ): Solve[] {
    const { capacitors, systems } = this.space;
    const { timeScale, drive, inductance } = systems[system].dynamics;
    this.simulators[system] ??= new Simulator(aimedAt(systems[system], this.aim), this.width);
    const { noise, width } = this.simulators[system];
    const residuals = this.simulators[system].solve(inject, this.rows);
    const states = Array.from({ length: lanes }, () =>
      this.vectors.allocate(this.fluxes + this.weighted).fill(0, this.currents),
    );
    const outputs = states.map(() => this.vectors.allocate(this.loads.to.length));
    readAcross(noise, width, capacitors, states, capacitors.rootFarads);
    readAcross(noise, width, this.loads, outputs);
    return states.map((state, lane) => {
      const currents = this.currentsOf(state);
      if (before) currents.set(this.currentsOf(before[lane]));
      addProduct(currents, 1, 0, 1, drive, noise, width, lane);
      addProduct(state.subarray(this.fluxes), 1, 0, 1, inductance, currents, 1, 0);
      const rounding = (systems[system].rounding + 4 * Number.EPSILON) * sizeOf(lane, noise);
      const iteration = Math.sqrt(timeScale) * (residuals?.[lane] ?? 0);
      return { state, output: outputs[lane], system, error: rounding + iteration };
    });
  }

  private currentsOf(state: Float64Array): Float64Array {
    return state.subarray(this.currents, this.fluxes);
  }
}

/** Visits each row that a source moves, with a current that enters it. */
export function forEachEnd({ from, to, amperes }: SpreadSource, visit: (row: number, amperes: number) => void): void {
  for (let pair = 0; pair < amperes.length; pair++) {
    if (from[pair] !== FIXED) visit(from[pair], -amperes[pair]);
    if (to[pair] !== FIXED) visit(to[pair], amperes[pair]);
  }
}

/** Adds `scale * matrix * source` to `target`. Each is one lane of a block. */
function addProduct(
  target: Float64Array,
  targetWidth: number,
  targetLane: number,
  scale: number,
  { count, row, column, value }: Triplets,
  source: Float64Array,
  sourceWidth: number,
  sourceLane: number,
): void {
  for (let entry = 0; entry < count; entry++) {
    target[row[entry] * targetWidth + targetLane] +=
      scale * value[entry] * source[column[entry] * sourceWidth + sourceLane];
  }
}
