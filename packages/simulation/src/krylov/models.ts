import { widthFor } from "../response.ts";
import { STAGE } from "../system.ts";
import type { Terminals } from "../terminals.ts";
import { Arnoldi } from "./arnoldi.ts";
import type { KrylovPlan } from "./plan.ts";
import { findShapes, type Shapes } from "./shapes.ts";
import { States } from "./states.ts";
import { type Course, followModel } from "./trajectory.ts";

/** What the models are for. */
export interface Demand extends Course {
  /** The loads' rows and peaks, in the same order. */
  readonly loads: Terminals;
  readonly peak: Float64Array;
  /** The most that a model's errors may be worth. */
  readonly error: number;
  /** Awaited often. It may throw to end the work. */
  readonly pause: () => Promise<unknown>;
}

/** Models are made this many at a time, as their vectors take much more memory than their shapes. */
const TOGETHER = 4;
/** A model is tried each time that it has gained this many vectors. */
const STRIDE = 4;

/** The free responses from `starts`, which are used up. Returns nothing if any misses its error within the plan's order. */
export async function buildModels(
  plan: KrylovPlan,
  starts: readonly Float64Array[],
  demand: Demand,
): Promise<Shapes[] | undefined> {
  const models: Shapes[] = [];
  for (let first = 0; first < starts.length; first += TOGETHER) {
    const some = await buildTogether(plan, starts.slice(first, first + TOGETHER), demand);
    if (!some) return undefined;
    models.push(...some);
  }
  return models;
}

/** Of the error, half is the Krylov space's to use and an eighth is rounding's. What they leave is the shapes'. */
async function buildTogether(
  plan: KrylovPlan,
  starts: readonly Float64Array[],
  demand: Demand,
): Promise<Shapes[] | undefined> {
  const { loads, peak, error, phases, substeps, ratio } = demand;
  const spare = error / 8;
  const states = new States(plan);
  const models: Shapes[] = [];
  let open = starts.map((start, lane) => ({ lane, arnoldi: new Arnoldi(states.energy, start) }));
  const solver = states.solver(widthFor(starts.length));
  try {
    for (let order = 1; order <= plan.order && open.length > 0; order++) {
      await demand.pause();
      const images = states.resolve(
        solver,
        open.map(({ arnoldi }) => arnoldi.next),
        loads,
      );
      for (const [index, { lane, arnoldi }] of open.entries()) {
        arnoldi.extend(images.states[index], images.outputs[index]);
        const found = (order % STRIDE === 0 || arnoldi.exhausted) && followModel(arnoldi, demand, error / 2);
        if (!found && arnoldi.exhausted) return undefined;
        if (!found) continue;
        const steps = found.ticks.length / (phases ? substeps : 1);
        models[lane] = findShapes(arnoldi.outputs, found.ticks, peak, (error - spare - found.error) / steps);
        // The slow system's rounding acts like an error in the rates of decay, which adds up over its own steps.
        const drift = 4 * (plan.slow.rounding + Number.EPSILON) * (1 + (steps * substeps * ratio) / STAGE);
        if (!(drift * models[lane].rest[0] <= spare)) return undefined;
      }
      open = open.filter(({ lane }) => !models[lane]);
    }
  } finally {
    solver.release();
  }
  return open.length === 0 ? models : undefined;
}
