import { maximiseWindow } from "../maximise.ts";
import type { Goal, Maximum } from "../problem.ts";
import { INSTANTS_PER_READ, type Instant, type TimeProblem } from "./problem.ts";

/** A finite window as one LP, for budgets that a greedy fill of each step cannot enforce. */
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
    for (let first = 0; first < count; first += INSTANTS_PER_READ) {
      await goal.checkpoint();
      const length = Math.min(INSTANTS_PER_READ, count - first);
      const some = Array.from({ length }, (_, rank): Instant => [first + rank, phase]);
      response.read(some, this.weights.slice(first, first + INSTANTS_PER_READ));
    }
    return maximiseWindow({ polytope, greedy, response: this.weights, sign, stepWorth }, goal);
  }
}
