import type { Diagnostic } from "@gridgate/netlist";
import type { Wires } from "@gridgate/reliability";
import {
  buildDcSystem,
  buildRlcNetwork,
  type Grid,
  Neighbourhoods,
  Patches,
  type RlcNetwork,
  type System,
  unloadedVoltages,
} from "@gridgate/simulation";
import { findWires } from "./branches/wires.ts";
import { type NamedBudgets, resolveBudgets } from "./budgets.ts";
import type { GridConfig } from "./config/config.ts";
import { type Coordinates, nodeCoordinates } from "./coordinates.ts";

/** What a grid's checks share. The costly parts are built on first use. */
export interface Model {
  readonly config: GridConfig;
  readonly grid: Grid;
  readonly budgets: NamedBudgets;
  /** By node. */
  readonly unloaded: Float64Array;
  readonly diagnostics: readonly Diagnostic[];
  dc(): System;
  rlc(): RlcNetwork;
  neighbourhoods(): Neighbourhoods;
  patches(): Patches;
  coordinates(): Coordinates;
  /** Throws an `InputError` that names the key, unless every wire has a width. */
  wires(): Wires;
}

export function buildModel(grid: Grid, config: GridConfig): Model {
  const budgets = resolveBudgets(grid, config);
  const dc = once(() => buildDcSystem(grid));
  const unloaded = unloadedVoltages(grid, dc);
  return {
    config,
    grid,
    budgets,
    unloaded: unloaded.volts,
    diagnostics: [...grid.diagnostics, ...unloaded.diagnostics, ...budgets.diagnostics],
    dc,
    rlc: once(() => buildRlcNetwork(grid)),
    neighbourhoods: once(() => new Neighbourhoods(grid)),
    patches: once(() => new Patches(grid, dc())),
    coordinates: () => nodeCoordinates(grid.circuit, config.coordinates),
    wires: once(() => findWires(grid.circuit, config)),
  };
}

function once<Value>(build: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= build());
}
