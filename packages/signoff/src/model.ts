import type { Diagnostic } from "@gridgate/netlist";
import type { Wires } from "@gridgate/reliability";
import {
  buildRlcNetwork,
  COLD,
  currentError,
  type Grid,
  Neighbourhoods,
  type Network,
  Patches,
  type RlcNetwork,
  type System,
  type SystemMaker,
  sharpened,
  unloadedVoltages,
} from "@gridgate/simulation";
import { findWires } from "./branches/wires.ts";
import { type NamedBudgets, resolveBudgets } from "./budgets.ts";
import type { Claims } from "./claims.ts";
import type { GridConfig } from "./config/config.ts";
import { type Coordinates, nodeCoordinates } from "./coordinates.ts";
import { solversOf } from "./solvers.ts";

/** What a grid's checks share. The costly parts are built on first use. */
export interface Model {
  readonly config: GridConfig;
  readonly grid: Grid;
  readonly budgets: NamedBudgets;
  /** By node. */
  readonly unloaded: Float64Array;
  readonly diagnostics: readonly Diagnostic[];
  /** A bound on what iteration left in any resistor's unloaded current. */
  readonly unloadedError: number;
  /** Any system may be iterative: see `Solvers`. */
  dc(): System;
  /** A cheaper one, if the claims are all on voltages. */
  dcFor(claims: Claims): System;
  /** Builds the DC system of another network of the grid. Without one, it is `dc`. */
  dcOf(network?: Network): System;
  rlc(): RlcNetwork;
  /** Builds a system of `rlc` anew. `like` is one at another step. */
  timed(step: number, substeps: number, like?: System): System;
  neighbourhoods(): Neighbourhoods;
  patches(): Patches;
  coordinates(): Coordinates;
  /** Throws an `InputError` that names the key, unless every wire has a width. */
  wires(): Wires;
}

export function buildModel(grid: Grid, config: GridConfig, maker: SystemMaker = COLD): Model {
  const budgets = resolveBudgets(grid, config);
  const { rough, dc, dcOf, timed } = solversOf(grid, config, maker);
  const leaking = once(() => sharpened(rough()));
  const unloaded = unloadedVoltages(grid, leaking);
  const rlc = once(() => buildRlcNetwork(grid));
  return {
    config,
    grid,
    budgets,
    unloaded: unloaded.volts,
    diagnostics: [...grid.diagnostics, ...unloaded.diagnostics, ...budgets.diagnostics],
    unloadedError: grid.leaks.length > 0 ? currentError(leaking(), unloaded.currents) : 0,
    dc,
    dcFor: (claims) => (claims.gain ? dc() : rough()),
    dcOf: (network) => (network ? dcOf(network) : dc()),
    rlc,
    timed: (step, substeps, like) => timed(rlc(), step, substeps, like),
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
