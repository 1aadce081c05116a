import { existsSync } from "node:fs";
import { join } from "node:path";
import { debug, ExitCode, setFailed, setOutput, warning } from "@actions/core";
import { runGate, suggest } from "@gridgate/api";
import {
  annotations,
  diagnosticAnnotation,
  diagnosticsText,
  headline,
  looseningFailure,
  markdownRefusal,
  markdownReport,
  printable,
  regressions,
  shownOutcome,
  terminalReport,
  withdrawReport,
  worstMargin,
} from "@gridgate/report";
import type { Result } from "@gridgate/results";
import { checkpointFileName } from "@gridgate/shards";
import { asRefusal, InputError } from "@gridgate/signoff";
import { comparisonFor } from "./base-commit.ts";
import { requirePullRequest } from "./checkout.ts";
import { readEvent } from "./event.ts";
import { type Inputs, readDestination, readInputs, readOut, requireNoLinks } from "./inputs.ts";
import { publish, type Report } from "./publish.ts";
import { annotate, log, MAX_SUMMARY_BYTES, progressLog, summarize } from "./runner.ts";

const SUGGESTION_SECONDS = 30;

/** Runs the Action's step. It succeeds only once its gate has been seen to pass. */
export async function run(): Promise<void> {
  process.exitCode = ExitCode.Failure;
  try {
    await gate();
  } catch (thrown) {
    const error = asRefusal(thrown);
    setOutput("verdict", "error");
    withdraw();
    if (error instanceof InputError) return refuse(error);
    if (error instanceof Error) debug(error.stack ?? "");
    const message = `internal error: ${printable(String(error))}`;
    await showRefusal([{ severity: "error", code: "crash", message }]);
    setFailed(`gridgate: ${message}`);
  }
}

async function gate(): Promise<void> {
  const inputs = readInputs();
  const { workspace, base, config, out, jobs, shard, merge, proof, storesProof, failOn } = inputs;
  const event = readEvent();
  requireNoLinks(inputs);
  await requirePullRequest(config, event);
  const comparison = await comparisonFor(inputs, event, readDestination().token);
  const cancellation = new AbortController();
  const cancel = (): void => cancellation.abort();
  process.on("SIGINT", cancel);
  // Outside an analysis a handler might not get to run, so there SIGTERM ends the process.
  const onAnalysing = (isAnalysing: boolean): void => {
    if (!cancellation.signal.aborted) process[isAnalysing ? "on" : "off"]("SIGTERM", cancel);
  };
  const input = { config, base, root: workspace };
  const result = await runGate({
    input,
    out,
    jobs,
    shard,
    merge,
    comparison,
    proof,
    storesProof,
    onProgress: progressLog(),
    onAnalysing,
    signal: cancellation.signal,
  });

  const checked = result.grids.length > 0;
  log(terminalReport(result, { color: true, folder: checked ? out : undefined, failOn }));
  if (!shard || result.verdict === "error") annotate(annotations(result, failOn));
  setOutput("verdict", shownOutcome(result));
  setOutput("regressions", result.baseline?.verdict ?? "");
  setOutput("worst-margin", worstMargin(result) ?? "");
  setOutput("report-path", checked ? out : "");
  const checkpoint = shard && join(out, checkpointFileName(shard));
  setOutput("checkpoint-path", checkpoint && existsSync(checkpoint) ? checkpoint : "");
  const fails = (failOn === "regressions" ? result.baseline : result)?.verdict === "fail";
  const wantsFix = fails && !shard && !merge && !cancellation.signal.aborted;
  // Suggestions are a courtesy: whatever goes wrong with them, the verdict is still shown.
  const proposals = wantsFix
    ? await suggest(input, result, SUGGESTION_SECONDS, { jobs, signal: cancellation.signal }).catch((error) => {
        warning(`gridgate: the search for a fix failed: ${printable(String(error))}`);
        return [];
      })
    : [];
  const report: Report = {
    markdown: (maxBytes) => markdownReport(result, maxBytes, failOn, proposals),
    isNews: checked || Boolean(result.baseline?.loosened.length),
    isWhole: !result.skipped,
    isClear: result.verdict === "pass",
  };
  // A cancelled run has usually been overtaken by a newer one, whose comment it must not replace.
  await (cancellation.signal.aborted ? summarize(report.markdown(MAX_SUMMARY_BYTES)) : show(report));
  if (succeeds(result, inputs)) process.exitCode = ExitCode.Success;
  else
    setFailed(
      `gridgate: ${looseningFailure(result) ?? (failOn === "regressions" ? regressions(result) : headline(result))}`,
    );
}

/** A step that fails to start must not leave an earlier pass in its folder. */
function withdraw(): void {
  try {
    withdrawReport(readOut());
  } catch (error) {
    // The folder itself is at fault, which the step reports.
    if (!(error instanceof InputError)) throw error;
  }
}

/** A shard's job is to hand its findings to the merge, which is the gate. */
function succeeds(result: Result, { shard, failOn }: Inputs): boolean {
  const outcome = shownOutcome(result, failOn);
  return outcome === "pass" || outcome === "skipped" || (shard !== undefined && outcome !== "error");
}

async function refuse({ diagnostics }: InputError): Promise<void> {
  log(diagnosticsText(diagnostics, true));
  annotate(diagnostics.map(diagnosticAnnotation));
  await showRefusal(diagnostics);
  setFailed("gridgate: bad input; nothing was checked");
}

function showRefusal(diagnostics: InputError["diagnostics"]): Promise<void> {
  return show({
    markdown: (maxBytes) => markdownRefusal(diagnostics, maxBytes),
    isNews: true,
    isWhole: true,
    isClear: false,
  });
}

async function show(report: Report): Promise<void> {
  await summarize(report.markdown(MAX_SUMMARY_BYTES));
  const destination = readDestination();
  if (destination.token) await publish(report, destination, readEvent());
}
