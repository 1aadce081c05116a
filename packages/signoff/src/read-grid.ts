import { type Circuit, type Diagnostic, InputError, type ReadOptions, readCircuit } from "@gridgate/netlist";
import { asRefusal, FLOATING, type Grid } from "@gridgate/simulation";
import type { GridConfig } from "./config/config.ts";
import type { NetSummary } from "./result.ts";

/** A grid's netlists, with the pads and loads of its tables. */
export async function readGridCircuit(config: GridConfig, options: ReadOptions): Promise<Circuit> {
  if (config.circuit) return config.circuit;
  let circuit = await readCircuit(config.paths, options);
  const { loads = [], pads = [], timing = [] } = config.tables ?? {};
  if (loads.length + pads.length > 0) {
    const { applyTables } = await import("./tables/index.ts");
    circuit = applyTables(circuit, config, options);
  }
  if (timing.length === 0) return circuit;
  const { withTimingFiles } = await import("./analyses/timing/files.ts");
  return withTimingFiles(circuit, config, options);
}

/** A problem with no line of its own, such as a missing netlist, points at where the config names the netlist. */
export function problemsOf(thrown: unknown, config: GridConfig): Diagnostic[] {
  const error = asRefusal(thrown);
  if (!(error instanceof InputError)) throw error;
  return error.diagnostics.map((problem) => (problem.file ? problem : { ...problem, ...config.locate("netlist") }));
}

export function summariseNets({ nets, netOf, loads }: Grid): NetSummary[] {
  const counts = new Int32Array(nets.length);
  for (const ends of [loads.from, loads.to])
    for (const node of ends) if (netOf[node] !== FLOATING) counts[netOf[node]]++;
  return nets.map((net, index) => ({ ...net, loads: counts[index] }));
}
