import { combineInto } from "@gridgate/sparse";
import type { Response } from "../response.ts";
import type { Stepper } from "../simulator.ts";
import type { Dynamics, System } from "../system.ts";
import { readAcross, type Terminals } from "../terminals.ts";
import { buildModels } from "./models.ts";
import type { KrylovPlan } from "./plan.ts";
import type { Shapes } from "./shapes.ts";
import { States } from "./states.ts";
import { addScaled } from "./vectors.ts";

/**
 * The ticks that share each pass over a model's shapes. For a block of lanes they take no more memory than the outputs of
 * the smallest models that a plan allows for, which are dropped by then.
 */
const AHEAD = 12;

export interface Window {
  readonly system: System;
  /** The loads' rows and peaks, in the same order. */
  readonly loads: Terminals;
  readonly peak: Float64Array;
  /** 1 at DC, and infinite for an unlimited window, which `tailGain` closes. */
  readonly steps: number;
  readonly tailGain: number;
  /** The tail at which an unlimited window is likely to be closed. */
  readonly smallTail: number;
  readonly mean: boolean;
  /** Absent if every step is to be taken in full. */
  readonly krylov?: KrylovPlan;
}

/**
 * The voltages across the loads through a window. With a Krylov plan, they come from a model of each lane once the
 * plan's lead is over, and are then off by no more than its `error`. If some lane's model cannot be proved that good, the
 * stepping goes on.
 *
 * A mean's response is driven for ever, but its change over a step is not. So the model is of that change, and is summed.
 */
export class WindowResponse {
  private readonly response: Response;
  private readonly lanes: number;
  private readonly window: Window;
  private readonly between: ((substep: number) => void) | undefined;
  private step = 0;
  private tried = false;
  private judged = { step: 0, tail: Infinity };
  private models: readonly Shapes[] | undefined;
  /** The ticks since the models took over, less one. */
  private tick = -1;
  /** By lane, the model's voltages at the current run of `AHEAD` ticks. */
  private readonly ahead: Float64Array[][] = [];
  /** For a mean: the states a step before the lead's end, and from then on the voltages, by tick of a step and lane. */
  private earlier: Float64Array[] = [];
  private readonly levels: Float64Array[][] = [];

  /** `between` is called after each internal step but the last, and may `read`. */
  constructor(response: Response, lanes: number, window: Window, between?: (substep: number) => void) {
    this.response = response;
    this.lanes = lanes;
    this.window = window;
    this.between = between;
  }

  /** Whether the models have taken over. */
  get reduced(): boolean {
    return this.models !== undefined;
  }

  /** Takes a step. `pause` is awaited often, and may throw to end the work. */
  async advance(pause: () => Promise<unknown>): Promise<void> {
    const { krylov, mean } = this.window;
    await pause();
    if (krylov && !this.tried && this.isDue(krylov)) {
      this.tried = true;
      this.models = await this.reduce(krylov, pause);
    }
    this.step++;
    if (this.models) this.coast(this.models);
    else if (mean && this.step === krylov?.lead) this.stepAndKeep(krylov);
    else this.response.advance(this.between);
  }

  /** Writes lane l's voltages to `lanes[l]`. */
  read(lanes: readonly Float64Array[]): void {
    const { models, levels, tick, window } = this;
    const { noise, width } = this.response.simulator;
    if (!models) readAcross(noise, width, window.loads, lanes);
    for (const lane of models?.keys() ?? []) {
      if (window.mean) lanes[lane].set(levels[tick % levels.length][lane]);
      else if (this.isSilent(lane)) lanes[lane].fill(0);
      else lanes[lane].set(this.ahead[lane][tick % AHEAD]);
    }
  }

  /** Whether a lane's voltages are known to be zero just now. */
  isSilent(lane: number): boolean {
    return this.models !== undefined && !this.window.mean && !this.models[lane].weights[this.tick]?.length;
  }

  /** By lane, a bound on what all later steps of an unlimited window are worth. */
  tails(): number[] {
    const { tailGain } = this.window;
    if (this.models) return this.models.map(({ rest }) => rest[this.tick + 1] ?? 0);
    const energies = (this.response.simulator as Stepper).energy();
    return Array.from(energies.subarray(0, this.lanes), (energy) =>
      Number.isFinite(tailGain) ? tailGain * Math.sqrt(energy) : Infinity,
    );
  }

  /** How long an unlimited window has left is judged each time that it doubles, from how its tail has shrunk. */
  private isDue({ lead, breakEven }: KrylovPlan): boolean {
    const { step, window } = this;
    if (Number.isFinite(window.steps)) return step === lead && window.steps >= breakEven;
    if (step !== Math.max(lead, 2 * this.judged.step)) return false;
    const [before, tail] = [this.judged.tail, Math.max(...this.tails())];
    this.judged = { step, tail };
    return tail * (tail / before) ** (breakEven / (step / 2)) > window.smallTail;
  }

  private coast(models: readonly Shapes[]): void {
    const { system, peak, mean } = this.window;
    const ticks = this.between ? (system.dynamics as Dynamics).substeps : 1;
    for (let phase = 0; phase < ticks; phase++) {
      const tick = ++this.tick;
      for (const [lane, { shapes, weights }] of models.entries()) {
        const coming = tick % AHEAD === 0 ? weights.slice(tick, tick + AHEAD) : [];
        if (coming.some(({ length }) => length > 0)) {
          this.ahead[lane] ??= Array.from({ length: AHEAD }, () => new Float64Array(peak.length));
          combineInto(this.ahead[lane], shapes, coming);
        }
        if (mean && weights[tick]?.length) addScaled(this.levels[phase][lane], 1, this.ahead[lane][tick % AHEAD]);
      }
      if (phase < ticks - 1) this.between?.(phase);
    }
  }

  private stepAndKeep(plan: KrylovPlan): void {
    const { between } = this;
    const keep = (): void => {
      const level = Array.from({ length: this.lanes }, () => new Float64Array(this.window.peak.length));
      this.read(level);
      this.levels.push(level);
    };
    const keepPhase = (substep: number): void => {
      keep();
      between?.(substep);
    };
    this.earlier = this.states(plan);
    this.response.advance(between && keepPhase);
    keep();
  }

  private reduce(plan: KrylovPlan, pause: () => Promise<unknown>): Promise<Shapes[] | undefined> {
    const { system, loads, peak, steps, tailGain, mean } = this.window;
    const { step, substeps } = system.dynamics as Dynamics;
    const starts = this.states(plan);
    for (const [lane, state] of this.earlier.entries()) addScaled(starts[lane], -1, state);
    return buildModels(plan, starts, {
      loads,
      peak,
      steps: steps - this.step,
      substeps,
      phases: this.between !== undefined,
      ratio: step / substeps / (plan.slow.dynamics as Dynamics).step,
      stepGain: plan.stepGain,
      tailGain: Number.isFinite(steps) ? Infinity : tailGain,
      // An error in a mean's change stays in every later step.
      error: mean ? plan.error / steps : plan.error,
      pause,
    });
  }

  private states(plan: KrylovPlan): Float64Array[] {
    const stepper = this.response.simulator as Stepper;
    return new States(plan).read(stepper, this.lanes, (lane, currents) => {
      for (let coil = 0; coil < currents.length; coil++)
        currents[coil] = stepper.current.data[coil * stepper.width + lane];
    });
  }
}
