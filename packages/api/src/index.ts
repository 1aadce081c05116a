export type { BaselineSource, ComparisonOptions } from "@gridgate/baseline";
export { type GateOptions, runGate } from "./gate.ts";
export { type Division, parseShard } from "./merge.ts";
export { suggest } from "./suggest.ts";
