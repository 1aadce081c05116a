import { type Diagnostic, elementLocation, InputError, nameAt } from "@gridgate/netlist";
import type { Grid } from "@gridgate/simulation";
import type { Model } from "../model.ts";
import type { AnalysisInput } from "./analysis.ts";

/** A grid that nothing loads would pass any limit. With an island it fails instead, which is the better message. */
export function requireLoad(grid: Grid, currents: Float64Array, what: string, hint: string): void {
  const { loads, circuit } = grid;
  if (grid.islands.length > 0) return;
  if (currents.some((amperes, load) => amperes !== 0 && loads.from[load] !== loads.to[load])) return;
  throw new InputError({
    code: "zero-loads",
    message: `Every load's ${what} is zero, so there is nothing to check.`,
    hint,
    ...elementLocation(circuit, circuit.currentSources, 0),
  });
}

export function requireBudgetedLoad({ grid, budgets }: Model): void {
  const allowed = budgets.peak.slice();
  for (const { members, max } of budgets.groups) {
    if (max.draw === 0 && max.return === 0) for (const load of members) allowed[load] = 0;
  }
  requireLoad(grid, allowed, "budget", 'Give the loads currents in the netlist, or a "peak" under currents.sources.');
}

/** Where the budgets say less than the user may think. `noWindow` says why charge limits cannot apply, if so. */
export function budgetCaveats({ model: { grid, budgets }, check }: AnalysisInput, noWindow?: string): Diagnostic[] {
  const caveats: Diagnostic[] = [];
  const limitsCharge =
    budgets.duty.some((duty) => duty < 1) || budgets.groups.some(({ average }) => average.draw < Infinity);
  if (noWindow && limitsCharge) {
    caveats.push({
      severity: "note",
      code: "charge-limits-unused",
      message: `${noWindow}, so "duty" and "average" do not lower this check's noise.`,
      ...check.locate("analysis"),
    });
  }
  const { loads, circuit } = grid;
  const bipolar = loads.trough.findIndex((trough, load) => trough < -0.01 * loads.peak[load]);
  if (bipolar >= 0) {
    caveats.push({
      severity: "warning",
      code: "bipolar-load",
      message: `${nameAt(circuit.currentSources.names, bipolar)} flows both ways in the netlist, but budgets cover currents from zero to the peak.`,
      hint: "Add a transient check to cover the netlist's own waveforms.",
      ...elementLocation(circuit, circuit.currentSources, bipolar),
    });
  }
  return caveats;
}
