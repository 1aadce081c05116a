import type { Bracket } from "./budgets.ts";
import { rowDuals } from "./greedy-duals.ts";
import { type GreedyPlan, planGreedy, type Stream } from "./greedy-plan.ts";
import type { Polytope } from "./polytope.ts";
import { Ranking } from "./ranking.ts";

/**
 * The maximum of `sign * c.i` over the budgets of one instant, by greedy fill.
 *
 * The budgets form a tree of streams (see `Stream`). A stream's best value is a concave function of its flow, so its
 * slope is a descending staircase: `amount` amperes at `value` volts per ampere, best first. A shared flow merges two
 * staircases, a balance adds them, and a cap cuts one short. Each operation is exact, so the result is exact if the
 * tree enforces every row, and an upper bound if it leaves some out.
 */
export class Greedy {
  private readonly polytope: Polytope;
  private readonly plan: GreedyPlan;
  private readonly ranking: Ranking;
  /** As in `Staircases`. */
  private readonly start: Int32Array;
  private readonly value: Float64Array;
  private readonly amount: Float64Array;
  private coefficients: Float64Array = new Float64Array(0);
  private amperes: Float64Array = new Float64Array(0);
  private sorted = false;

  constructor(polytope: Polytope) {
    this.polytope = polytope;
    this.plan = planGreedy(polytope);
    this.ranking = new Ranking(polytope);
    const longest: number[] = [];
    for (const { kind, left, right } of this.plan.streams) {
      const bundle = polytope.bundles[left];
      longest.push(kind === "bundle" ? bundle.end - bundle.start : longest[left] + longest[right]);
    }
    const capacity = longest.reduce((sum, steps) => sum + steps, 0);
    this.start = new Int32Array(longest.length + 1);
    this.value = new Float64Array(capacity);
    this.amount = new Float64Array(capacity);
  }

  /** Whether `lower` and the currents respect every budget of an instant. If not, only `upper` holds. */
  get exact(): boolean {
    return this.plan.exact;
  }

  /**
   * Sets the objective c, and optionally `amperes` to replace the peaks, both by slot. The arrays must not change while
   * they are in use. A larger `gap` bins the loads more coarsely, which is quicker and leaves brackets about that wide.
   */
  aim(coefficients: Float64Array, gap: number, amperes: Float64Array = this.polytope.peak): void {
    this.coefficients = coefficients;
    this.amperes = amperes;
    this.sorted = this.ranking.rank(coefficients, amperes, gap);
  }

  /** A bracket no wider than `slack`. If `currents` is given, it receives the currents that reach `lower`. */
  maximise(sign: 1 | -1, slack: number, currents?: Float64Array): Bracket {
    const loose = this.sorted ? undefined : this.buildStaircases("spread", sign);
    const lower = loose === 0 && !currents ? 0 : this.buildStaircases("reached", sign);
    const upper = Math.max(lower, loose ?? lower);
    if (upper - lower > slack) {
      this.sorted = this.ranking.rank(this.coefficients, this.amperes, 0);
      return this.maximise(sign, slack, currents);
    }
    if (currents) this.distribute(sign, currents);
    return { lower, upper };
  }

  /** Each row's dual, in volts per ampere, near optimal for the rows that the plan enforces and 0 for the rest. */
  duals(sign: 1 | -1): Float64Array {
    const { start, value, amount, coefficients } = this;
    this.buildStaircases("reached", sign);
    const prohibitive = (): number => 4 * coefficients.reduce((most, ohms) => Math.max(most, Math.abs(ohms)), 0);
    return rowDuals(this.polytope.rows, this.plan, { start, value, amount }, prohibitive);
  }

