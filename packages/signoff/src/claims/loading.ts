import { matchPatterns } from "@gridgate/inputs";
import { type Diagnostic, elementLocation, GROUND, InputError, nameAt, openingCorners } from "@gridgate/netlist";
import { currentsAt, type Grid, stimulusOf, warnOfReversed } from "@gridgate/simulation";
import type { CheckConfig } from "../config/config.ts";
import type { Model } from "../model/model.ts";
import type { Claims } from "./claims.ts";
import type { AnalysisInput } from "./findings.ts";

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

/** A transient in which nothing moves before `stop` would pass any limit too. */
export function requireStimulus({ model: { grid }, check }: AnalysisInput, stop: number): void {
  if (grid.islands.length > 0 || grid.circuit.initial || grid.circuit.tran?.uic) return;
  const stimulus = stimulusOf(grid);
  const { waveforms, waveform, gain, offset } = stimulus;
  let moves = [0, stop].some((time) => currentsAt(stimulus, time).some((amperes) => amperes !== 0));
  for (let pair = 0; pair < waveform.length && !moves; pair++) {
    if (waveform[pair] < 0) continue;
    openingCorners(waveforms, waveform[pair], stop, (_, value) => {
      moves = offset[pair] + gain[pair] * value !== 0;
      return moves;
    });
  }
  if (moves) return;
  throw new InputError({
    code: "zero-loads",
    message: `No load draws any current in the first ${stop} s, so there is nothing to check.`,
    hint: "Lengthen the span, or check the units of the waveforms' times.",
    ...check.locate("analysis"),
  });
}

export function requireBudgetedLoad({ grid, budgets }: Model): void {
  const allowed = budgets.peak.slice();
  for (const { members, max } of budgets.groups) {
    if (max.draw === 0 && max.return === 0) for (const load of members) allowed[load] = 0;
  }
  requireLoad(grid, allowed, "budget", 'Give the loads currents in the netlist, or a "peak" under currents.sources.');
}

function isBipolar({ loads }: Grid, load: number): boolean {
  return loads.trough[load] < -0.01 * loads.peak[load];
}

function isReversed({ loads }: Grid, load: number): boolean {
  return !loads.draws[load] && !loads.returns[load] && loads.from[load] !== loads.to[load];
}

/**
 * Budgets run from zero to the peak, so they leave out the reverse current of a load that flows both ways. That current
 * raises the load's first net and lowers its second. At DC this is harmless unless a claim limits either movement. Any
 * other such load is refused, unless the config states its `peak`.
 */
export function requireCoveredLoads(
  { grid, config }: Model,
  { limits }: CheckConfig,
  claims: Claims,
  inTime = false,
): void {
  const onlySags = !inTime && !(limits.overshoot || limits.undershoot || limits.current || limits.density);
  const { circuit, loads, netOf } = grid;
  if (!loads.peak.some((_, load) => isBipolar(grid, load))) return;
  const [rises, falls] = [new Set<number>(), new Set<number>()];
  for (const [claim, sign] of claims.sign.entries()) {
    (sign > 0 ? rises : falls).add(netOf[claims.node[claim]]);
    if (claims.reference[claim] !== GROUND) (sign > 0 ? falls : rises).add(netOf[claims.reference[claim]]);
  }
  const isHarmless = (load: number): boolean =>
    onlySags && !isReversed(grid, load) && !rises.has(netOf[loads.from[load]]) && !falls.has(netOf[loads.to[load]]);
  const { names, instances } = circuit.currentSources;
  const uncovered = Uint8Array.from(loads.peak, (_, load) => Number(isBipolar(grid, load) && !isHarmless(load)));
  for (const { match, peak } of config.currents?.sources ?? []) {
    if (peak) for (const load of matchPatterns(match, [names, instances], "load", {})) uncovered[load] = 0;
  }
  const load = uncovered.indexOf(1);
  if (load < 0) return;
  throw new InputError({
    code: "bipolar-load",
    message: `${nameAt(names, load)} flows both ways in the netlist, and its budget, from zero to the peak, would leave one out.`,
    hint: 'Write it as two sources, one each way. If zero to the peak is what you mean, state its "peak" under currents.sources.',
    ...elementLocation(circuit, circuit.currentSources, load),
  });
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
  // A reversed load that has a current in the netlist has been warned of already.
  const reversed = budgets.peak.findIndex((peak, load) => peak > 0 && loads.peak[load] === 0 && isReversed(grid, load));
  if (reversed >= 0) caveats.push(...warnOfReversed(circuit, [reversed]));
  const bipolar = loads.trough.findIndex((_, load) => isBipolar(grid, load));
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
