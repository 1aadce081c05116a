import { type Circuit, InputError } from "@gridgate/netlist";
import type { GridResult } from "@gridgate/results";
import { analyse, type Config, type GridConfig, type RunOptions, runChecks } from "@gridgate/signoff";
import type { Grid } from "@gridgate/simulation";
import { lifeViolation, noiseViolation, type Violation } from "./violations.ts";

/** The result of the ordinary check of one grid, and the violations that a fix has to remove. */
export interface GridCheck {
  readonly result: GridResult;
  /** Absent if the grid could not be read. */
  readonly grid?: Grid;
  /** By kind and check name, so that a violation keeps its key from round to round. */
  readonly violations: ReadonlyMap<string, Violation>;
}

/** Checks a grid as it stands. Throws an `InputError` if it cannot be checked. */
export async function checkOriginal(config: Config, grid: GridConfig, options: RunOptions): Promise<GridCheck> {
  const original = await checkGrid(config, grid, options);
  const { verdict, diagnostics, checks } = original.result;
  const all = [...diagnostics, ...checks.flatMap((check) => check.diagnostics)];
  const [error, ...others] = all.filter(({ severity }) => severity === "error");
  if (verdict === "error" && error) throw new InputError(error, ...others);
  return original;
}

/** Checks a grid from its files, or with `circuit` in their place. */
export async function checkGrid(
  config: Config,
  grid: GridConfig,
  options: RunOptions,
  circuit?: Circuit,
): Promise<GridCheck> {
  const violations = new Map<string, Violation>();
  let analysed: Grid | undefined;
  const alone = { ...config, grids: [{ ...grid, circuit }] };
  const { result } = await runChecks(alone, options, async ({ input, stranded }) => {
    analysed = input.model.grid;
    const findings = await analyse(input);
    for (const [kind, find] of [noiseViolation, lifeViolation].entries()) {
      const violation = await find(input, findings);
      if (violation) violations.set(`${kind} ${input.check.name}`, violation);
    }
    return { findings, stranded };
  });
  return { result: result.grids[0], grid: analysed, violations };
}
