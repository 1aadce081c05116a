import { type Block, type Operator, Solver } from "@gridgate/sparse";
import type { Injection } from "../system/simulator.ts";
import type { TimeSystem } from "../system/system.ts";

/** The grid at one moment: each row's noise and each inductor's current. */
export interface State {
  readonly volts: Float64Array;
  readonly amperes: Float64Array;
}

/** Backward Euler steps of `C v' + G v + A i = u`, `L i' = A' v` on one system. Call `release` when done. */
export class Stages {
  /** The first is the caller's to set. Each later one is a step from the one before. */
  readonly states: readonly State[];
  private readonly solver: Solver;
  private readonly volts: readonly Block[];
  private readonly amperes: readonly Block[];
  private readonly storage: Operator;
  private readonly incidence: Operator;
  private readonly drive: Operator;

  constructor({ factor, dynamics }: TimeSystem, count: number) {
    const solver = new Solver(factor);
    this.solver = solver;
    this.volts = Array.from({ length: count + 1 }, () => solver.block(1));
    this.amperes = this.volts.map(() => solver.block(1, dynamics.inductors));
    this.states = this.volts.map(({ data }, stage) => ({ volts: data, amperes: this.amperes[stage].data }));
    this.storage = solver.operator(factor.size, dynamics.storage);
    this.incidence = solver.operator(factor.size, dynamics.incidence);
    this.drive = solver.operator(dynamics.inductors, dynamics.drive);
  }

  /** Finds a state from the one before it. Returns a bound on `sqrt(r' inv(M) r)`, for the residual r of iteration. */
  step(stage: number, inject: Injection): number {
    const { solver, volts, amperes } = this;
    solver.multiply(volts[stage], 1, this.storage, volts[stage - 1], 0, volts[stage - 1]);
    solver.multiplyAdd(volts[stage], -1, this.incidence, amperes[stage - 1]);
    inject(volts[stage].data);
    const residuals = solver.solve(volts[stage]);
    solver.multiply(amperes[stage], 1, this.drive, volts[stage], 1, amperes[stage - 1]);
    return residuals?.[0] ?? 0;
  }

  /** The voltages that currents alone cause in one step. They take the place of the last state's. */
  respond(inject: Injection): Float64Array {
    const block = this.volts[this.volts.length - 1];
    inject(block.data.fill(0));
    this.solver.solve(block);
    return block.data;
  }

  /** Sets the first state to `keep` times the one numbered `first`, and `1 - keep` times the next. */
  blend(first: number, keep: number): void {
    for (const blocks of [this.volts, this.amperes]) {
      this.solver.combine(blocks[0], keep, blocks[first], 1 - keep, blocks[first + 1]);
    }
  }

  release(): void {
    this.solver.release(...this.volts, ...this.amperes, this.storage, this.incidence, this.drive);
  }
}
