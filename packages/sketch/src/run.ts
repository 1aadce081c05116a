// By reciprocity, one pulse in all the loads at once gives each node the sum of its responses to them. With a Cauchy
// multiple of its peak in each load, that is a Cauchy number whose scale is the node's L1 norm at that instant. The pulse
// is one source, so a run costs one reduced model, and has that model's proved error.

import {
  type KrylovPlan,
  type Pause,
  type Pulse,
  PulseResponse,
  type ReducedModel,
  type Source,
  type Terminals,
  withModels,
} from "@gridgate/simulation";
import { CellProducts } from "@gridgate/sparse";
import { cauchyDraws } from "./cauchy.ts";
import { type CellPlan, cellsOf } from "./cells.ts";

/** Sparse rows. Row k has the entries from `start[k]` up to `start[k + 1]`. */
export interface Lists {
  readonly start: Int32Array;
  readonly index: Int32Array;
}

/** Responses to measure: each is one output's, less a mixture of patches. A patch is the mean of some outputs. */
export interface Differences {
  readonly own: Int32Array;
  readonly patches: Lists;
  /** Each difference's weights are not negative, and add up to 1. */
  readonly mixtures: Lists & { readonly weight: Float64Array };
}

/** All that a thread needs for the runs. It is plain data. */
export interface Sketch {
  /** From `planOutputs`. */
  readonly plan: KrylovPlan;
  /** Absent for the triangle, which `PulseResponse` would not recognise once it was copied to another thread. */
  readonly pulse?: Pulse;
  readonly cells: CellPlan;
  /** The rows of each load. A grid that is joined with an earlier version lists them all a second time. */
  readonly loads: Terminals;
  readonly peak: Float64Array;
  readonly outputs: Terminals;
  readonly differences: Differences;
  readonly seed: string;
}

/** The runs from `first` on. Run `AT_PEAKS` has every load at its peak, and draws nothing. */
export interface Runs {
  readonly first: number;
  readonly count: number;
  /** The order at which to begin testing a model. */
  readonly order?: number;
}

export const AT_PEAKS = -1;

export interface Measured {
  /** As `[cell * differences + difference]`: the sum over the runs of the logarithm of a bound on the cell. */
  readonly logarithms: Float32Array;
  /** An order that suited most of the models. */
  readonly order: number;
}

/** One output's weight and its mixture's. */
const SPREAD = 2;

export async function measure(sketch: Sketch, { first, count, order }: Runs, pause: Pause): Promise<Measured> {
  const { plan, pulse, cells, outputs, differences } = sketch;
  const { length } = differences.own;
  const sums = new Float64Array(cells.measures.length * length);
  const peak = new Float64Array(outputs.to.length).fill(1);
  const orders: number[] = [];
  for (let done = 0; done < count; done += plan.lanes) {
    const sources = Array.from({ length: Math.min(plan.lanes, count - done) }, (_, lane) =>
      sourceOf(sketch, first + done + lane),
    );
    await withModels(
      plan,
      sources,
      { loads: outputs, peak, order: order ?? orders[0], isRough: true, pause },
      async (reductions) => {
        const models = reductions.flatMap(({ model }) => model ?? []);
        orders.push(...reductions.map((reduction) => reduction.order));
        if (models.length < sources.length) return void sums.fill(Infinity);
        const { vectors } = models[0];
        const products = new CellProducts(vectors, cells.measures.length, length);
        const { used } = vectors;
        for (const model of models) {
          await pause();
          const shapes = differencesOf(model, peak.length, differences);
          const norms = model.norms.map((norm) => SPREAD * norm);
          products.multiply({ vectors, shapes, norms }, cellsOf(cells, new PulseResponse(model, pulse), SPREAD));
          vectors.used = used;
        }
        products.addLogarithms(sums);
      },
    );
  }
  return { logarithms: new Float32Array(sums), order: orders.sort((a, b) => a - b)[orders.length >> 1] };
}

function sourceOf({ loads, peak, seed }: Sketch, run: number): Source {
  const draws = run === AT_PEAKS ? undefined : cauchyDraws(seed, run, peak.length);
  const amperes = new Float64Array(loads.to.length);
  for (let load = 0; load < amperes.length; load++) {
    const slot = load % peak.length;
    amperes[load] = peak[slot] * (draws ? draws[slot] : 1);
  }
  return { ...loads, amperes };
}

/** Shapes are taken this many at a time, which share each index that is looked up. */
const TOGETHER = 4;

function differencesOf(
  { vectors, shapes, loads }: ReducedModel,
  outputs: number,
  differences: Differences,
): Float64Array[] {
  const { own, patches, mixtures } = differences;
  const { start, index, weight } = mixtures;
  const values = new Float64Array(TOGETHER * outputs);
  const means = new Float64Array(TOGETHER * (patches.start.length - 1));
  const found = Array.from({ length: TOGETHER * Math.ceil(shapes.length / TOGETHER) }, () =>
    vectors.allocate(own.length),
  );
  for (let first = 0; first < shapes.length; first += TOGETHER) {
    for (const [lane, shape] of shapes.slice(first, first + TOGETHER).entries()) {
      for (let rank = 0; rank < loads.length; rank++) values[TOGETHER * loads[rank] + lane] = shape[rank];
    }
    meansOf(patches, values, TOGETHER, means);
    const [into0, into1, into2, into3] = found.slice(first);
    for (let difference = 0; difference < own.length; difference++) {
      const at = TOGETHER * own[difference];
      let rest0 = 0;
      let rest1 = 0;
      let rest2 = 0;
      let rest3 = 0;
      for (let entry = start[difference]; entry < start[difference + 1]; entry++) {
        const patch = TOGETHER * index[entry];
        rest0 += weight[entry] * means[patch];
        rest1 += weight[entry] * means[patch + 1];
        rest2 += weight[entry] * means[patch + 2];
        rest3 += weight[entry] * means[patch + 3];
      }
      into0[difference] = values[at] - rest0;
      into1[difference] = values[at + 1] - rest1;
      into2[difference] = values[at + 2] - rest2;
      into3[difference] = values[at + 3] - rest3;
    }
  }
  return found.slice(0, shapes.length);
}

/** Each patch's mean of its members' `width` values. */
export function meansOf(
  { start, index }: Lists,
  values: Float64Array | Float32Array,
  width: number,
  means: Float64Array,
): void {
  means.fill(0);
  for (let patch = 0; patch + 1 < start.length; patch++) {
    const share = 1 / (start[patch + 1] - start[patch]);
    for (let entry = start[patch]; entry < start[patch + 1]; entry++) {
      const member = width * index[entry];
      for (let lane = 0; lane < width; lane++) means[width * patch + lane] += share * values[member + lane];
    }
  }
}
