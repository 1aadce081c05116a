import { type GateOptions, parseShard, runGate } from "@gridgate/api";
import { terminalReport } from "@gridgate/report";
import { type FailOn, gateOutcome } from "@gridgate/results";
import { wantsColor } from "./color.ts";
import { EXIT_CODES } from "./exit-codes.ts";
import { watched } from "./watched.ts";

export interface BaselineFlags {
  readonly baseline?: string;
  readonly failOn?: FailOn;
}

export interface CheckFlags extends BaselineFlags {
  readonly config: string;
  readonly limit?: string;
  readonly out: string;
  readonly jobs?: number;
  readonly shard?: string;
}

/** `gridgate check`. Resolves to the exit code. */
export function check(netlists: readonly string[], flags: CheckFlags): Promise<number> {
  const { config, limit, out, jobs, shard } = flags;
  const input = limit === undefined ? { config } : { netlists, limit };
  return runAndPrint({ input, out, jobs, shard: shard === undefined ? undefined : parseShard(shard) }, flags);
}

/** Runs the gate with a progress bar until it ends or is interrupted, and prints its report. Resolves to the exit code. */
export async function runAndPrint(options: GateOptions, { baseline, failOn }: BaselineFlags): Promise<number> {
  const comparison =
    baseline === undefined ? undefined : { with: { name: baseline }, thorough: failOn === "regressions" };
  const result = await watched((watch) => runGate({ ...options, comparison, ...watch }));
  process.stdout.write(terminalReport(result, { color: wantsColor(process.stdout), folder: options.out, failOn }));
  return EXIT_CODES[gateOutcome(result, failOn)];
}
