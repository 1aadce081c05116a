import { basename, resolve } from "node:path";
import { parseAmount } from "@gridgate/inputs";
import { type Circuit, InputError } from "@gridgate/netlist";
import type { CheckConfig, Config, GridConfig } from "../config/config.ts";
import { DEFAULT_TOLERANCE } from "../config/limits.ts";

/** The config for netlists that come with nothing but a limit. */
export function netlistConfig(netlists: readonly string[], limit: string): Config {
  const amount = parseAmount(limit, "V");
  if (!amount) {
    throw new InputError({
      code: "bad-value",
      message: `The limit must be a voltage such as 40mV, or a percentage such as 5%, but is "${limit}".`,
    });
  }
  const name = gridName(netlists);
  const paths = netlists.map((netlist) => resolve(netlist));
  return { grids: [{ name, netlist: [...netlists], paths, checks: { limit: amount }, locate: () => ({}) }] };
}

/** A name for a grid, from its first netlist. */
export function gridName(netlists: readonly string[]): string {
  const stem = basename(netlists[0]).split(".")[0];
  return stem.slice(0, 80).replace(/^-|[^\p{L}\p{N}_-]/gu, "_") || "grid";
}

/** Whether the netlist has a `.tran` in which anything moves. */
export function hasTransient({ tran, waveforms, initial }: Circuit): boolean {
  return tran !== undefined && (waveforms.count > 0 || tran.uic === true || (initial?.nodes.length ?? 0) > 0);
}

/**
 * A grid's checks. With only a limit, the netlist is checked as it is written: over its `.tran` if its sources vary or
 * it starts from initial conditions, with every load at its peak if they vary but there is no `.tran`, and otherwise at
 * DC.
 */
export function checksOf({ checks }: GridConfig, circuit: Circuit): readonly CheckConfig[] {
  if (!("limit" in checks)) return checks;
  const { limit } = checks;
  const analysis = hasTransient(circuit) ? "transient" : circuit.waveforms.count > 0 ? "vectorless-dc" : "static";
  const limits = {
    drop: limit,
    bounce: limit,
    ...(analysis === "transient" && { overshoot: limit, undershoot: limit }),
  };
  return [
    {
      name: analysis,
      analysis,
      limits,
      measure: "peak",
      nodes: "loads",
      tolerance: DEFAULT_TOLERANCE,
      hasDefaultTolerance: true,
      refine: "verdict",
      locate: () => ({}),
    },
  ];
}
