import { maximiseWindow } from "../maximise.ts";
import type { Goal, Maximum } from "../problem.ts";
import { type Instant, type TimeProblem, TOGETHER } from "./problem.ts";

/** A finite window as one program, for budgets that tie its steps together. */
export class WholeWindow {
  /** By lag, at the phase that was maximised last. */
  readonly weights: Float64Array[];
  private readonly problem: TimeProblem;

  constructor(problem: TimeProblem) {
    const { polytope, response, steps } = problem;
    const fresh = (): Float64Array => new Float64Array(polytope.peak.length);
    const zero = fresh();
    this.problem = problem;
    this.weights = Array.from({ length: steps }, (_, lag) => (lag < response.life ? fresh() : zero));
  }

  /** `stepWorth` is as in `WindowProblem`. */
  async maximise(phase: number, goal: Goal, stepWorth?: readonly number[]): Promise<Maximum> {
    const { polytope, greedy, response, sign, steps } = this.problem;
    const count = Math.min(steps, response.life);
    for (let first = 0; first < count; first += TOGETHER) {
      await goal.checkpoint();
      const some = Array.from(
        { length: Math.min(TOGETHER, count - first) },
        (_, rank): Instant => [first + rank, phase],
      );
      response.read(some, this.weights.slice(first, first + TOGETHER));
    }
    return maximiseWindow({ polytope, greedy, response: this.weights, sign, stepWorth }, goal);
  }
}
