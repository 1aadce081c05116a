import { nodeCoordinates } from "@gridgate/inputs";
import type { Diagnostic } from "@gridgate/netlist";
import type { Wires } from "@gridgate/reliability";
import type { Coordinates } from "@gridgate/results";
import type { Grid, RlcNetwork, System, SystemMaker } from "@gridgate/simulation";
import {
  buildRlcNetwork,
  COLD,
  currentError,
  GridInTime,
  Neighbourhoods,
  Patches,
  timeScaleFor,
  unloadedVoltages,
} from "@gridgate/simulation";
import type { GridConfig } from "../config/config.ts";
import { type NamedBudgets, resolveBudgets } from "./budgets.ts";
import { makerFor, type Solvers, solversOf } from "./solvers.ts";
import { findWires } from "./wires.ts";

/** What a grid's checks share. The costly parts are built on first use. */
export interface Model extends Solvers {
  readonly config: GridConfig;
  readonly grid: Grid;
  readonly budgets: NamedBudgets;
  /** By node. */
  readonly unloaded: Float64Array;
  readonly diagnostics: readonly Diagnostic[];
  /** A bound on what iteration left in any resistor's unloaded current. */
  readonly unloadedError: number;
  /** The DC system for a proof of some claims. Those with gains, as on currents, need the sharper one. */
  dcFor(claims: { readonly gain?: Float64Array }): System;
  rlc(): RlcNetwork;
  /** The systems of `rlc` for a check with this step. Only those of the last step are kept. */
  inTime(step: number): GridInTime;
  neighbourhoods(): Neighbourhoods;
  patches(): Patches;
  coordinates(): Coordinates;
  /** Throws an `InputError` that names the key, unless every wire has a width. */
  wires(): Wires;
}

export function buildModel(grid: Grid, config: GridConfig, maker: SystemMaker = COLD): Model {
  const budgets = resolveBudgets(grid, config);
  const solvers = solversOf(grid, config, maker);
  const { dc, sharpDc, roughDc } = solvers;
  const { timed } = makerFor(config, maker);
  const unloaded = unloadedVoltages(grid, sharpDc);
  const rlc = once(() => buildRlcNetwork(grid));
  let inTime: { step: number; grid: GridInTime } | undefined;
  return {
    config,
    grid,
    budgets,
    unloaded: unloaded.volts,
    diagnostics: [...grid.diagnostics, ...unloaded.diagnostics, ...budgets.diagnostics],
    unloadedError: grid.leaks.length > 0 ? currentError(sharpDc(), unloaded.currents) : 0,
    ...solvers,
    dcFor: (claims) => (claims.gain ? dc() : roughDc()),
    rlc,
    inTime(step): GridInTime {
      if (inTime?.step !== step) inTime = { step, grid: new GridInTime(rlc(), timeScaleFor(step), timed) };
      return inTime.grid;
    },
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
