import { type GateOptions, parseShard, runGate } from "@gridgate/api";
import { terminalReport } from "@gridgate/report";
import { type FailOn, gateOutcome } from "@gridgate/signoff";
import { wantsColor } from "./color.ts";
import { EXIT_CODES } from "./exit-codes.ts";
import { progressBar } from "./progress.ts";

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

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** npm and npx pass on a signal that the terminal has also sent, so one Ctrl-C can arrive twice. */
const ECHO_MS = 300;

/** `gridgate check`. Resolves to the exit code. */
export function check(netlists: readonly string[], flags: CheckFlags): Promise<number> {
  const { config, limit, out, jobs, shard } = flags;
  const input = limit === undefined ? { config } : { netlists, limit };
  return runAndPrint({ input, out, jobs, shard: shard === undefined ? undefined : parseShard(shard) }, flags);
}

/** Runs the gate with a progress bar until it ends or is interrupted, and prints its report. Resolves to the exit code. */
export async function runAndPrint(options: GateOptions, { baseline, failOn }: BaselineFlags): Promise<number> {
  const bar = progressBar(process.stderr);
  const interruption = new AbortController();
  // With no listener left, a second signal ends the process at once.
  const stopListening = (): void => {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  };
  const interrupt = (): void => {
    if (interruption.signal.aborted) return;
    setTimeout(stopListening, ECHO_MS).unref();
    bar?.stop();
    process.stderr.write("Stopping to report what is settled. Press Ctrl-C again to quit with no report.\n");
    interruption.abort();
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);

  const result = await runGate({
    ...options,
    comparison: baseline === undefined ? undefined : { with: { name: baseline }, thorough: failOn === "regressions" },
    signal: interruption.signal,
    onProgress: bar?.update,
  }).finally(() => bar?.stop());
  process.stdout.write(terminalReport(result, { color: wantsColor(process.stdout), folder: options.out, failOn }));
  return EXIT_CODES[gateOutcome(result, failOn)];
}
