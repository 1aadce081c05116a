import { type GridResult, prefixed, type Result, tightest } from "@gridgate/results";
import { regressions } from "../comparison.ts";
import { figures } from "../figures.ts";
import { runFindings } from "../findings.ts";
import { type Content, type Markup, markup } from "../markup.ts";
import { coverage, gridProblems, headline } from "../summary.ts";
import { counted, printable } from "../text.ts";
import type { CheckEntry } from "./check-section.ts";
import { badge, notices, plainTable, type Status } from "./parts.ts";

const MAX_NETS = 6;

/** The run's verdict in a few words. A pass with a proviso says so. */
export function runStatus({ verdict, shard, grids, skipped, baseline }: Result): { status: Status; title: string } {
  const part = shard && `shard ${shard.index} of ${shard.count}`;
  if (verdict !== "pass") return { status: verdict, title: part ? `${verdict} in ${part}` : verdict };
  if (part) return { status: "partial", title: `partial: ${part}` };
  if (grids.length === 0) return { status: "skipped", title: "nothing checked" };
  const waived = grids.some(({ checks }) => checks.some(({ nodes }) => nodes.waived));
  const provisos = [
    waived && "waivers",
    grids.some(({ checks }) => checks.some(({ confidence }) => confidence !== undefined)) && "statistical checks",
    baseline?.loosened.length && "looser settings",
    baseline?.incomplete && "an incomplete comparison",
    skipped?.length && counted(skipped.length, "skipped grid"),
  ].filter(Boolean);
  if (provisos.length === 0) return { status: "pass", title: "pass" };
  return { status: waived ? "waived" : "partial", title: `pass with ${provisos.join(", ")}` };
}

export function banner(result: Result): Markup {
  const { status, title } = runStatus(result);
  const context = [result.baseline && regressions(result), result.config?.path].filter(Boolean);
  return markup`<header class="${status}"><h1><span class="badge large ${status}">${title}</span></h1>
<p>${headline(result)}<small>${context.join(" · ")}</small></p><span class="brand">gridgate</span></header>`;
}

/** What concerns the whole run, a row for each check, then each grid's nets and problems. */
export function overview(result: Result, entries: readonly CheckEntry[]): Markup {
  const rows: Content[][] = [
    ...entries.map(checkCells),
    ...result.grids
      .filter(({ checks }) => checks.length === 0)
      .map(({ name, verdict }) => [badge(verdict), name, "", "could not be checked", ""]),
    ...(result.skipped ?? []).map((name) => [badge("skipped"), name, "", "not checked", ""]),
  ];
  const table =
    rows.length > 1 && plainTable("Checks", ["Verdict", "Check", "Analysis", "Nodes", "Worst margin"], rows);
  return markup`${notices(runFindings(result))}<div class="card overview">${table}${result.grids.map(gridSummary)}</div>`;
}

function checkCells({ id, status, grid, check }: CheckEntry): Content[] {
  const entry = tightest(check.worst);
  const margin = entry && grid.islands.length === 0 ? figures(entry).margin : "not proved";
  return [
    badge(status),
    markup`<a href="#${id}">${grid.name} / ${check.name}</a>`,
    check.analysis,
    coverage(check),
    margin,
  ];
}

function gridSummary(grid: GridResult): Markup {
  const nets = grid.nets.slice(0, MAX_NETS).map(({ name, volts, nodes, pads, loads }) => {
    const counts = [counted(nodes, "node"), counted(pads, "pad"), counted(loads, "load")].join(", ");
    return markup` <span><code>${printable(name, 80)}</code> ${prefixed(volts, "V")}, ${counts}</span>`;
  });
  const more =
    grid.nets.length > MAX_NETS && markup` <span>and ${counted(grid.nets.length - MAX_NETS, "more net")}</span>`;
  return markup`<p class="nets"><b>Grid ${grid.name}</b>${nets}${more}</p>${notices(gridProblems(grid))}`;
}
