// The code of comparisons loads only when it is used.
import type * as Comparing from "./compare.ts";

export type { Baseline, PastTable, StoredTable } from "./baseline.ts";

export const compareRun: typeof Comparing.compareRun = async (...args) =>
  (await import("./compare.ts")).compareRun(...args);
