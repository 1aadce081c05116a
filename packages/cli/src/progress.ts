import { progressText } from "@gridgate/report";
import type { Progress } from "@gridgate/results";
import cliProgress, { type Options, type Params } from "cli-progress";

const QUIET_MS = 500;

export interface ProgressBar {
  readonly update: (progress: Progress) => void;
  /** Erases the bar for good. */
  readonly stop: () => void;
}

/** A bar on a terminal, which appears once the run has proved to be a long one. */
export function progressBar(stream: NodeJS.WriteStream): ProgressBar | undefined {
  if (!stream.isTTY || process.env.TERM === "dumb") return undefined;
  const started = performance.now();
  const bar = new cliProgress.SingleBar({
    stream,
    format,
    barsize: 20,
    barCompleteChar: "█",
    barIncompleteChar: "░",
    clearOnComplete: true,
    linewrap: true,
  });
  let state: "waiting" | "shown" | "stopped" = "waiting";
  return {
    update(progress): void {
      if (state === "shown") bar.update(0, { progress });
      if (state !== "waiting" || performance.now() - started < QUIET_MS) return;
      state = "shown";
      bar.start(1, 0, { progress });
    },
    stop(): void {
      state = "stopped";
      bar.stop();
    },
  };
}

function format(options: Options, _params: Params, { progress }: { progress: Progress }): string {
  const { done, total } = progress;
  const label = progressText(progress);
  const elapsed = `${Math.floor(process.uptime())} s`;
  if (total <= 0) return `${label}  ${elapsed}`;
  const share = Math.min(1, done / total);
  return `${cliProgress.Format.BarFormat(share, options)} ${String(Math.floor(100 * share)).padStart(3)}%  ${label}  ${elapsed}`;
}
