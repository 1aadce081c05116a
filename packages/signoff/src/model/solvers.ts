import { InputError } from "@gridgate/netlist";
import type { Grid, Network, System, SystemMaker, TimeSystem } from "@gridgate/simulation";
import {
  buildDcSystem,
  buildIterativeSystem,
  buildIterativeTimeSystem,
  buildNetwork,
  COLD,
  fitsDirect,
  hasRoom,
  sharpened,
} from "@gridgate/simulation";
import type { GridConfig } from "../config/config.ts";

/**
 * A grid's DC systems, as its `solver` key chooses them. Any may be iterative, so whatever bounds a result has to count
 * the errors of `residuals.ts` in `@gridgate/simulation`.
 */
export interface Solvers {
  /** The DC system for many solves, which is direct if it can be. */
  dc(): System;
  /** The DC system for a few solves, which iterates if a factor is predicted not to fit. */
  sharpDc(): System;
  /** The same at a modest accuracy, which is enough for voltages. */
  roughDc(): System;
  /** Builds the DC system of another network of the grid. Without one, it is `dc`. */
  dcOf(network?: Network): System;
}

export function solversOf(grid: Grid, config: GridConfig, maker: SystemMaker): Solvers {
  const own: { factored?: { system?: System }; iterative?: System; rough?: System } = {};
  const factored = (network?: Network): System | undefined => {
    own.factored ??= { system: direct(config, () => maker.dc(grid, network)) };
    return own.factored.system;
  };
  const iterative = (network?: Network): System => (own.iterative ??= buildIterativeSystem(grid, network));
  const dc = (): System => factored() ?? sharpened(iterative());
  const roughDc = (): System => {
    if (own.rough) return own.rough;
    const network = buildNetwork(grid, "shorted");
    own.rough = ((config.solver === "direct" || fitsDirect(network)) && factored(network)) || iterative(network);
    return own.rough;
  };
  return {
    dc,
    sharpDc: () => sharpened(roughDc()),
    roughDc,
    dcOf: (network) =>
      network ? (direct(config, () => buildDcSystem(grid, network)) ?? buildIterativeSystem(grid, network)) : dc(),
  };
}

/** Makes the systems of any version of a grid by its `solver` key, the direct ones with `maker`. */
export function makerFor(config: GridConfig, maker: SystemMaker = COLD): SystemMaker {
  return {
    dc: (grid, network) =>
      direct(config, () => maker.dc(grid, network)) ?? sharpened(buildIterativeSystem(grid, network)),
    timed: (network, timeScale, like) => {
      const build = (): TimeSystem => maker.timed(network, timeScale, like);
      const system = like?.factor.iteration ? undefined : like ? build() : direct(config, build);
      return system ?? buildIterativeTimeSystem(network, timeScale, like);
    },
  };
}

/** Nothing, if the key or the memory rules the direct solver out. */
function direct<Built extends System>({ solver = "auto" }: GridConfig, build: () => Built): Built | undefined {
  if (solver !== "auto") return solver === "direct" ? build() : undefined;
  try {
    const system = build();
    return hasRoom(system) ? system : undefined;
  } catch (error) {
    if (error instanceof InputError && error.diagnostics[0].code === "grid-too-large") return undefined;
    throw error;
  }
}
