export * from "./circuit.ts";
export * from "./diagnostic.ts";
export { matchNames } from "./glob.ts";
export type { ReadOptions } from "./input/locate.ts";
export { readLines } from "./input/read-lines.ts";
export { readText } from "./input/read-text.ts";
export { type Counts, circuitCounts, NO_COUNTS } from "./memory/counts.ts";
export { type Memory, machineMemory } from "./memory/machine.ts";
export { allocationFailure, memoryDenied, tooLittleMemory } from "./memory/refusals.ts";
export { type MemoryOptions, type Purpose, processBytes } from "./memory/watch.ts";
export type { Names } from "./name-table.ts";
export { findName, nameAt, namesOf, nearestNames } from "./names.ts";
export { parseCircuit } from "./parse-circuit.ts";
export { Partition } from "./partition.ts";
export { didYouMean, quoted } from "./problems.ts";
export { readCircuit } from "./read-circuit.ts";
export { SourceEdit } from "./source-edit.ts";
export { parseValue } from "./value.ts";
export type { Waveforms } from "./waveforms.ts";
export {
  isCurved,
  openingCorners,
  pwlWaveforms,
  repeatedCorners,
  sampleWaveforms,
  waveformAt,
  waveformCorners,
  waveformRange,
  waveformRepeats,
} from "./waveforms.ts";
export { type ElementKind, writeElements } from "./write/elements.ts";
export { initialCards } from "./write/initial.ts";
export { spiceNode } from "./write/spice-names.ts";
