import { randomUUID } from "node:crypto";
import { error, info, notice, summary, warning } from "@actions/core";
import { type Annotation, printable, progressText } from "@gridgate/report";
import type { Progress } from "@gridgate/results";

/** GitHub drops a larger step summary, and annotations past these limits, without a word. */
export const MAX_SUMMARY_BYTES = 1024 * 1024 - 1;
const MAX_ANNOTATIONS = 10;
const MAX_MESSAGE_LENGTH = 4096;

const COMMANDS = { error, warning, note: notice };

/** Writes to the log with workflow commands switched off, as the text holds names from the pull request. */
export function log(text: string): void {
  const token = randomUUID();
  info(`::stop-commands::${token}\n${text}::${token}::`);
}

/** Shows the first annotations of each severity, and leaves room for the step's closing error and one warning. */
export function annotate(annotations: readonly Annotation[]): void {
  for (const [severity, command] of Object.entries(COMMANDS)) {
    const shown = annotations.filter((annotation) => annotation.severity === severity).slice(0, MAX_ANNOTATIONS - 1);
    for (const { message, title, file, line } of shown) {
      command(message.slice(0, MAX_MESSAGE_LENGTH), { title, file: file && printable(file), startLine: line });
    }
  }
}

/** A summary that cannot be written leaves the verdict standing. */
export async function summarize(markdown: string): Promise<void> {
  try {
    await summary.addRaw(markdown).write();
  } catch (cause) {
    warning(`The step summary could not be written: ${printable(String(cause))}`);
  }
}

const PROGRESS_MILLISECONDS = 30_000;

/** Logs how a long run is getting on, now and then. */
export function progressLog(): (progress: Progress) => void {
  let last = performance.now();
  return (progress) => {
    if (performance.now() - last < PROGRESS_MILLISECONDS) return;
    last = performance.now();
    log(`${progressText(progress)}\n`);
  };
}
