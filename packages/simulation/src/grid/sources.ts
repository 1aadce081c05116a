import { type Circuit, type Sources, waveformRange } from "@gridgate/netlist";

/** Every value a source takes in the netlist: its DC value and its waveform. */
export function sourceRange(circuit: Circuit, sources: Sources, index: number): { min: number; max: number } {
  const dc = sources.value[index];
  if (sources.waveform[index] < 0) return { min: dc, max: dc };
  const { min, max } = waveformRange(circuit.waveforms, sources.waveform[index]);
  return { min: Math.min(min, dc), max: Math.max(max, dc) };
}

/** The voltage sources whose value changes over time. */
export function varyingSupplies(circuit: Circuit): number[] {
  const { voltageSources } = circuit;
  const varying: number[] = [];
  for (let index = 0; index < voltageSources.count; index++) {
    if (voltageSources.waveform[index] < 0) continue;
    const { min, max } = sourceRange(circuit, voltageSources, index);
    if (min < max) varying.push(index);
  }
  return varying;
}
