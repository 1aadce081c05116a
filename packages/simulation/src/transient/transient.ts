import { aimedAt } from "../system/iterative.ts";
import type { TimeSystem } from "../system/system.ts";
import { addCurrents, largest, terminalsOf } from "../system/terminals.ts";
import type { GridInTime } from "../time/grid-in-time.ts";
import { ErrorNorm, type Tolerances } from "./error-norm.ts";
import { Injector } from "./injector.ts";
import { InputFit } from "./input-fit.ts";
import { LONGEST_LENGTH, type Quartics, Series, SHORTEST_LENGTH, STAGES, USUAL_LENGTH } from "./laguerre.ts";
import { NoiseFloor } from "./noise-floor.ts";
import { Stages } from "./stages.ts";
import type { Excitation, Stored } from "./start.ts";

/** The noise by row from `start` to `end`, in seconds. It is valid until the next step. */
export interface Piece {
  readonly start: number;
  readonly end: number;
  readonly quartics: Quartics;
}

/** The time scale of a system whose usual step has the given length. */
export function timeScaleFor(step: number): number {
  return step / USUAL_LENGTH;
}

/** At level n, the time scale is 2^n times the grid's first. One step moves at most `MOST_GROWTH` levels. */
const [FINEST_LEVEL, COARSEST_LEVEL, MOST_GROWTH] = [-24, 10, 4];
/** A level with more rounding than this is not used. Iteration's figure is a worst case, and is counted at each step. */
const [MAX_ROUNDING, MAX_ITERATION_ROUNDING] = [1e-7, 5e-6];
/** The shares of the tolerances for the error of any one step, and for the errors that add up over all steps. */
const [LOCAL_SHARE, ACCUMULATED_SHARE] = [1 / 16, 1 / 16];
/** The share of the tolerances that all iterative solves together aim for. */
const ITERATION_SHARE = 3e-4;
/** Over all modes and lengths, a step's true error is up to this many times its jump. */
const SAFETY = 3;
/** What a step multiplies the errors of its solves by, at most. */
const AMPLIFICATION = 32;
/** A step ends on the waveforms' next corner, unless it would span this many. */
const CROWDED = 8;
/** A new factor pays only if it serves for this many steps. */
const STEPS_PER_FACTOR = 8;

/** A step's errors, as shares of the tolerances. */
interface Errors {
  /** The error that decays about as fast as it arises, so that only the largest counts. */
  readonly local: number;
  /** The error that may keep ringing, or was left by iteration. It is summed over the steps. */
  readonly accumulated: number;
  /** The larger ratio of the two to its allowance, rounding aside. Above 1 the step is too long. */
  readonly excess: number;
}

/**
 * A grid's response to an excitation, in steps that end on its waveforms' corners and adapt to the tolerances. Call
 * `release` when done.
 *
 * Each step's error is measured by the jump that `laguerre.ts` describes. An error in resistors and capacitors fades
 * as fast as its mode, so the largest counts. An error across inductors may ring for ever, so those are summed.
 */
export class Transient {
  /** The steps that were tried, and the time that they reached. */
  steps = 0;
  time = 0;
  private readonly grid: GridInTime;
  private readonly stop: number;
  private readonly norm: ErrorNorm;
  private readonly input: InputFit;
  private readonly injector: Injector;
  private readonly quartics: Quartics;
  private readonly jump: Float64Array;
  private readonly tail: Float64Array;
  private series = new Series(USUAL_LENGTH);
  private system: TimeSystem;
  private stages: Stages;
  private perResidual = 0;
  private level = 0;
  private finest = FINEST_LEVEL;
  /** The longest step that the waveforms' fits allow, and whether the last step was too short for its level. */
  private longest = Infinity;
  private wasShort = false;
  private jumps: boolean;
  private stored: Stored | undefined;
  private local = 0;
  private accumulated = 0;
  private readonly noise = new NoiseFloor(AMPLIFICATION);

