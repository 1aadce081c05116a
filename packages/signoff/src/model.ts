import type { Diagnostic } from "@gridgate/netlist";
import {
  buildDcSystem,
  buildRlcNetwork,
  type Grid,
  Neighbourhoods,
  type RlcNetwork,
  type System,
  unloadedVoltages,
} from "@gridgate/simulation";
import { type NamedBudgets, resolveBudgets } from "./budgets.ts";
import type { GridConfig } from "./config/config.ts";

/** What a grid's checks share. The costly parts are built on first use. */
export interface Model {
  readonly grid: Grid;
  readonly budgets: NamedBudgets;
  /** By node. */
  readonly unloaded: Float64Array;
  readonly diagnostics: readonly Diagnostic[];
  dc(): System;
  rlc(): RlcNetwork;
  neighbourhoods(): Neighbourhoods;
}

export function buildModel(grid: Grid, config: GridConfig): Model {
  const budgets = resolveBudgets(grid, config);
  const dc = once(() => buildDcSystem(grid));
  const unloaded = unloadedVoltages(grid, dc);
  return {
    grid,
    budgets,
    unloaded: unloaded.volts,
    diagnostics: [...grid.diagnostics, ...unloaded.diagnostics, ...budgets.diagnostics],
    dc,
    rlc: once(() => buildRlcNetwork(grid)),
    neighbourhoods: once(() => new Neighbourhoods(grid)),
  };
}

function once<Value>(build: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= build());
}
