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
  }
  process.exitCode = code;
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
