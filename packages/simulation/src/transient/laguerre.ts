// One time step as a polynomial. With B for a backward Euler step of k seconds, a linear circuit's state x moves to
//
//     x(t) = sum over n of L_n(t / k) (1 - B)^n B x,
//
// for the Laguerre polynomials L_n. Five solves give the first five terms. At t = 0 those add up to `x - (1 - B)^5 x`,
// so the polynomial starts with a jump. A mode that the step resolves adds the fifth power of `k * rate` to the jump, and
// one that is too fast for it, which it damps away, adds the whole of itself.
import type { State } from "./stages.ts";

export const STAGES = 5;
/** The usual length of a step over k. It is a root of L_5, so the step's end is of fifth order. */
export const USUAL_LENGTH = 3.596425771040722;
/** Between these lengths a step amplifies no mode. */
export const [SHORTEST_LENGTH, LONGEST_LENGTH] = [1.5, 4];

/** A quartic for each row, by its Bernstein coefficients. The first and last are its ends, and it lies between them all. */
export type Quartics = readonly Float64Array[];

function choose(n: number, k: number): number {
  return k === 0 ? 1 : (choose(n, k - 1) * (n - k + 1)) / k;
}

/** The coefficient of `x^power` in `L_n(length * x)`. */
function laguerre(n: number, power: number, length: number): number {
  let coefficient = choose(n, power);
  for (let factor = 1; factor <= power; factor++) coefficient *= -length / factor;
  return coefficient;
}

/** The series for steps of one length, in units of k. */
export class Series {
  /** `[5 * i + n]`: Bernstein coefficient i of L_n. */
  private readonly weights = new Float64Array(STAGES * STAGES);
  /** `|L_5(length)|`. Except at the usual length, the first omitted term is not zero at the step's end, and accumulates. */
  private readonly leftOut: number;

  constructor(readonly length: number) {
    let leftOut = 0;
    for (let power = 0; power <= STAGES; power++) {
      leftOut += laguerre(STAGES, power, length);
      for (let point = power; point < STAGES; point++) {
        const share = choose(point, power) / choose(STAGES - 1, power);
        for (let n = power; n < STAGES; n++) this.weights[STAGES * point + n] += share * laguerre(n, power, length);
      }
    }
    this.leftOut = Math.abs(leftOut);
  }

  /**
   * Fills each row's quartic and its jump from the states. `tail` gets the last term times `leftOut`, which is what the
   * omitted terms add up to for a slow mode.
   */
  expand(states: readonly State[], [b0, b1, b2, b3, b4]: Quartics, jump: Float64Array, tail: Float64Array): void {
    const [v0, v1, v2, v3, v4, v5] = states.map(({ volts }) => volts);
    const { weights: w, leftOut } = this;
    for (let row = 0; row < v0.length; row++) {
      const first = v1[row];
      const e1 = v2[row] - first;
      const e2 = v3[row] - first;
      const e3 = v4[row] - first;
      const d2 = e2 - 2 * e1;
      const d3 = 3 * (e2 - e1) - e3;
      const d4 = v5[row] - first - 4 * (e1 + e3) + 6 * e2;
      const start = first - e1 + d2 + d3 + d4;
      b0[row] = start;
      b1[row] = first - w[6] * e1 + w[7] * d2 + w[8] * d3 + w[9] * d4;
      b2[row] = first - w[11] * e1 + w[12] * d2 + w[13] * d3 + w[14] * d4;
      b3[row] = first - w[16] * e1 + w[17] * d2 + w[18] * d3 + w[19] * d4;
      b4[row] = first - w[21] * e1 + w[22] * d2 + w[23] * d3 + w[24] * d4;
      jump[row] = v0[row] - start;
      tail[row] = leftOut * d4;
    }
  }

  /** Moves the first state's inductor currents to the step's end. */
  finishCurrents(states: readonly State[]): void {
    const [i0, i1, i2, i3, i4, i5] = states.map(({ amperes }) => amperes);
    const { weights: w } = this;
    for (let coil = 0; coil < i0.length; coil++) {
      const first = i1[coil];
      const [e1, e2, e3] = [i2[coil] - first, i3[coil] - first, i4[coil] - first];
      const d4 = i5[coil] - first - 4 * (e1 + e3) + 6 * e2;
      i0[coil] = first - w[21] * e1 + w[22] * (e2 - 2 * e1) + w[23] * (3 * (e2 - e1) - e3) + w[24] * d4;
    }
  }
}
