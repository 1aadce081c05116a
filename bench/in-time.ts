import { buildPolytope } from "@gridgate/bounds";
import type { Circuit } from "@gridgate/netlist";
import type { GridConfig } from "@gridgate/signoff";
import { buildGrid, FIXED, LANES, planKrylov, type System, terminalsOf } from "@gridgate/simulation";
import { Solver } from "@gridgate/sparse";
import type { Stop } from "../packages/signoff/src/jobs/stop.ts";
import type { Probe, Task, Window } from "../packages/signoff/src/jobs/task.ts";
import { buildModel } from "../packages/signoff/src/model/model.ts";

export const TOLERANCE = 1e-3;
const STEP = 10e-12;
/** Fixed steps take this many solves for each step to follow a generated grid within 0.5%. */
export const SOLVES_PER_STEP = 4;

export const NEVER: Stop = { interrupted: new Int32Array(new SharedArrayBuffer(4)), deadline: Infinity };

export interface Prepared {
  readonly system: System;
  /** A block of supply nodes from all over the grid, each to be bracketed to the tolerance. */
  readonly probes: readonly Probe[];
  /** Factors the systems that the task has beside `system`. */
  taskFor(everyInstant: boolean): Task & { readonly window: Window };
}

export function prepare(circuit: Circuit, config: GridConfig, steps: number): Prepared {
  const model = buildModel(buildGrid(circuit), config);
  const polytope = buildPolytope(model.budgets);
  const grid = model.inTime(STEP);
  const { system } = grid;
  const supplies = model.grid.loads.from.filter((node) => node > 0);
  const probes = Array.from({ length: LANES }, (_, lane): Probe => {
    const to = system.rowOf[supplies[Math.floor(((lane + 0.37) * supplies.length) / LANES)]];
    return { from: FIXED, to, sides: [undefined, [{ limit: 1, enough: -1 }]] };
  });
  const loads = terminalsOf(system, model.grid.loads, polytope.load);
  const taskFor: Prepared["taskFor"] = (everyInstant) => {
    const plan = planKrylov(grid, model.budgets.peak, { step: STEP, steps, memory: steps }, TOLERANCE / 16);
    const window = { plan, aim: TOLERANCE, mean: false, everyInstant };
    return { system, polytope, loads, window, tolerance: TOLERANCE, allowance: 0, probes: loads };
  };
  return { system, probes, taskFor };
}

/** The seconds that so many solves of a block take, with nothing else. */
export function bareSolves({ factor }: System, count: number): number {
  const solver = new Solver(factor);
  const block = solver.block(LANES);
  let milliseconds = 0;
  for (let solve = 0; solve < count; solve++) {
    block.data.fill(1);
    const start = performance.now();
    solver.solve(block);
    milliseconds += performance.now() - start;
  }
  solver.release(block);
  return milliseconds / 1000;
}