  /** Builds every staircase, leaves first, and returns the maximum: the area under the roots' staircases. */
  private buildStaircases(order: "reached" | "spread", sign: 1 | -1): number {
    const { start, value, amount } = this;
    const { streams, roots } = this.plan;
    for (let index = 0; index < streams.length; index++) {
      const stream = streams[index];
      if (stream.kind === "bundle") start[index + 1] = this.copyBundle(stream, start[index], order, sign);
      else if (stream.kind === "merge") start[index + 1] = this.merge(stream, start[index]);
      else start[index + 1] = this.pair(stream, start[index]);
    }
    let total = 0;
    for (const root of roots) {
      for (let step = start[root]; step < start[root + 1]; step++) total += value[step] * amount[step];
    }
    return total;
  }

  private copyBundle(stream: Stream, from: number, order: "reached" | "spread", sign: 1 | -1): number {
    const { value, amount, ranking } = this;
    const steps = order === "spread" ? ranking.spread(stream.left) : ranking.reached;
    const count = steps.count[stream.left];
    let source = this.polytope.bundles[stream.left].start + (sign > 0 ? count - 1 : 0);
    let room = stream.cap;
    let next = from;
    for (; next < from + count && room > 0; source -= sign) {
      const slope = sign * steps.value[source];
      if (slope <= 0 && !stream.paired) break;
      value[next] = slope;
      amount[next] = Math.min(room, steps.amount[source]);
      room -= amount[next++];
    }
    return next;
  }

  private merge(stream: Stream, from: number): number {
    const { start, value, amount } = this;
    const aEnd = start[stream.left + 1];
    const bEnd = start[stream.right + 1];
    let a = start[stream.left];
    let b = start[stream.right];
    let room = stream.cap;
    let next = from;
    while (room > 0 && (a < aEnd || b < bEnd)) {
      const source = b === bEnd || (a < aEnd && value[a] >= value[b]) ? a++ : b++;
      const taken = Math.min(amount[source], room);
      value[next] = value[source];
      amount[next++] = taken;
      room -= taken;
    }
    return next;
  }

  /** Adds the two sides' staircases while their sum is positive. Both are already cut to the pair's cap. */
  private pair(stream: Stream, from: number): number {
    const { start, value, amount } = this;
    const aEnd = start[stream.left + 1];
    const bEnd = start[stream.right + 1];
    let a = start[stream.left];
    let b = start[stream.right];
    let aUsed = 0;
    let bUsed = 0;
    let next = from;
    while (a < aEnd && b < bEnd && value[a] + value[b] > 0) {
      const aLeft = amount[a] - aUsed;
      const bLeft = amount[b] - bUsed;
      value[next] = value[a] + value[b];
      if (aLeft <= bLeft) {
        amount[next++] = aLeft;
        a++;
        aUsed = 0;
        bUsed = Math.min(amount[b], bUsed + aLeft);
      } else {
        amount[next++] = bLeft;
        b++;
        bUsed = 0;
        aUsed += bLeft;
      }
    }
    return next;
  }

  /** Splits each root's flow among its loads, following the staircases that were built last. */
  private distribute(sign: 1 | -1, currents: Float64Array): void {
    const { start, value, amount } = this;
    const { streams, roots } = this.plan;
    const flow = new Float64Array(streams.length);
    for (const root of roots) for (let step = start[root]; step < start[root + 1]; step++) flow[root] += amount[step];
    for (let index = streams.length - 1; index >= 0; index--) {
      const { kind, left, right } = streams[index];
      if (kind === "bundle") {
        this.ranking.fill(left, sign, flow[index], currents);
      } else if (kind === "pair") {
        flow[left] = flow[right] = flow[index];
      } else {
        let a = start[left];
        let b = start[right];
        for (let room = flow[index]; room > 0 && (a < start[left + 1] || b < start[right + 1]); ) {
          const fromLeft = b === start[right + 1] || (a < start[left + 1] && value[a] >= value[b]);
          const taken = Math.min(room, amount[fromLeft ? a++ : b++]);
          flow[fromLeft ? left : right] += taken;
          room -= taken;
        }
      }
    }
  }
}