  constructor(grid: GridInTime, { stimulus, stored }: Excitation, stop: number, tolerances: Tolerances) {
    const rows = (): Float64Array => new Float64Array(grid.system.factor.size);
    this.grid = grid;
    this.stop = stop;
    this.norm = new ErrorNorm(grid, tolerances);
    this.input = new InputFit(stimulus.waveforms, stop);
    this.injector = new Injector(grid.system, stimulus);
    this.quartics = Array.from({ length: STAGES }, rows);
    [this.jump, this.tail] = [rows(), rows()];
    this.system = grid.system;
    this.stages = this.stagesOn(grid.system);
    this.stored = stored;
    this.input.advance();
    this.injector.load({ start: this.input.start, end: this.input.start });
    this.jumps = stored !== undefined || !this.injector.isIdle;
  }

  /** A measure of the error in the noise at any time so far, as a share of the tolerances. It is not a proof. */
  get error(): number {
    return SAFETY * (this.local + this.accumulated);
  }

  /** Tries a step, and returns it unless it has to be taken again. */
  advance(): Piece | undefined {
    if (this.jumps) this.settle();
    const { input, time: start } = this;
    const end = this.nextTime();
    this.steps++;
    input.fit(start, end);
    const length = (end - start) / this.system.dynamics.timeScale;
    const fitError = input.isBent ? this.fitErrorShare(length) : 0;
    const canShorten = end - start > this.lengthAt(this.finest);
    this.longest = fitError > LOCAL_SHARE / 8 ? (end - start) / (fitError > LOCAL_SHARE ? 2 : 1) : 2 * this.longest;
    if (fitError > LOCAL_SHARE && canShorten) return undefined;

    const { local, accumulated, excess } = this.attempt(length, end);
    if (Number.isNaN(excess)) throw new Error("A transient is not finite.");
    const doublings = Math.floor(-Math.log2(2 * excess) / STAGES);
    if (excess > 1 && this.moveTo(this.level + Math.max(-MOST_GROWTH, doublings))) return undefined;

    this.local = Math.max(this.local, local + fitError);
    this.accumulated += accumulated;
    this.series.finishCurrents(this.stages.states);
    this.stages.states[0].volts.set(this.quartics[STAGES - 1]);
    this.time = end;
    this.jumps = input.advance();
    this.chooseLevel(length, doublings);
    return { start, end, quartics: this.quartics };
  }

  release(): void {
    this.stages.release();
    this.norm.release();
  }

  private lengthAt(level: number): number {
    return USUAL_LENGTH * this.grid.system.dynamics.timeScale * 2 ** level;
  }

  private nextTime(): number {
    const { time, stop } = this;
    const usual = Math.min(this.lengthAt(this.level), this.longest);
    const corners = this.input.corners(CROWDED);
    const wanted = corners[CROWDED - 1] < time + usual ? this.input.latestEnd() : corners[0];
    const goal = wanted < stop - this.input.sameTime ? wanted : stop;
    if (goal - time <= (usual * LONGEST_LENGTH) / USUAL_LENGTH) return goal;
    return time + Math.min(usual, (goal - time) / 2);
  }

  /** The fits' error. It exceeds one solve's response: in a capacitor over a long step, in an inductor over a short one. */
  private fitErrorShare(length: number): number {
    const volts = this.stages.respond((rhs) => this.injector.injectFitError(rhs, this.input));
    return 2 * Math.max(1, USUAL_LENGTH / length) * this.norm.toleranceUsed(volts);
  }

  private attempt(length: number, end: number): Errors {
    const { stages, injector, norm, jump, tail } = this;
    injector.load(this.input);
    let residual = 0;
    for (let stage = 1; stage <= STAGES; stage++) {
      // Backward Euler moves the input too, which gives these in place of the time and its square.
      const [x, square] = [stage / length, (stage * (stage + 1)) / length ** 2];
      const own = stages.step(stage, (rhs) => injector.inject(rhs, x, square));
      residual = Math.max(residual, own);
    }
    if (Math.abs(length - this.series.length) > 1e-14) this.series = new Series(length);
    this.series.expand(stages.states, this.quartics, jump, tail);
    norm.removeTrueJump(jump);
    const jumped = norm.toleranceUsed(jump);
    const local = jumped + (length === USUAL_LENGTH ? 0 : norm.toleranceUsed(tail));
    const iteration = AMPLIFICATION * this.perResidual * residual;
    const rounding = (this.system.rounding + 4 * Number.EPSILON) * largest(this.quartics[0]) * norm.perVolt;
    const ringing = norm.inductivePart(jump) * jumped;
    const noise = this.noise.of(this.time, ringing, rounding, this.level <= this.finest);
    const excess = Math.max(
      (local - AMPLIFICATION * rounding - iteration) / LOCAL_SHARE,
      (ringing - noise - iteration) / this.accumulatedShare(end),
      0,
    );
    return { local, accumulated: ringing + iteration, excess };
  }

