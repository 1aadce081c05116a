import { InputError } from "@gridgate/netlist";
import {
  buildIterativeSystem,
  buildNetwork,
  fitsDirect,
  type Grid,
  type Network,
  type System,
  type SystemMaker,
} from "@gridgate/simulation";
import type { GridConfig } from "./config/config.ts";

/** A grid's DC systems, as its `solver` key chooses them. Each is built on first use. */
export interface Solvers {
  /** Throws an `InputError` if the grid is bound to the iterative solver. */
  requireDirect(): void;
  direct(): System;
  /** It may be iterative, so it is only for code that adds `solveError` or `responseError` to its brackets. */
  chosen(): System;
}

export function solversOf(grid: Grid, { solver = "auto", locate }: GridConfig, maker: SystemMaker): Solvers {
  const systems: { direct?: System; chosen?: System } = {};
  const requireDirect = (): void => {
    // Leakage is solved once for all checks, so an iterative solve of it would carry its error into theirs.
    if (solver !== "iterative" && !(grid.leaks.length > 0 && systems.chosen?.factor.iteration)) return;
    throw new InputError({
      code: "needs-direct-solver",
      message: "The iterative solver's error is proved only for limits on voltages at DC, and this check needs more.",
      hint: 'Set "solver: direct", or move this check to a grid of its own that has it.',
      ...locate("solver"),
    });
  };
  const direct = (network?: Network): System => {
    requireDirect();
    systems.direct ??= maker.dc(grid, network);
    return systems.direct;
  };
  const choose = (): System => {
    if (solver === "direct") return direct();
    const network = buildNetwork(grid, "shorted");
    try {
      if (solver === "auto" && fitsDirect(network)) return direct(network);
    } catch (error) {
      if (!(error instanceof InputError && error.diagnostics[0].code === "grid-too-large")) throw error;
    }
    return buildIterativeSystem(grid, network);
  };
  return { requireDirect, direct: () => direct(), chosen: () => (systems.chosen ??= choose()) };
}
