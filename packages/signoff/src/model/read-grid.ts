import { relative, sep } from "node:path";
import { type Circuit, type Diagnostic, InputError, type MemoryOptions, readCircuit } from "@gridgate/netlist";
import type { NetSummary } from "@gridgate/results";
import { asRefusal, FLOATING, type Grid } from "@gridgate/simulation";
import type { GridConfig } from "../config/config.ts";
import { SURVEYING } from "./memory.ts";
import { withSectionFiles } from "./section-files.ts";

/** A grid's netlists, with the pads and loads of its tables. `run` does the steps that never look at the signal. */
export async function readGridCircuit(
  config: GridConfig,
  options: MemoryOptions,
  run: (work: () => Circuit) => Circuit = (work) => work(),
): Promise<Circuit> {
  if (config.circuit) return config.circuit;
  const netlists = await readCircuit(config.paths, { purpose: SURVEYING, ...options });
  const { loads = [], pads = [] } = config.tables ?? {};
  const tables = loads.length + pads.length > 0 ? await import("./tables/index.ts") : undefined;
  return run(() => withSectionFiles(tables?.applyTables(netlists, config, options) ?? netlists, config, options));
}

/**
 * A problem with no file of its own, such as a solver's on another thread, points at where the config names the
 * netlist, or with no config at the netlist itself.
 */
export function problemsOf(thrown: unknown, config: GridConfig): Diagnostic[] {
  const error = asRefusal(thrown);
  if (!(error instanceof InputError)) throw error;
  const place = { file: relative(".", config.paths[0] ?? "").replaceAll(sep, "/"), ...config.locate("netlist") };
  return error.diagnostics.map((problem) => (problem.file ? problem : { ...problem, ...place }));
}

export function summariseNets({ nets, netOf, loads }: Grid): NetSummary[] {
  const counts = new Int32Array(nets.length);
  for (const ends of [loads.from, loads.to])
    for (const node of ends) if (netOf[node] !== FLOATING) counts[netOf[node]]++;
  return nets.map((net, index) => ({ ...net, loads: counts[index] }));
}
