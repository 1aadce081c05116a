import type { Pairing, Triplets } from "@gridgate/sparse";
import { type Simulator, simulate } from "../simulator.ts";
import { type Dynamics, STAGE } from "../system.ts";
import { addLanes, readAcross, type Terminals } from "../terminals.ts";
import type { KrylovPlan } from "./plan.ts";

/**
 * The grid's states as vectors: each capacitor's voltage times the root of its capacitance, then the inductors'
 * currents `i`, then their fluxes `L i`. Node voltages would not do: energy cannot see a node without a capacitor, so
 * nothing would keep rounding errors from growing there.
 */
export class States {
  private readonly plan: KrylovPlan;
  private readonly dynamics: Dynamics;
  /** Where the currents and the fluxes start. */
  private readonly currents: number;
  private readonly fluxes: number;

  constructor(plan: KrylovPlan) {
    this.plan = plan;
    this.dynamics = plan.slow.dynamics as Dynamics;
    this.currents = plan.rootFarads.length;
    this.fluxes = this.currents + this.dynamics.inductors;
  }

  /** The states of the first `lanes` lanes of a block of voltages, with `currentOf` for the inductors. */
  read(
    { noise, width }: Simulator,
    lanes: number,
    currentOf: (lane: number, currents: Float64Array) => void,
  ): Float64Array[] {
    const { capacitors, rootFarads } = this.plan;
    const states = Array.from({ length: lanes }, () => new Float64Array(this.fluxes + this.dynamics.inductors));
    readAcross(noise, width, capacitors, states);
    for (const [lane, state] of states.entries()) {
      for (let index = 0; index < rootFarads.length; index++) state[index] *= rootFarads[index];
      currentOf(lane, this.currentsOf(state));
      addProduct(state.subarray(this.fluxes), 1, 0, 1, this.dynamics.inductance, this.currentsOf(state), 1, 0);
    }
    return states;
  }

  /** The energy inner product, `v' C v + i' L i` for a state with itself. */
  get energy(): Pairing {
    const { currents, fluxes } = this;
    return [
      [0, 0, currents],
      [currents, fluxes, fluxes - currents],
    ];
  }

  /** A solver for `resolve`, which the caller releases. */
  solver(width: Simulator["width"]): Simulator {
    return simulate({ ...this.plan.slow, dynamics: undefined }, width);
  }

  /** The slow resolvent B: the states one backward Euler step later, and the voltages across the loads then. */
  resolve(
    solver: Simulator,
    states: readonly Float64Array[],
    loads: Terminals,
  ): { states: Float64Array[]; outputs: Float64Array[] } {
    const { capacitors, rootFarads } = this.plan;
    const { step, incidence, drive } = this.dynamics;
    const { width } = solver;
    const charges = states.map((state) => {
      const charge = new Float64Array(rootFarads.length);
      for (let index = 0; index < charge.length; index++)
        charge[index] = (rootFarads[index] * state[index]) / (STAGE * step);
      return charge;
    });
    solver.advance((rhs) => {
      addLanes(rhs, width, capacitors, charges);
      for (const [lane, state] of states.entries())
        addProduct(rhs, width, lane, -1, incidence, this.currentsOf(state), 1, 0);
    });
    const outputs = states.map(() => new Float64Array(loads.to.length));
    readAcross(solver.noise, width, loads, outputs);
    const next = this.read(solver, states.length, (lane, currents) => {
      currents.set(this.currentsOf(states[lane]));
      addProduct(currents, 1, 0, 1, drive, solver.noise, width, lane);
    });
    return { states: next, outputs };
  }

  private currentsOf(state: Float64Array): Float64Array {
    return state.subarray(this.currents, this.fluxes);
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
