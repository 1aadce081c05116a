// The proved error of a reduced model against the continuous circuit. docs/method.md derives it. Time is in steps.
import type { Arnoldi } from "./arnoldi.ts";
import { affine, type Complex, magnitude, over, times } from "./complex.ts";
import { absoluteIntegral, type Exponential } from "./exponentials.ts";
import type { Projection } from "./modes.ts";
import { decayIntegral, driveOf, levelAt, type Pulse, Signal, TAIL, TRIANGLE } from "./pulse.ts";

export interface ErrorTerms {
  /** By system: its time scale, and `KrylovPlan.gains`. */
  readonly timeScales: readonly number[];
  readonly gains: readonly number[];
  /** The window's length, which may be infinite. */
  readonly steps: number;
  /** As `Horizon.memory`. */
  readonly memory: number;
}

/** In volts, at any instant of the window, under any currents up to the loads' peaks. */
export interface ModelError {
  /** From the Krylov space, which a larger one would lower. */
  readonly truncation: number;
  /** From rounding and from iterative solves. */
  readonly arithmetic: number;
}

/** Bounds on a function of time: the integral of its size, and its total variation with its jumps. */
interface Size {
  readonly area: number;
  readonly variation: number;
}

const ROUNDING = 4 * Number.EPSILON;

/**
 * Bounds a model's error in volts. The model solves the grid's equations exactly, except for a residual g, so the error
 * is the grid's own response to g. A passive grid adds no energy, so the norm of the error's state is at most g's area,
 * and that of its derivative at most g's variation. One backward Euler solve, on any time scale, turns the two into
 * voltages.
 *
 * Nearly all of g is one vector times one function of time. The rest is bounded term by term.
 */
export function modelError(arnoldi: Arnoldi, { modes, direction }: Projection, terms: ErrorTerms): ModelError {
  const { timeScales, gains, steps, memory } = terms;
  const { columns, solves } = arnoldi;
  const voltsOf = ({ area, variation }: Size): number =>
    Math.min(
      ...timeScales.map(
        (scale, system) => gains[system] * (memory * (area + scale * variation) + scale * (area + variation)),
      ),
    );
  const drive = driveOf(TRIANGLE, timeScales[solves[0].system]);
  const signals = modes.map(({ rate }) => new Signal(rate, drive));

  // The solves' weights change at the rate `sum * f` less each mode's `rate * s`. Solve 0 is in no mode.
  const sum = Float64Array.from(columns, (_, solve) =>
    modes.reduce((total, { re }) => total + re[solve], Number(solve === 0)),
  );
  const direct = residualOf(arnoldi, direction, { re: -1, im: 0 }, sum, new Float64Array(sum.length));
  let arithmetic = direct.rest * voltsOf(driveSize(drive)) + 2 * gains[solves[0].system] * solves[0].error;
  const residuals = modes.map(({ rate, re, im }, mode) => {
    const { along, rest } = residualOf(arnoldi, direction, rate, re, im, timeScales);
    const size = signalSize(signals[mode], drive, steps);
    const outputError = solves.reduce(
      (total, { system, error }, solve) => total + gains[system] * error * Math.hypot(re[solve], im[solve]),
      0,
    );
    arithmetic += rest * voltsOf(size) + outputError * (size.area + size.variation);
    return along;
  });
  const truncation =
    arnoldi.normOf(direction) * voltsOf(residualSize(direct.along.re, residuals, signals, drive, steps));
  return { truncation: truncation >= 0 ? truncation : Infinity, arithmetic: arithmetic >= 0 ? arithmetic : Infinity };
}

/**
 * `(F - rate X) (re + i im)`, or without the time scales `-rate X (re + i im)`: its part along `direction`, and a
 * bound on the norm of the rest and of what the solves' errors add.
 */
