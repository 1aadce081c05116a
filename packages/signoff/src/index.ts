export { type Diagnostic, InputError } from "@gridgate/netlist";
export type { Config } from "./config/config.ts";
export { loadConfig } from "./config/load.ts";
export { netlistConfig } from "./config/netlist-config.ts";
export * from "./result.ts";
export * from "./run.ts";
export { runChecks } from "./run-checks.ts";
export * from "./verdict.ts";
