export type { BaselineSource, ComparisonOptions } from "./baseline.ts";
export { type GateOptions, runGate } from "./gate.ts";
export { commitOf, git, repositoryOf } from "./git.ts";
export { type Division, parseShard } from "./merge.ts";
export { suggest } from "./suggest.ts";
