export { type GateOptions, runGate } from "./gate.ts";
