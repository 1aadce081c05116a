import type { BracketTable, CheckDetail, CheckResult, GridResult } from "@gridgate/results";
import { rowVerdict, VERDICT_RANK } from "@gridgate/results";
import { type Content, type Markup, markup } from "../markup.ts";
import { coverage } from "../summary.ts";
import { comparisonCard, waiverCard } from "./comparison-card.ts";
import { histogramsOf } from "./histogram.ts";
import { histogramCard } from "./histogram-card.ts";
import { mapCard } from "./map-card.ts";
import { badge, notices, type Status } from "./parts.ts";
import { listedSpots, spotTable } from "./spot-table.ts";
import { timingCard } from "./timing-card.ts";
import { witnessCard } from "./witness-card.ts";

export interface CheckEntry {
  /** The section's anchor. */
  readonly id: string;
  readonly status: Status;
  readonly grid: GridResult;
  readonly check: CheckResult;
  readonly detail: CheckDetail | undefined;
}

const NO_MAP = markup`<p class="aside">There is no heat map, as no checked node has a position. If node names hold one,
set the grid's <code>coordinates: { pattern: "n{layer}_{x}_{y}" }</code> to match them.</p>`;

/** `budget` is about the most marks that the check's map may have. */
export function checkSection(entry: CheckEntry, budget: number): Markup {
  const { id, status, grid, check, detail } = entry;
  return markup`<section class="check" id="${id}">
<h2>${badge(status)} ${grid.name} / ${check.name} <small>${check.analysis} · ${coverage(check)}</small></h2>
${notices(check.diagnostics)}${check.comparison && comparisonCard(check.comparison)}${timingCard(check)}${nodeCards(entry, budget)}
${waiverCard(check.waivers ?? [])}${detail?.witnesses.map((witness) => witnessCard(check, detail, witness))}</section>
`;
}

function nodeCards({ grid, check, detail }: CheckEntry, budget: number): Content {
  const spots = listedSpots(check);
  if (!detail || detail.table.count === 0) return spotTable(check, spots, []);
  const verdicts = verdictsOf(detail.table);
  const isProof = check.confidence === undefined;
  const map = mapCard({ detail, nets: grid.nets, spots, verdicts, budget, isProof });
  const cards = [
    spotTable(check, spots, map?.pins ?? []),
    histogramCard(histogramsOf(detail.table, verdicts), isProof),
  ];
  if (!map) return markup`${NO_MAP}<div class="columns unmapped">${cards}</div>`;
  return markup`<div class="columns">${map.card}<div>${cards}</div></div>`;
}

/** By row: an index into `VERDICTS`. */
function verdictsOf(table: BracketTable): Uint8Array {
  const verdicts = new Uint8Array(table.count);
  for (let row = 0; row < table.count; row++) verdicts[row] = VERDICT_RANK[rowVerdict(table, row)];
  return verdicts;
}
