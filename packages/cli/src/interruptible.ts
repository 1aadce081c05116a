import type { RunOptions } from "@gridgate/signoff";
import { progressBar } from "./progress.ts";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** npm and npx pass on a signal that the terminal has also sent, so one Ctrl-C can arrive twice. */
const ECHO_MS = 300;

/** Runs `work` with a progress bar, and with a signal that the first Ctrl-C aborts. */
export function interruptible<Value>(work: (options: RunOptions) => Promise<Value>): Promise<Value> {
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

  return work({ signal: interruption.signal, onProgress: bar?.update }).finally(() => bar?.stop());
}
