import { debug, ExitCode, setFailed, setOutput } from "@actions/core";
import { runGate } from "@gridgate/api";
import {
  annotations,
  diagnosticAnnotation,
  diagnosticsText,
  headline,
  markdownRefusal,
  markdownReport,
  printable,
  terminalReport,
  worstMargin,
} from "@gridgate/report";
import { InputError } from "@gridgate/signoff";
import { readInputs } from "./inputs.ts";
import { annotate, log, MAX_SUMMARY_BYTES, summarize } from "./runner.ts";

/** Runs the Action's step. Only a verdict of `pass` lets it succeed. */
export async function run(): Promise<void> {
  process.exitCode = ExitCode.Failure;
  try {
    await gate();
  } catch (error) {
    setOutput("verdict", "error");
    if (error instanceof InputError) return refuse(error);
    if (error instanceof Error) debug(error.stack ?? "");
    setFailed(`gridgate: internal error: ${printable(String(error))}`);
  }
}

async function gate(): Promise<void> {
  const { workspace, config, out, jobs } = readInputs();
  const cancellation = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => cancellation.abort());
  const result = await runGate({
    input: { config, base: workspace, root: workspace },
    out,
    jobs,
    signal: cancellation.signal,
  });

  log(terminalReport(result, { color: true, folder: out }));
  annotate(annotations(result));
  await summarize(markdownReport(result, MAX_SUMMARY_BYTES));
  setOutput("verdict", result.verdict);
  setOutput("worst-margin", worstMargin(result) ?? "");
  setOutput("report-path", out);
  if (result.verdict === "pass") process.exitCode = ExitCode.Success;
  else setFailed(`gridgate: ${headline(result)}`);
}

async function refuse({ diagnostics }: InputError): Promise<void> {
  log(diagnosticsText(diagnostics, true));
  annotate(diagnostics.map(diagnosticAnnotation));
  await summarize(markdownRefusal(diagnostics, MAX_SUMMARY_BYTES));
  setFailed("gridgate: bad input; nothing was checked");
}
