// From `currents.modes` to rules on blocks.
import { type Budgets, DRAWS, type Group, type ModeRule, type Modes } from "@gridgate/bounds";
import { type Amount, type KeyPath, matchPatterns, resolveAmount } from "@gridgate/inputs";
import { InputError, type Location, nameAt, namesOf } from "@gridgate/netlist";
import type { Grid } from "@gridgate/simulation";
import type { GridConfig } from "../config/config.ts";
import type { ModeSettings } from "../config/modes-schema.ts";
import { supplyOf } from "./supply.ts";

export interface KeyedModes extends Modes {
  /** Each with its place under `currents.modes`. */
  readonly rules: readonly (ModeRule & { readonly key: KeyPath })[];
}

type Block = Group & { readonly name: string };
type Loading = Pick<Budgets, "peak" | "side"> & { readonly groups: readonly Block[] };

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

/** The watts of a block's loads at their peaks, scaled down to its `max`. If it only returns current, that counts. */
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
