import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { Run } from "@gridgate/results";
import { markup } from "../markup.ts";
import { fairShare } from "./binning.ts";
import { type CheckEntry, checkSection } from "./check-section.ts";
import { banner, overview, runStatus } from "./overview.ts";
import { checkStatus, type Status } from "./parts.ts";

/** The marks of all maps together, at about 80 bytes each. */
const MAX_MARKS = 80_000;
const ORDER: readonly Status[] = ["error", "fail", "undecided", "waived", "partial", "pass"];

/** `report.html`. If scripts are blocked, only its maps and charts are missing. */
export function* htmlReport(run: Run, maxMarks = MAX_MARKS): Generator<Uint8Array> {
  const { result, details } = run;
  const script = readFileSync(new URL("./report-page.js", import.meta.url));
  const style = readFileSync(new URL("./report-page.css", import.meta.url));
  const policy = `default-src 'none'; script-src ${allow(script)}; style-src ${allow(style)}; base-uri 'none'; form-action 'none'`;
  const entries = entriesOf(run);
  const rows = details.map(({ table }) => table.count);
  const budget = Math.min(maxMarks, fairShare(rows, maxMarks));

  yield Buffer.from(`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
${markup`<title>gridgate: ${runStatus(result).title}</title>`.source}
<style>`);
  yield style;
  yield Buffer.from(markup`</style></head>\n<body>${banner(result)}\n<main>${overview(result, entries)}\n`.source);
  for (const entry of entries) yield Buffer.from(checkSection(entry, budget).source);
  yield Buffer.from("</main>\n<script>");
  yield script;
  yield Buffer.from("</script></body></html>\n");
}

function allow(source: Uint8Array): string {
  return `'sha256-${createHash("sha256").update(source).digest("base64")}'`;
}

/** Most severe first. */
function entriesOf({ result, details }: Run): CheckEntry[] {
  const entries = result.grids.flatMap((grid, gridIndex) =>
    grid.checks.map((check, checkIndex) => ({
      id: `check-${gridIndex + 1}-${checkIndex + 1}`,
      status: checkStatus(check, result.shard !== undefined),
      grid,
      check,
      detail: details.find((detail) => detail.grid === grid.name && detail.check === check.name),
    })),
  );
  return entries.sort((a, b) => ORDER.indexOf(a.status) - ORDER.indexOf(b.status));
}
