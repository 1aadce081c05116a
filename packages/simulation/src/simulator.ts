import { type Block, type Operator, Solver, type Width } from "@gridgate/sparse";
import { type Dynamics, STAGE, type System } from "./system.ts";

/** Adds to `rhs` the currents that enter each row at `fraction` of the way through the step. */
export type Injection = (rhs: Float64Array, fraction: number) => void;

/** Runs `width` independent experiments on one system. Call `release` when done. */
export interface Simulator {
  readonly width: Width;
  /** Each row's voltage above its unloaded value: `noise[row * width + lane]`. Valid until the next call. */
  readonly noise: Float64Array;
  /**
   * By lane, a bound on the error that iterative solves have put into the state so far, in the norm of its energy. A
   * residual is a stray current, and a step never amplifies a state, so each counts once. It is 0 at DC.
   */
  readonly drift: Float64Array;
  /** Takes one step, calling `between` after each internal step but the last. At DC a step is one solve. */
  advance(inject: Injection, between?: (substep: number) => void): void;
  release(): void;
}

export function simulate(system: System, width: Width): Simulator {
  const solver = new Solver(system.factor);
  return system.dynamics ? new Stepper(solver, system.dynamics, width) : new Settler(solver, width);
}

class Settler implements Simulator {
  readonly width: Width;
  readonly noise: Float64Array;
  readonly drift: Float64Array;
  private readonly solver: Solver;
  private readonly block: Block;

  constructor(solver: Solver, width: Width) {
    this.solver = solver;
    this.width = width;
    this.block = solver.block(width);
    this.noise = this.block.data;
    this.drift = new Float64Array(width);
  }

  advance(inject: Injection): void {
    inject(this.noise.fill(0), 1);
    this.solver.solve(this.block);
  }

  release(): void {
    this.solver.release(this.block);
  }
}

/** How far TR-BDF2's second stage extrapolates the first: `1 + sqrt(2)`. */
const REACH = 1 + Math.SQRT2;

/**
 * Integrates `C v' + G v + A i = u`, `L i' = A' v` from rest by TR-BDF2, which is of second order and L-stable.
 *
 * Both stages are a backward Euler solve with the same matrix. The first gives the midpoint of the trapezoidal stage;
 * the second starts from the state extrapolated through that midpoint. The state is charge and inductor current, so
 * nodes without capacitance need no special care.
 */
export class Stepper implements Simulator {
  readonly width: Width;
  /** `C v / k`, with k as in `Dynamics`. */
  charge: Block;
  readonly current: Block;
  readonly drift: Float64Array;
  private voltage: Block;
  private readonly solver: Solver;
  private readonly dynamics: Dynamics;
  private readonly storage: Operator;
  private readonly incidence: Operator;
  private readonly drive: Operator;

  constructor(solver: Solver, dynamics: Dynamics, width: Width) {
    const { size } = solver.factor;
    this.solver = solver;
    this.dynamics = dynamics;
    this.width = width;
    this.drift = new Float64Array(width);
    this.charge = solver.block(width);
    this.voltage = solver.block(width);
    this.current = solver.block(width, dynamics.inductors);
    this.storage = solver.operator(size, dynamics.storage);
    this.incidence = solver.operator(size, dynamics.incidence);
    this.drive = solver.operator(dynamics.inductors, dynamics.drive);
  }

  get noise(): Float64Array {
    return this.voltage.data;
  }

  advance(inject: Injection, between?: (substep: number) => void): void {
    const { solver, storage } = this;
    const { substeps } = this.dynamics;
    for (let substep = 0; substep < substeps; substep++) {
      const { charge, voltage } = this;
      solver.combine(voltage, 1, charge, 0, charge);
      this.stage(voltage, inject, (substep + STAGE) / substeps, REACH);
      solver.multiply(charge, REACH, storage, voltage, 1 - REACH, charge);
      this.stage(charge, inject, (substep + 1) / substeps, 1);
      solver.multiply(voltage, 1, storage, charge, 0, charge);
      this.charge = voltage;
      this.voltage = charge;
      if (substep < substeps - 1) between?.(substep);
    }
  }

  /** Twice the energy stored in each lane: `v' C v + i' L i`. */
  energy(): Float64Array {
    const { width } = this;
    const { inductance, step, substeps } = this.dynamics;
    const [voltage, charge, current] = [this.voltage.data, this.charge.data, this.current.data];
    const weight = (STAGE * step) / substeps;
    const energy = new Float64Array(width);
    for (let row = 0; row < voltage.length; row += width) {
      for (let lane = 0; lane < width; lane++) energy[lane] += weight * voltage[row + lane] * charge[row + lane];
    }
    for (let entry = 0; entry < inductance.count; entry++) {
      const [a, b] = [inductance.row[entry] * width, inductance.column[entry] * width];
      for (let lane = 0; lane < width; lane++)
        energy[lane] += inductance.value[entry] * current[a + lane] * current[b + lane];
    }
    return energy.map(Math.abs);
  }

  release(): void {
    this.solver.release(this.charge, this.voltage, this.current, this.storage, this.incidence, this.drive);
  }

  /** Turns the charge in `block` into the voltage after a backward Euler step, and moves the inductor currents. */
  private stage(block: Block, inject: Injection, fraction: number, reach: number): void {
    this.solver.multiplyAdd(block, -1, this.incidence, this.current);
    inject(block.data, fraction);
    const residuals = this.solver.solve(block);
    this.solver.multiplyAdd(this.current, reach, this.drive, block);
    if (!residuals) return;
    const scale = reach * Math.sqrt((STAGE * this.dynamics.step) / this.dynamics.substeps);
    for (let lane = 0; lane < this.width; lane++) this.drift[lane] += scale * residuals[lane];
  }
}