function residualOf(
  { columns, solves }: Arnoldi,
  direction: Float64Array,
  rate: Complex,
  re: Float64Array,
  im: Float64Array,
  timeScales?: readonly number[],
): { along: Complex; rest: number } {
  const order = columns.length - 1;
  const [real, imaginary] = [new Float64Array(order + 1), new Float64Array(order + 1)];
  let rest = 0;
  for (let solve = timeScales ? 1 : 0; solve <= order; solve++) {
    const { system, error } = solves[solve];
    const inverse = timeScales ? 1 / timeScales[system] : 0;
    const weight = times(affine(-inverse, -1, rate), { re: re[solve], im: im[solve] });
    const column = columns[solve];
    let length = 0;
    for (let row = 0; row <= solve; row++) {
      real[row] += weight.re * column[row];
      imaginary[row] += weight.im * column[row];
      length += Math.abs(column[row]);
    }
    if (timeScales) {
      real[solve - 1] += inverse * re[solve];
      imaginary[solve - 1] += inverse * im[solve];
    }
    rest += (error + ROUNDING * length) * magnitude(weight);
  }
  const [alongRe, alongIm] = [real, imaginary].map((part) => {
    const along = part.reduce((sum, entry, row) => sum + entry * direction[row], 0);
    for (let row = 0; row <= order; row++) rest += Math.abs(part[row] - along * direction[row]);
    return along;
  });
  return { along: { re: alongRe, im: alongIm }, rest };
}

/** The jump of the drive at the start of a piece. */
function jumpOf(drive: Pulse, piece: number): number {
  return Math.abs(drive[piece][0] - (piece > 0 ? levelAt(drive[piece - 1], 1) : 0));
}

/** A function that starts from zero never exceeds its variation, which bounds its area during the pulse. */
function sizeOf(duringPulse: number, after: Size): Size {
  return { area: TAIL * duringPulse + after.area, variation: duringPulse + after.variation };
}

function driveSize(drive: Pulse): Size {
  const variation = drive.reduce((sum, [, slope], piece) => sum + jumpOf(drive, piece) + Math.abs(slope), 0);
  return sizeOf(variation, { area: 0, variation: 0 });
}

function signalSize(signal: Signal, drive: Pulse, steps: number): Size {
  const { rate } = signal;
  let variation = 0;
  for (let piece = 0; piece < TAIL; piece++) {
    const forced = Math.min(decayIntegral(rate.re, 1), (1 + Math.max(1, Math.exp(-rate.re))) / magnitude(rate));
    variation += magnitude(signal.slope(piece)) * decayIntegral(rate.re, 1) + Math.abs(drive[piece][1]) * forced;
  }
  const area = magnitude(signal.at(TAIL, 0)) * decayIntegral(rate.re, Math.max(0, steps - TAIL));
  return sizeOf(variation, { area, variation: area * magnitude(rate) });
}

/** The size of `direct f + sum of Re(residual s)`. Under a linear drive, a slope is a constant plus an exponential. */
function residualSize(
  direct: number,
  residuals: readonly Complex[],
  signals: readonly Signal[],
  drive: Pulse,
  steps: number,
): Size {
  const termsOf = (sizeOfMode: (signal: Signal) => Complex): Exponential[] =>
    signals.map((signal, mode) => ({ size: times(residuals[mode], sizeOfMode(signal)), rate: signal.rate }));
  let variation = 0;
  for (const [piece, [, slope]] of drive.entries()) {
    variation += Math.abs(direct) * jumpOf(drive, piece);
    if (piece === TAIL) break;
    const level = termsOf(({ rate }) => over({ re: slope, im: 0 }, rate)).reduce(
      (sum, { size }) => sum + size.re,
      direct * slope,
    );
    const fading = termsOf((signal) => over(signal.curvature(piece), affine(0, -1, signal.rate)));
    variation += absoluteIntegral([...fading, { size: { re: level, im: 0 }, rate: { re: 0, im: 0 } }], 1);
  }
  const tail = (sizeOfMode: (signal: Signal) => Complex): number =>
    absoluteIntegral(termsOf(sizeOfMode), Math.max(0, steps - TAIL));
  return sizeOf(variation, {
    area: tail((signal) => signal.at(TAIL, 0)),
    variation: tail((signal) => signal.slope(TAIL)),
  });
}
