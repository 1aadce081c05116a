import { sampleWaveforms } from "@gridgate/netlist";
import type { Witness, WorstNode } from "@gridgate/results";
import type { CheckConfig } from "../config/config.ts";
import type { NamedBudgets } from "../model/budgets.ts";

/** Adds to each metric's first entry the blocks that carry current in its witness: over unlimited time, as it ends. */
export function withModes(
  { modes, groups }: NamedBudgets,
  check: CheckConfig,
  worst: readonly WorstNode[],
  witnesses: readonly Witness[],
): readonly WorstNode[] {
  if (!modes) return worst;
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
