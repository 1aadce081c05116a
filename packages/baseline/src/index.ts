export { compareRun } from "./compare/compare.ts";
export { commitOf, git } from "./git/git.ts";
export type { Compare } from "./open.ts";
export { type BaselineSource, type ComparisonOptions, openComparison } from "./open.ts";
export { openProofs } from "./proofs.ts";