  /** A step's allowance for accumulating error: half by its length, half by a series that sums to less than 1. */
  private accumulatedShare(end: number): number {
    return (ACCUMULATED_SHARE / 2) * ((end - this.time) / this.stop + 1 / (12 * (this.steps + 64)));
  }

  /** `doublings` is how often the last step's errors would let it double. */
  private chooseLevel(length: number, doublings: number): void {
    const isShort = length < SHORTEST_LENGTH;
    const left = this.stop - this.time;
    if (isShort && this.wasShort) this.moveTo(this.level - 1);
    this.wasShort = isShort;
    const room = Math.min(this.longest, left);
    for (let up = length > 0.99 * USUAL_LENGTH ? Math.min(doublings, MOST_GROWTH) : 0; up > 0; up--) {
      const level = this.level + up;
      const steps = this.grid.has(this.grid.system.dynamics.timeScale * 2 ** level) ? 1 : STEPS_PER_FACTOR;
      if (level <= COARSEST_LEVEL && this.lengthAt(level) <= Math.min(room, left / steps) && this.moveTo(level)) return;
    }
  }

  /** Moves as near to a level as the grid can be solved. Returns whether the level changed. */
  private moveTo(wanted: number): boolean {
    const toward = Math.sign(this.level - wanted);
    const most = this.system.factor.iteration ? MAX_ITERATION_ROUNDING : MAX_ROUNDING;
    for (let level = Math.max(wanted, this.finest); level !== this.level; level += toward) {
      const system = this.grid.at(this.grid.system.dynamics.timeScale * 2 ** level);
      if (!system || system.rounding > Math.max(most, this.grid.system.rounding)) {
        if (toward > 0) this.finest = level + 1;
        continue;
      }
      const [before, stages] = [this.stages, this.stagesOn(system)];
      stages.states[0].volts.set(before.states[0].volts);
      stages.states[0].amperes.set(before.states[0].amperes);
      before.release();
      [this.system, this.stages, this.level] = [system, stages, level];
      return true;
    }
    return false;
  }

  private stagesOn(system: TimeSystem): Stages {
    const { timeScale } = system.dynamics;
    this.perResidual = this.norm.perResidual(system);
    const share = ITERATION_SHARE * Math.min((USUAL_LENGTH * timeScale) / this.stop, 1 / 64);
    return new Stages(aimedAt(system, (Math.sqrt(timeScale) * share) / (AMPLIFICATION * this.perResidual)), STAGES);
  }

  /**
   * Finds consistent voltages after a current jumps, or from initial conditions, by two of the finest steps. They differ
   * only if an inductor's current is made to jump, which takes an infinite voltage.
   */
  private settle(): void {
    const { stored, injector, input, jump } = this;
    this.moveTo(this.finest);
    const { stages, system } = this;
    const [state, first, second] = stages.states;
    injector.load({ start: input.start, end: input.start });
    if (stored) state.amperes.set(stored.amperes);
    stages.step(1, (rhs) => {
      injector.inject(rhs, 0);
      if (stored) addCurrents(rhs, terminalsOf(system, stored), stored.coulombs, 1 / system.dynamics.timeScale);
    });
    stages.step(2, (rhs) => injector.inject(rhs, 0));
    for (let row = 0; row < jump.length; row++) jump[row] = second.volts[row] - first.volts[row];
    this.local = Math.max(this.local, this.norm.toleranceUsed(jump));
    stages.blend(1, 0);
    [this.jumps, this.stored] = [false, undefined];
  }
}
