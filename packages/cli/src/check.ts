import { parseShard, runGate } from "@gridgate/api";
import { terminalReport } from "@gridgate/report";
import { type FailOn, gateOutcome } from "@gridgate/results";
import { wantsColor } from "./color.ts";
import { EXIT_CODES } from "./exit-codes.ts";
import { interruptible } from "./interruptible.ts";

/** The flags of `check`. `merge` has all but the last five. */
export interface CheckFlags {
  readonly config: string;
  readonly out: string;
  readonly baseline?: string;
  readonly failOn?: FailOn;
  readonly failOnLoosening?: boolean;
  readonly limit?: string;
  readonly jobs?: number;
  readonly shard?: string;
  readonly proof?: string;
  readonly storeProof?: boolean;
}

/** `gridgate check` or, given the shards to `merge`, `gridgate merge`. Resolves to the exit code. */
export async function check(netlists: readonly string[], flags: CheckFlags, merge?: string[]): Promise<number> {
  const { config, out, baseline, failOn, failOnLoosening, limit, jobs, proof, storeProof: storesProof } = flags;
  const input = limit === undefined ? { config } : { netlists, limit };
  const shard = flags.shard === undefined ? undefined : parseShard(flags.shard);
  const comparison =
    baseline === undefined
      ? undefined
      : { with: { name: baseline }, thorough: failOn === "regressions", failOnLoosening };
  const result = await interruptible(
    (options) => runGate({ input, out, jobs, shard, merge, comparison, proof, storesProof, ...options }),
    {
      isTermFatal: true,
    },
  );
  process.stdout.write(terminalReport(result, { color: wantsColor(process.stdout), folder: out, failOn }));
  return EXIT_CODES[gateOutcome(result, failOn)];
}
