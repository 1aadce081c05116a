import type { TableFile } from "@gridgate/inputs";
import type { Circuit } from "@gridgate/netlist";
import { circuitCounts, InputError, machineMemory, processBytes, tooLittleMemory } from "@gridgate/netlist";

/** What is kept of each row until the last is read, and the measured peak with its garbage. */
const ROW_BYTES = { least: 120, usual: 430 };

/** Throws an `InputError` if the load tables cannot be parsed in the memory that there is. */
export function requireRoomForLoads(circuit: Circuit, tables: readonly TableFile[]): void {
  const counts = circuitCounts(circuit);
  const memory = machineMemory();
  let rows = 0;
  let textBytes = 0;
  for (const { text, path } of tables) {
    // A comment or a ruled line starts otherwise, and an empty row has no digit.
    for (const _ of text.matchAll(/^"?\w.*\d/gm)) rows++;
    textBytes += text.length;
    const [least, usual] = [ROW_BYTES.least, ROW_BYTES.usual].map((bytes) =>
      processBytes(counts, textBytes + bytes * rows),
    );
    if (least <= memory.bytes) continue;
    throw new InputError({
      ...tooLittleMemory({ least, usual, subject: "The grid with this table" }, memory),
      file: path,
    });
  }
}
