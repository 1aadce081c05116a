import type { Config } from "../config/config.ts";
import { loadConfig } from "./load.ts";
import { netlistConfig } from "./netlist-config.ts";

/** What to check. Reports show paths relative to `base`, and no file outside `root` is read. */
export type GateInput =
  | { readonly config: string; readonly base?: string; readonly root?: string }
  | { readonly netlists: readonly string[]; readonly limit: string };

export function configOf(input: GateInput): Config {
  if ("netlists" in input) return netlistConfig(input.netlists, input.limit);
  return loadConfig(input.config, { base: input.base, root: input.root });
}

/** The config, or the first netlist. */
export function mainFile(input: GateInput): string {
  return "netlists" in input ? input.netlists[0] : input.config;
}
