// From `currents.modes` to rules on blocks, and from a witness back to the mode that it runs in.
import { DRAWS, type Group, type ModeRule, type Modes, meanBudgets } from "@gridgate/bounds";
import { type Diagnostic, InputError, type Location, nameAt, namesOf, sampleWaveforms } from "@gridgate/netlist";
import type { Grid } from "@gridgate/simulation";
import type { NamedBudgets } from "./budgets.ts";
import { supplyOf } from "./claims.ts";
import type { CheckConfig, GridConfig, KeyPath } from "./config/config.ts";
import type { ModeSettings } from "./config/modes-schema.ts";
import { type Amount, resolveAmount } from "./config/quantities.ts";
import { matchPatterns } from "./patterns.ts";
import type { WorstNode } from "./result.ts";
import type { Witness } from "./run.ts";

export interface KeyedModes extends Modes {
  /** Each with its place under `currents.modes`. */
  readonly rules: readonly (ModeRule & { readonly key: KeyPath })[];
}

type Block = Group & { readonly name: string };
type Loading = Pick<NamedBudgets, "peak" | "side" | "groups">;

/** Blocks that fill the cap exactly are within it, however their ratings round. */
const CAP_ROUNDING = 1 + 1e-9;

export function resolveModes(grid: Grid, config: GridConfig, settings: ModeSettings, loading: Loading): KeyedModes {
  const place = (...key: KeyPath): Partial<Location> => config.locate("currents", "modes", ...key);
  const named = (among: readonly Block[], patterns: readonly string[], noun: string, key: KeyPath): Int32Array =>
    matchPatterns(patterns, [namesOf(among.map(({ name }) => name))], noun, place(...key));
  const indices = [...named(loading.groups, settings.blocks, "group", ["blocks"])];
  const blocks = indices.map((index) => loading.groups[index]);
  requireApart(grid, blocks, place("blocks"));

  const rules = (settings.exclusions ?? []).map(({ blocks: patterns, most }, index): KeyedModes["rules"][number] => {
    const key = ["exclusions", index];
    const weights = new Float64Array(blocks.length);
    for (const block of named(blocks, patterns, "block", [...key, "blocks"])) weights[block] = 1;
    return { weights, most, key };
  });
  if (settings.power)
    rules.push({ ...powerRule(grid, loading, blocks, settings.power, place("power")), key: ["power"] });
  return { blocks: indices, rules };
}

function requireApart({ circuit, loads }: Grid, blocks: readonly Block[], place: Partial<Location>): void {
  const owner = new Int32Array(loads.count).fill(-1);
  for (const [block, { name, members }] of blocks.entries()) {
    for (const load of members) {
      if (owner[load] >= 0) {
        throw new InputError({
          code: "overlapping-blocks",
          message: `Blocks "${blocks[owner[load]].name}" and "${name}" share the load ${nameAt(circuit.currentSources.names, load)}.`,
          hint: 'A load is in at most one block. A group that spans blocks still applies if "blocks" leaves it out.',
          ...place,
        });
      }
      owner[load] = block;
    }
  }
}

function powerRule(
  grid: Grid,
  loading: Loading,
  blocks: readonly Block[],
  power: Amount,
  place: Partial<Location>,
): ModeRule {
  const supply = supplyOf(grid, undefined);
  if (!Number.isFinite(supply) && !power.relative) {
    throw new InputError({
      code: "power-without-supply",
      message: "The power cap is in watts, but the grid has no supply net to rate its blocks by.",
      hint: "Give a percentage, or check the supply net's netlist together with this one.",
      ...place,
    });
  }
  const weights = Float64Array.from(blocks, (block) =>
    ratingOf(grid, loading, block, Number.isFinite(supply) ? supply : 1),
  );
  const cap = resolveAmount(
    power,
    weights.reduce((sum, watts) => sum + watts, 0),
  );
  const heavy = weights.findIndex((watts) => watts > cap * CAP_ROUNDING);
  if (heavy < 0) return { weights, most: cap * CAP_ROUNDING };
  const shown = (watts: number): string => `${Number(watts.toPrecision(4))} W`;
  throw new InputError({
    code: "block-over-power",
    message: `Block "${blocks[heavy].name}" is rated at ${shown(weights[heavy])}, so under a cap of ${shown(cap)} it would never be on.`,
    hint: 'Raise "power", or give the group a lower "max".',
    ...place,
  });
}

/** The watts of a block's loads at their peaks, scaled down to its own `max`. Without a supply side, it is rated by its return. */
function ratingOf({ loads, nominal }: Grid, { peak, side }: Loading, { members, max }: Block, supply: number): number {
  let [drawn, returned, watts] = [0, 0, 0];
  for (const load of members) {
    if (side[load] & DRAWS) {
      drawn += peak[load];
      watts += peak[load] * Math.abs(nominal[loads.from[load]] - nominal[loads.to[load]]);
    } else {
      returned += peak[load];
    }
  }
  return drawn > 0 ? watts * Math.min(1, max.draw / drawn) : supply * Math.min(returned, max.return);
}

/** Adds to each metric's first entry the blocks that carry current in its witness: over unlimited time, as it ends. */
export function withModes(
  budgets: NamedBudgets,
  check: CheckConfig,
  worst: readonly WorstNode[],
  witnesses: readonly Witness[],
): readonly WorstNode[] {
  const { modes, groups } = budgets;
  if (!modes || !check.analysis.startsWith("vectorless") || setsModesAside(budgets, check)) return worst;
  return worst.map((entry) => {
    const witness = entry.drivers && witnesses.find(({ metric }) => metric === entry.metric);
    if (!witness) return entry;
    const { currentSources, waveforms } = witness.circuit;
    const { value, waveform } = currentSources;
    const atEnd = new Float64Array(waveforms.count).fill(1);
    if (check.window === "steady" && witness.timing) sampleWaveforms(waveforms, witness.timing.stop, atEnd);
    const carries = (load: number): boolean => (waveform[load] < 0 ? value[load] : atEnd[waveform[load]]) !== 0;
    const on = modes.blocks.map((group) => groups[group]).filter(({ members }) => members.some(carries));
    return { ...entry, mode: on.map(({ name }) => name) };
  });
}

function setsModesAside(budgets: NamedBudgets, { analysis, window, measure }: CheckConfig): boolean {
  return analysis === "vectorless" && window === "steady" && measure === "mean" && !meanBudgets(budgets).modes;
}

/** Where the modes say less, or more, than the user may think. */
export function modeCaveats(budgets: NamedBudgets, check: CheckConfig): Diagnostic[] {
  if (!budgets.modes?.rules.length || check.analysis !== "vectorless") return [];
  const place = { severity: "note", ...check.locate("window") } as const;
  if (setsModesAside(budgets, check)) {
    const message =
      'Blocks with a "duty" or "average" can take turns over unlimited time, so the modes are not applied.';
    return [{ code: "modes-unused", message, ...place }];
  }
  if (check.window === "steady") return [];
  const message = "One mode holds throughout the window, so a change of mode is not covered.";
  return [{ code: "mode-held", message, hint: "window: steady lets the mode change at every step.", ...place }];
}
