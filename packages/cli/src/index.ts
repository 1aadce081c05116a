import { parseArgs } from "node:util";
import { CommanderError } from "commander";
import { wantsColor } from "./color.ts";
import { EXIT_CODES } from "./exit-codes.ts";
import { program } from "./program.ts";

/** Set by the bundler. */
declare const GRIDGATE_VERSION: string | undefined;

/** Runs the `gridgate` command in this process, and sets its exit code. */
export async function run(args: readonly string[]): Promise<void> {
  // Only a finished command clears this, so a run that stalls and lets Node exit cannot look like a pass.
  process.exitCode = EXIT_CODES.crash;
  process.on("uncaughtException", (error) => process.exit(crashed(error)));
  for (const stream of [process.stdout, process.stderr]) stream.on("error", ignoreClosedPipe);

  let code = EXIT_CODES.pass;
  try {
    const version = typeof GRIDGATE_VERSION === "string" ? GRIDGATE_VERSION : "unbundled";
    await program(version, (exitCode) => {
      code = exitCode;
    }).parseAsync(args, { from: "user" });
  } catch (error) {
    code = await explain(error);
    if (code !== EXIT_CODES.pass) await withdraw(args);
  }
  process.exitCode = code;
}

/** A check that fails to start must not leave an earlier pass in its folder. Its flags may not have been parsed. */
async function withdraw([command, ...args]: readonly string[]): Promise<void> {
  if (command !== "check" && command !== "merge") return;
  const { out } = parseArgs({ args, options: { out: { type: "string" } }, strict: false }).values;
  const { withdrawReport } = await import("@gridgate/report");
  try {
    withdrawReport(typeof out === "string" ? out : "gridgate-out");
  } catch {
    // A folder that cannot be written to is the failure that was just reported, or the next run's.
  }
}

/** `gridgate check | head` still exits with its verdict. */
function ignoreClosedPipe(error: NodeJS.ErrnoException): void {
  if (error.code !== "EPIPE") throw error;
}

async function explain(thrown: unknown): Promise<number> {
  if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? EXIT_CODES.pass : EXIT_CODES.error;
  const { asRefusal, InputError } = await import("@gridgate/signoff");
  const error = asRefusal(thrown);
  if (!(error instanceof InputError)) return crashed(error);
  const { diagnosticsText } = await import("@gridgate/report");
  process.stderr.write(diagnosticsText(error.diagnostics, wantsColor(process.stderr)));
  return EXIT_CODES.error;
}

function crashed(error: unknown): number {
  const detail = process.env.GRIDGATE_DEBUG && error instanceof Error ? error.stack : String(error);
  process.stderr.write(
    `gridgate: internal error: ${detail}\nThere is no verdict. Please report this; GRIDGATE_DEBUG=1 adds the details.\n`,
  );
  return EXIT_CODES.crash;
}
