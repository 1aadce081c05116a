const KIB = 1024;
export const MIB = 1024 * KIB;
export const GIB = 1024 * MIB;

/** What the reader refuses to go past. Each is set well above real use. */
export const LIMITS = {
  /** The text of one circuit, with its includes, after decompression. */
  circuitBytes: 16 * GIB,
  /** A file given to `readText`, after decompression. */
  textBytes: 128 * MIB,
  /** One line, and one card with its continuation lines. */
  lineBytes: 32 * MIB,
  /** A dot card or subcircuit call, whose words become strings. */
  wordsPerCard: 1_000_000,
  nameBytes: 4 * KIB,
  /** The names of one kind of thing together; also the cards kept for later expansion. */
  storedBytes: 2 * GIB - MIB,
  /** Decompressed over compressed size, once past `freeInflationBytes`. */
  inflation: 200,
  freeInflationBytes: 16 * MIB,
  includeDepth: 32,
  files: 10_000,
  /** Bytes of files that are read for a second time or more. */
  rereadBytes: 256 * MIB,
  subcircuitDepth: 64,
  /** Cards that subcircuit calls expand to. */
  expandedCards: 50_000_000,
  subcircuits: 20_000,
  /** Parameters, functions and models; and the text of the dot cards that define them. */
  definitions: 200_000,
  definitionBytes: 32 * MIB,
  expressionBytes: 16 * KIB,
  /** Of brackets in an expression, and of parameters and functions defined through others. */
  expressionDepth: 200,
  /** Operations in working out expressions: this many to start with, and more for each value. */
  freeOperations: 5_000_000,
  operationsPerValue: 2000,
  /** Entries in the factor that tests one set of strongly coupled inductors: 3,000 if all are coupled to all. */
  couplingEntries: 4_600_000,
  errors: 10_000,
} as const;

export function formatBytes(bytes: number): string {
  if (bytes >= GIB) return `${Math.round(bytes / GIB)} GiB`;
  return bytes >= MIB ? `${Math.round(bytes / MIB)} MiB` : `${Math.round(bytes / KIB)} KiB`;
}

export function formatCount(count: number): string {
  return count.toLocaleString("en-US");
}
