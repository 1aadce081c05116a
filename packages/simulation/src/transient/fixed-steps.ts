// Fixed time steps by TR-BDF2, the first two terms of the series in `laguerre.ts`. Their error is not measured, so they
// serve only estimates: rankings, each load's share of the noise, and the sensitivities that guide a fix.
import { sampleWaveforms } from "@gridgate/netlist";
import type { TimeSystem } from "../system/system.ts";
import { addCurrents, terminalsOf } from "../system/terminals.ts";
import { Injector } from "./injector.ts";
import { Stages } from "./stages.ts";
import type { Excitation } from "./start.ts";

/** The length of a step over the system's time scale. At this root of L_2 the step is of second order. */
const LENGTH = 2 + Math.SQRT2;

/** The time scale of a system for fixed steps of the given length. */
export function fixedTimeScale(step: number): number {
  return step / LENGTH;
}

/** Steps from rest. Call `release` when done. */
export class FixedSteps {
  /** In seconds. */
  readonly length: number;
  /** By row. */
  readonly noise: Float64Array;
  protected readonly stages: Stages;

  constructor(system: TimeSystem) {
    this.length = LENGTH * system.dynamics.timeScale;
    this.stages = new Stages(system, 2);
    this.noise = this.stages.states[0].volts;
  }

  /** `inject` adds the currents at a share of the way through the step, in which they must be linear. */
  step(inject: (rhs: Float64Array, share: number) => void): void {
    for (const stage of [1, 2]) this.stages.step(stage, (rhs) => inject(rhs, stage / LENGTH));
    this.stages.blend(1, 2 - LENGTH);
  }

  release(): void {
    this.stages.release();
  }
}

/** The response to an excitation, whose waveforms are sampled at each step. */
export class SampledTransient extends FixedSteps {
  private readonly excitation: Excitation;
  private readonly injector: Injector;
  private start: Float64Array;
  private end: Float64Array;
  private steps = 0;

  constructor(system: TimeSystem, excitation: Excitation) {
    super(system);
    const { stimulus, stored } = excitation;
    this.excitation = excitation;
    this.injector = new Injector(system, stimulus);
    [this.start, this.end] = [0, 1].map(() => new Float64Array(stimulus.waveforms.count));
    sampleWaveforms(stimulus.waveforms, 0, this.end);
    if (!stored) return;
    this.stages.states[0].amperes.set(stored.amperes);
    this.stages.step(1, (rhs) =>
      addCurrents(rhs, terminalsOf(system, stored), stored.coulombs, 1 / system.dynamics.timeScale),
    );
    this.stages.blend(0, 0);
  }

  advance(): void {
    const [start, end] = [this.end, this.start];
    [this.start, this.end] = [start, end];
    sampleWaveforms(this.excitation.stimulus.waveforms, ++this.steps * this.length, end);
    this.injector.load({ start, end });
    this.step((rhs, share) => this.injector.inject(rhs, share));
  }
}
