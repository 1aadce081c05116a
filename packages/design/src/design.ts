import { join } from "node:path";
import type { Diagnostic } from "@gridgate/netlist";
import { makeFolder, requireAbsent, writing } from "@gridgate/report";
import type { Result } from "@gridgate/results";
import type { RunOptions } from "@gridgate/signoff";
import { type Costs, costsOf, total } from "./costs.ts";
import { Estimator } from "./estimator.ts";
import { CONFIG_FILE, filesOf, NETLIST_FILE, PITCHES_FILE } from "./files.ts";
import { loadFloorplan } from "./floorplan.ts";
import { type Loads, placeLoads } from "./loads.ts";
import { obstacleOf } from "./obstacle.ts";
import { failingSites, prove, writeAndProve } from "./prove.ts";
import { microns } from "./schema.ts";
import { cheapestGrid, isCheaper, reinforce, type Search, uniformGrids } from "./search.ts";
import { type Layout, type Levels, layOut } from "./tracks.ts";

export interface DesignOptions extends Pick<RunOptions, "jobs" | "onProgress"> {
  /** How long to search, in the estimator's units of work. */
  readonly effort?: number;
}

export interface GridSummary {
  /** The area of all stripes and rails, in square metres. */
  readonly metal: number;
  /** The same with the surcharges of congestion. */
  readonly price: number;
  /** For each layer, the pitches in use, in microns, and how many tiles have each. */
  readonly layers: readonly { name: string; pitches: { pitch: number; tiles: number }[] }[];
  /** The check that proved it. */
  readonly result: Result;
}

export type Design =
  | {
      readonly verdict: "pass";
      readonly grid: GridSummary;
      /** The cheapest grid with one pitch for each layer that passes. */
      readonly uniform: GridSummary;
      /** The paths that were written, the config's last. */
      readonly files: readonly string[];
    }
  | { readonly verdict: "fail"; readonly obstacle: Diagnostic };

interface Job extends Search {
  readonly layout: Layout;
  readonly loads: Loads;
  readonly options: DesignOptions;
}

const EFFORT = 1.5e7;
/** Keeps the rounding of the written values from deciding a verdict. */
const MARGIN = 1e-9;
const MAX_PROOFS = 20;

/**
 * Designs a floorplan's grid and writes it to `folder`, overwriting nothing. The search only proposes: the verdict is
 * `pass` only if the ordinary check has proved the written files, and otherwise none are left.
 */
export async function design(floorplan: string, folder: string, options: DesignOptions = {}): Promise<Design> {
  const plan = loadFloorplan(floorplan);
  const files = [NETLIST_FILE, PITCHES_FILE, CONFIG_FILE].map((name) => join(folder, name));
  for (const path of files) writing(folder, () => requireAbsent(path));

  const layout = layOut(plan);
  const loads = placeLoads(layout);
  const costs = costsOf(layout);
  const estimator = new Estimator(layout, loads);
  const limit = (1 - MARGIN) * plan.limit;
  const job: Job = { layout, loads, options, costs, estimator, limit, workLimit: Infinity };
  const uniform = await bestUniform(job);
  if (!uniform) return { verdict: "fail", obstacle: obstacleOf(layout, loads, estimator) };

  writing(folder, () => makeFolder(folder));
  const levels = await provedGrid(job, uniform.levels);
  const { result } = await writeAndProve(folder, filesOf(layout, loads, levels), options);
  if (result.verdict !== "pass") {
    const message = "The check did not pass the files that were written, so they were removed.";
    const hint = "Make sure that nothing else writes to the folder, and run again.";
    return { verdict: "fail", obstacle: { severity: "error", code: "design-unproved", message, hint } };
  }
  return {
    verdict: "pass",
    grid: summaryOf(layout, costs, levels, result),
    uniform: summaryOf(layout, costs, uniform.levels, uniform.result),
    files,
  };
}

/** The cheapest uniform grid that passes. An estimate is a lower bound, so one over the limit needs no check. */
async function bestUniform(job: Job): Promise<{ levels: Levels; result: Result } | undefined> {
  const grids = uniformGrids(job.layout, job.costs);
  for (const [done, levels] of grids.entries()) {
    job.options.onProgress?.({ grid: "design", stage: "trying uniform grids", done, total: grids.length });
    if (job.estimator.estimate(levels, job.limit).worst > job.limit) continue;
    const result = await passOf(job, levels);
    if (result) return { levels, result };
  }
  return undefined;
}

/** The search's grid, reinforced for as long as the check finds sites that the estimator missed. */
async function provedGrid(job: Job, uniform: Levels): Promise<Levels> {
  const { estimator, options } = job;
  const [spent, effort] = [estimator.work, options.effort ?? EFFORT];
  const onStep = (): void =>
    options.onProgress?.({ grid: "design", stage: "choosing pitches", done: estimator.work - spent, total: effort });
  let levels: Levels | undefined = cheapestGrid({ ...job, workLimit: spent + effort, onStep }, uniform);
  for (let proof = 0; proof < MAX_PROOFS && levels && isCheaper(job.costs, levels, uniform); proof++) {
    if (await passOf(job, levels)) return levels;
    levels = reinforce(job, levels)?.levels;
  }
  return uniform;
}

/** The check's result if it passes the grid. If not, the estimator probes the failing sites from now on. */
async function passOf({ layout, loads, options, estimator, limit }: Job, levels: Levels): Promise<Result | undefined> {
  const run = await prove(layout, loads, levels, options);
  if (run.result.verdict === "pass") return run.result;
  for (const site of failingSites(layout, loads, run, limit)) estimator.alwaysProbed.add(site);
  return undefined;
}

function summaryOf({ plan, tiles }: Layout, costs: Costs, levels: Levels, result: Result): GridSummary {
  const layers = plan.layers.map(({ name, pitch }, index) => {
    const own = levels.subarray(index * tiles, (index + 1) * tiles);
    const pitches = pitch.map((each, level) => ({
      pitch: microns(each),
      tiles: own.filter((chosen) => chosen === level).length,
    }));
    return { name, pitches: pitches.filter((use) => use.tiles > 0) };
  });
  return { metal: total(costs.metal, levels), price: total(costs.price, levels), layers, result };
}
