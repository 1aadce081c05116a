export { type GateOptions, runGate } from "./gate.ts";
export { type Division, parseShard } from "./merge.ts";
