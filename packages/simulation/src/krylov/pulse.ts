// The current pulses that drive a reduced model, and a mode's exact response to them. Time is in steps.
import { affine, type Complex, decayed, magnitude, over, times, ZERO } from "./complex.ts";

/** A function's value, slope and curvature at the start of a piece in which it is at most quadratic. */
export type Quadratic = readonly [number, number, number];

/** A current over the first step, over the second, and from then on, when it is constant. */
export type Pulse = readonly [Quadratic, Quadratic, Quadratic];

/** The index of a pulse's last piece, which is also the step at which it starts. */
export const TAIL = 2;

/** The hat function: one breakpoint's part of a current that is linear between breakpoints. */
export const TRIANGLE: Pulse = [
  [0, 1, 0],
  [1, -1, 0],
  [0, 0, 0],
];

/** The mean of the triangles at `steps` successive breakpoints. The response to it is the mean of those samples. */
export function meanOfSamples(steps: number): Pulse {
  return [
    [0, 1 / steps, 0],
    [1 / steps, 0, 0],
    [1 / steps, 0, 0],
  ];
}

/** The triangle's integral, divided by the window's length: it gives the mean over time. */
export function meanOverTime(steps: number): Pulse {
  return [
    [0, 0, 1 / steps],
    [0.5 / steps, 1 / steps, -1 / steps],
    [1 / steps, 0, 0],
  ];
}

export function levelAt([value, slope, curvature]: Quadratic, time: number): number {
  return value + time * (slope + (time * curvature) / 2);
}

/** What drives the modes under a current u: `u' - u / timeScale`, for the time scale of the first solve. */
export function driveOf(pulse: Pulse, timeScale: number): Pulse {
  const drive = ([value, slope, curvature]: Quadratic): Quadratic => [
    slope - value / timeScale,
    curvature - slope / timeScale,
    -curvature / timeScale,
  ];
  return [drive(pulse[0]), drive(pulse[1]), drive(pulse[2])];
}

/** The solution of `s' + rate s = drive` from rest. */
export class Signal {
  /** By piece. */
  private readonly starts: Complex[] = [ZERO];

  constructor(
    readonly rate: Complex,
    private readonly drive: Pulse,
  ) {
    for (let piece = 0; piece < TAIL; piece++) this.starts.push(this.at(piece, 1));
  }

  /** Its value `time` after the start of a piece. */
  at(piece: number, time: number): Complex {
    const drive = this.drive[piece];
    let { re, im } = decayed(this.starts[piece], this.rate, time);
    for (let degree = 0; degree < drive.length && time > 0; degree++) {
      if (drive[degree] === 0) continue;
      const term = phi(degree + 1, affine(0, -time, this.rate));
      re += drive[degree] * time ** (degree + 1) * term.re;
      im += drive[degree] * time ** (degree + 1) * term.im;
    }
    return { re, im };
  }

  /** Its first derivative just after the start of a piece. */
  slope(piece: number): Complex {
    return affine(this.drive[piece][0], -1, times(this.rate, this.starts[piece]));
  }

  /** Its second derivative just after the start of a piece. */
  curvature(piece: number): Complex {
    return affine(this.drive[piece][1], -1, times(this.rate, this.slope(piece)));
  }
}

/** Below this the closed form of `phi` cancels, and this many terms of its series reach float64's precision. */
const SERIES_BELOW = 0.5;
const SERIES_TERMS = 15;

/** The sum over n of `z^n / (n + order)!`. */
function phi(order: number, z: Complex): Complex {
  let sum: Complex = { re: 1, im: 0 };
  let factorial = 1;
  if (magnitude(z) < SERIES_BELOW) {
    for (let term = SERIES_TERMS + order; term > order; term--) sum = affine(1, 1 / term, times(sum, z));
    for (let factor = 2; factor <= order; factor++) factorial *= factor;
    return affine(0, 1 / factorial, sum);
  }
  sum = decayed(sum, z, -1);
  for (let done = 0; done < order; factorial *= ++done) sum = over(affine(-1 / factorial, 1, sum), z);
  return sum;
}

/** The integral of `exp(-rate * t)` from 0 to `length`, which may be infinite. */
export function decayIntegral(rate: number, length: number): number {
  return rate === 0 ? length : -Math.expm1(-rate * length) / rate;
}
