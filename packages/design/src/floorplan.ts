import { dirname, resolve } from "node:path";
import { parseYaml, resolveAmount } from "@gridgate/inputs";
import { InputError, type Location, readText } from "@gridgate/netlist";
import { findConflicts } from "./conflicts.ts";
import { type Congested, readCongestion } from "./congestion.ts";
import { type FloorplanSettings, floorplanSchema } from "./schema.ts";

const MAX_BYTES = 1 << 20;

export interface Floorplan extends Omit<FloorplanSettings, "limits" | "congestion"> {
  /** The most drop allowed, in volts. */
  readonly limit: number;
  readonly congestion: readonly Congested[];
  /** Where a key stands in the file. */
  readonly locate: (...keys: string[]) => Partial<Location>;
}

/** Reads a floorplan and its congestion map. Throws an `InputError` that lists its problems by line. */
export function loadFloorplan(path: string): Floorplan {
  const { text, file } = readText(path, {}, MAX_BYTES);
  const { content, locate, refuse } = parseYaml(text, file, floorplanSchema, "floorplan");
  const conflicts = findConflicts(content, locate);
  if (conflicts.length > 0) throw refuse(conflicts);

  const { limits, congestion, ...settings } = content;
  const plan = { ...settings, limit: resolveAmount(limits.drop, settings.supply), locate };
  if (congestion === undefined) return { ...plan, congestion: [] };
  try {
    return { ...plan, congestion: readCongestion(resolve(dirname(path), congestion), content) };
  } catch (error) {
    if (!(error instanceof InputError) || error.diagnostics[0].code !== "missing-file") throw error;
    throw refuse([{ ...error.diagnostics[0], ...locate("congestion") }]);
  }
}
