export const DECAPS = ["ground", "between", "none"] as const;
export const MIN_NODES = 100;
export const MAX_NODES = 100_000_000;

export interface GridOptions {
  /** About how many nodes the two nets have together. */
  readonly nodes: number;
  /** An unsigned 32-bit integer. The same options give the same bytes. */
  readonly seed: number;
  /** Decaps join each net to node 0 (`ground`), join the two nets (`between`), or are left out. */
  readonly decaps: (typeof DECAPS)[number];
  /** Gives every load a PULSE waveform, and the deck a `.tran` card. */
  readonly transient: boolean;
}

export const DEFAULTS: GridOptions = { nodes: 10_000, seed: 1, decaps: "ground", transient: false };
