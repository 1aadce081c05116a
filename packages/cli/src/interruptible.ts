import type { RunOptions } from "@gridgate/signoff";
import { progressBar } from "./progress.ts";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** npm and npx pass on a signal that the terminal has also sent, so one Ctrl-C can arrive twice. */
const ECHO_MS = 300;

/**
 * Runs `work` with a progress bar, and with a signal that the first Ctrl-C aborts. A handler might not get to run outside
 * an analysis, so with `isTermFatal` SIGTERM has none there, and ends the process.
 */
export function interruptible<Value>(
  work: (options: RunOptions) => Promise<Value>,
  { isTermFatal = false } = {},
): Promise<Value> {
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
  for (const signal of SIGNALS) if (signal === "SIGINT" || !isTermFatal) process.on(signal, interrupt);
  const onAnalysing = (isAnalysing: boolean): void => {
    if (isTermFatal && !interruption.signal.aborted) process[isAnalysing ? "on" : "off"]("SIGTERM", interrupt);
  };

  return work({ signal: interruption.signal, onProgress: bar?.update, onAnalysing }).finally(() => bar?.stop());
}
