import { type Diagnostic, InputError, type Location } from "@gridgate/netlist";

export type KeyPath = readonly PropertyKey[];

/** Where a key, or the nearest one above it, stands in the config file. Empty if there is no file. */
export type Locate = (...path: KeyPath) => Partial<Location>;

/** Reports something about the key at `path`. */
export type Report = (code: string, path: KeyPath, message: string, hint?: string) => void;

/** Collects diagnostics, each at the line of a key. */
export function collector(locate: Locate): { found: Diagnostic[]; error: Report; warning: Report; note: Report } {
  const found: Diagnostic[] = [];
  const reporter =
    (severity: Diagnostic["severity"]): Report =>
    (code, path, message, hint) =>
      found.push({ severity, code, message, ...(hint && { hint }), ...locate(...path) });
  return { found, error: reporter("error"), warning: reporter("warning"), note: reporter("note") };
}

/** Reads a file that a key names. If there is no such file, the error points at the key. */
export function readNamed<Content>(place: Partial<Location>, read: () => Content): Content {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError) || error.diagnostics[0].code !== "missing-file") throw error;
    throw new InputError({ ...error.diagnostics[0], ...place });
  }
}
