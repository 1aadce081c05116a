import type { GridInTime, Instant, KrylovPlan, Terminals } from "@gridgate/simulation";
import {
  FIXED,
  modelWork,
  nextPlan,
  PulseResponse,
  planKrylov,
  replayCurrents,
  sampleOf,
  samplesIn,
  shortfallOf,
  terminalsOf,
  withModels,
} from "@gridgate/simulation";
import type { Graph } from "./graph.ts";
import type { ByLag, Checkpoint, RailModel, Replayed, Weights, Window } from "./rail-model.ts";
import { RailRows, WEIGHT_SECONDS } from "./rail-model.ts";
import { quietRails } from "./sta.ts";

/** A rail's volts for each ampere of each load, by lag. Under any currents they are off by up to `error` volts in all. */
interface RailResponse {
  readonly byLag: ByLag;
  readonly error: number;
}

/** The responses that were used last are kept, up to this many numbers. */
const MAX_KEPT = 1e8;
/** The shares of the tolerance for a rail's model and for a replay. */
const [MODEL_SHARE, REPLAY_SHARE] = [1 / 32, 1 / 4];
/** Paths share most of their rails, so each takes about this many new models. */
const MODELS_PER_PATH = 2;

/**
 * Each rail has a reduced model with a proved error. A path's weights are the sum of its rails' responses, each shifted
 * by its vertex's lag. A replay is a transient, whose error is only measured, so it sets only the brackets' lower ends.
 */
export class RailsInTime implements RailModel {
  readonly lanes = 1;
  readonly error = 0;
  readonly work: number;
  resolution: number;
  private readonly tolerance: number;
  private readonly rows: RailRows;
  private readonly loads: Terminals;
  /** By load. */
  private readonly peak: Float64Array;
  private readonly kept = new Map<number, RailResponse>();
  private plan: KrylovPlan;

  /** `tolerance` is in volts: the error in every rail that would use up the tolerance on delay. */
  constructor(
    private readonly graph: Graph,
    private readonly window: Window,
    private readonly grid: GridInTime,
    step: number,
    tolerance: number,
    private readonly checkpoint: Checkpoint,
  ) {
    const { polytope, loads, steps } = window;
    this.tolerance = Math.min(tolerance, graph.volts[0]);
    this.rows = new RailRows(graph, grid.system);
    this.loads = terminalsOf(grid.system, loads, polytope.load);
    this.peak = new Float64Array(loads.to.length);
    for (const [slot, load] of polytope.load.entries()) this.peak[load] = polytope.peak[slot];
    this.plan = planKrylov(grid, this.peak, { step, steps, memory: steps }, MODEL_SHARE * this.tolerance);
    this.work =
      MODELS_PER_PATH * (modelWork(this.plan, polytope.peak.length) + this.plan.order * steps * polytope.peak.length);
    this.resolution = step;
  }

  async weigh([arcs]: readonly (readonly number[])[], slopes: Float64Array): Promise<Weights[]> {
    const { polytope, steps, lag } = this.window;
    const uses = new Map<number, Map<number, number>>();
    this.rows.forEachSource(arcs, slopes, (row, amperes, vertex) => {
      const byDelay = uses.get(row) ?? new Map<number, number>();
      uses.set(row, byDelay.set(lag[vertex], (byDelay.get(lag[vertex]) ?? 0) + amperes));
    });
    const byLag = Array.from({ length: steps }, () => new Float64Array(polytope.peak.length));
    let error = 0;
    await this.forEachResponse([...uses.keys()], (row, response) => {
      for (const [delay, amperes] of uses.get(row) ?? []) {
        if (amperes !== 0) error += WEIGHT_SECONDS * Math.abs(amperes) * response.error;
        for (const [index, volts] of response.byLag.slice(0, steps - delay).entries()) {
          const sum = byLag[delay + index];
          for (let slot = 0; slot < sum.length; slot++) sum[slot] += amperes * volts[slot];
        }
      }
    });
    return [{ byLag, error }];
  }

  async replay(currents: ByLag): Promise<Replayed> {
    const { polytope, loads, steps, lag } = this.window;
    const { step } = this.plan;
    const rails = quietRails(this.graph);
    const request = {
      loads,
      selection: polytope.load,
      currents: currents.toReversed(),
      step,
      stop: steps * step,
      tolerance: REPLAY_SHARE * this.tolerance,
      pause: this.checkpoint,
    };
    const run = await replayCurrents(this.grid, request, (piece) => {
      for (const { index, weights } of samplesIn(piece, step)) {
        const noiseOf = (row: number): number => sampleOf(piece, weights, row);
        for (let vertex = 0; vertex < lag.length; vertex++) {
          if (lag[vertex] === steps - index) this.rows.read(rails, vertex, noiseOf);
        }
      }
    });
    this.resolution = step / 2 ** Math.max(0, Math.ceil(Math.log2(run.steps / steps)));
    return { rails, error: run.error };
  }

  private async forEachResponse(
    rows: readonly number[],
    use: (row: number, response: RailResponse) => void,
  ): Promise<void> {
    const { kept } = this;
    const { polytope, steps } = this.window;
    const take = (row: number, response: RailResponse): void => {
      use(row, response);
      kept.delete(row);
      kept.set(row, response);
      for (const oldest of kept.keys()) if (kept.size * steps * polytope.peak.length > MAX_KEPT) kept.delete(oldest);
    };
    const missing = rows.filter((row) => !kept.has(row));
    for (const row of rows.filter((known) => kept.has(known))) take(row, kept.get(row) as RailResponse);
    while (missing.length > 0) {
      const sources = missing.slice(0, this.plan.lanes).map((to) => ({ from: FIXED, to }));
      const demand = { loads: this.loads, peak: polytope.peak, pause: this.checkpoint };
      await withModels(this.plan, sources, demand, async (reductions) => {
        const missed = this.plan.isLast ? undefined : shortfallOf(reductions);
        if (missed) this.plan = nextPlan(this.grid, this.peak, this.plan, missed);
        for (const { model } of missed ? [] : reductions) {
          const byLag = Array.from({ length: model ? steps : 0 }, () => new Float64Array(polytope.peak.length));
          const instants = byLag.map((_, lag): Instant => [lag, 1]);
          if (model) new PulseResponse(model).read(instants, byLag);
          take(missing.shift() as number, { byLag, error: model?.error ?? Infinity });
        }
      });
    }
  }
}
