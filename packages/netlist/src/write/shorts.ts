import type { Circuit } from "../circuit.ts";
import { Partition } from "../partition.ts";

export interface Redundant {
  readonly resistors: Uint8Array;
  readonly voltageSources: Uint8Array;
}

/**
 * Marks the shorts and pads that only repeat what others already enforce. They change no voltage, but a loop of
 * voltage sources makes ngspice's matrix singular.
 */
export function redundantElements({ nodes, resistors, voltageSources: sources }: Circuit): Redundant {
  const redundant = { resistors: new Uint8Array(resistors.count), voltageSources: new Uint8Array(sources.count) };
  const shorted = new Partition(nodes.count);
  for (let index = 0; index < sources.count; index++) {
    if (sources.value[index] !== 0 || sources.waveform[index] >= 0) continue;
    if (!shorted.join(sources.a[index], sources.b[index])) redundant.voltageSources[index] = 1;
  }
  for (let index = 0; index < resistors.count; index++) {
    if (resistors.value[index] !== 0) continue;
    if (!shorted.join(resistors.a[index], resistors.b[index])) redundant.resistors[index] = 1;
  }
  const pads = new Set<string>();
  for (let index = 0; index < sources.count; index++) {
    const volts = sources.value[index];
    if (volts === 0 || sources.waveform[index] >= 0) continue;
    const a = shorted.find(sources.a[index]);
    const b = shorted.find(sources.b[index]);
    const pad = volts > 0 ? `${a} ${b} ${volts}` : `${b} ${a} ${-volts}`;
    if (pads.has(pad)) redundant.voltageSources[index] = 1;
    pads.add(pad);
  }
  return redundant;
}
