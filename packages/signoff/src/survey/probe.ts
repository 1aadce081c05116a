import { type Diagnostic, findName, InputError, nameAt, nearestNames, quoted, readCircuit } from "@gridgate/netlist";
import { buildGrid, estimateVoltage, type VoltageEstimate, type WalkOptions } from "@gridgate/simulation";

export interface Probed extends VoltageEstimate {
  /** As the netlist spells it. */
  readonly node: string;
  readonly nominal: number;
  readonly diagnostics: readonly Diagnostic[];
}

/** Estimates the voltage of one node of a netlist by random walks. */
export async function probeNetlist(path: string, name: string, options: WalkOptions): Promise<Probed> {
  const circuit = await readCircuit([path]);
  const node = findName(circuit.nodes, name);
  if (node < 0) {
    const nearest = nearestNames(circuit.nodes, name);
    throw new InputError({
      code: "no-match",
      message: `The netlist has no node ${quoted(name)}.`,
      hint: nearest.length > 0 ? `The nearest names are ${nearest.join(", ")}.` : "Check it against the netlist.",
      file: circuit.files[0].path,
    });
  }
  const grid = buildGrid(circuit);
  return {
    ...estimateVoltage(grid, node, options),
    node: nameAt(circuit.nodes, node),
    nominal: grid.nominal[node],
    diagnostics: [...circuit.diagnostics, ...grid.diagnostics],
  };
}
