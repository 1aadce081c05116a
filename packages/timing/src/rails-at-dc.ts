import type { System, Terminals } from "@gridgate/simulation";
import {
  addCurrents,
  lanesFor,
  noiseAt,
  passesPerSolve,
  readAcross,
  responseError,
  Simulator,
  solveDc,
  terminalsOf,
  widthFor,
} from "@gridgate/simulation";
import type { Graph } from "./graph.ts";
import type { ByLag, Checkpoint, RailModel, Replayed, Weights, Window } from "./rail-model.ts";
import { RailRows } from "./rail-model.ts";
import { quietRails } from "./sta.ts";

const MAX_HELD_WEIGHTS = 2e7;

/** A path takes one solve, with each of its slopes as a current into its rail. */
export class RailsAtDc implements RailModel {
  readonly lanes: number;
  readonly work: number;
  readonly error: number;
  private readonly rows: RailRows;
  private readonly loads: Terminals;
  private readonly held: Float64Array[] = [];

  constructor(
    private readonly graph: Graph,
    { polytope, loads }: Window,
    private readonly system: System,
    private readonly checkpoint: Checkpoint,
  ) {
    this.rows = new RailRows(graph, system);
    this.loads = terminalsOf(system, loads, polytope.load);
    this.lanes = [lanesFor(system), 4].find((lanes) => lanes * polytope.peak.length <= MAX_HELD_WEIGHTS) ?? 1;
    this.work = passesPerSolve(system) * system.factor.entries;
    this.error = responseError(system, this.loads, polytope.peak);
  }

  async weigh(paths: readonly (readonly number[])[], slopes: Float64Array): Promise<Weights[]> {
    await this.checkpoint();
    while (this.held.length < paths.length) this.held.push(new Float64Array(this.loads.to.length));
    const weights = this.held.slice(0, paths.length);
    const simulator = new Simulator(this.system, widthFor(paths.length));
    const { noise, width } = simulator;
    try {
      simulator.solve((rhs) => {
        for (const [lane, arcs] of paths.entries()) {
          this.rows.forEachSource(arcs, slopes, (row, amperes) => {
            rhs[row * width + lane] += amperes;
          });
        }
      });
      readAcross(noise, width, this.loads, weights);
    } finally {
      simulator.release();
    }
    return weights.map((own) => ({ byLag: [own], error: 0 }));
  }

  async replay([currents]: ByLag): Promise<Replayed> {
    await this.checkpoint();
    const noise = solveDc(this.system, (rhs) => addCurrents(rhs, this.loads, currents, 1));
    const rails = quietRails(this.graph);
    for (const vertex of rails.drop.keys()) this.rows.read(rails, vertex, (row) => noiseAt(noise, row));
    return { rails, error: 0 };
  }
}
