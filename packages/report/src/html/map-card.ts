import { CHANGES, type CheckDetail, type HotSpot, type NetSummary } from "@gridgate/results";
import { type Markup, markup } from "../markup.ts";
import { type MapData, PASS, type Pin } from "../page/data.ts";
import { counted, grouped } from "../text.ts";
import { sampleRows } from "./binning.ts";
import { packMarks } from "./marks.ts";
import { card, jsonBlock } from "./parts.ts";
import { pinsOf } from "./pins.ts";
import { placeRows } from "./sheets.ts";

export interface MapInput {
  readonly detail: CheckDetail;
  readonly nets: readonly NetSummary[];
  readonly spots: readonly HotSpot[];
  /** By row: an index into `VERDICTS`. */
  readonly verdicts: Uint8Array;
  /** About the most marks that the map may have. */
  readonly budget: number;
  readonly isProof: boolean;
}

const CONTROLS = markup`<div class="controls">
<label>Metric <select name="metric"></select></label>
<label>Net <select name="net"></select></label>
<label>Layer <select name="layer"></select></label>
<label>Show <select name="view"></select></label>
<div class="zoom"><button name="in" aria-label="Zoom in">+</button><button name="out" aria-label="Zoom out">−</button><button name="fit">Fit</button></div>
</div>
<div class="stage">
<canvas tabindex="0" role="application" aria-label="Heat map. Arrow keys pan, plus and minus zoom, 0 shows all."></canvas>
<div class="tip" role="status"></div>
</div>
<div class="legend"></div>
<noscript><p>The map needs JavaScript.</p></noscript>`;

/** The frame and the data of a check's heat map, or `undefined` if none of its nodes has a position. */
export function mapCard(input: MapInput): { card: Markup; pins: Pin[] } | undefined {
  const { detail, nets, spots, verdicts, budget, isProof } = input;
  const coordinates = detail.coordinates();
  const placement = placeRows(detail.table, coordinates, nets);
  const { sheetOf } = placement;
  if (placement.sheets.length === 0) return undefined;
  const sample = sampleRows(detail, coordinates, placement, verdicts, budget);
  const pins = pinsOf(spots, detail, coordinates, sheetOf);
  const { count, sheets } = sample;
  const data: MapData = { count, sheets, pins, isProof, changes: detail.baseline ? CHANGES : [], dbu: coordinates.dbu };
  const marks = { source: packMarks(detail, sample, sheetOf, verdicts).toString("base64") };
  const binned = sheets.some(({ bin }) => bin);
  const body = markup`${CONTROLS}${binned && markup`<p class="aside">Nodes are binned: each tile shows its worst.</p>`}
${sheetOf.includes(-1) && unplacedNote(detail, sheetOf, verdicts)}
${jsonBlock(data)}<script type="application/octet-stream">${marks}</script>`;
  return { card: card("Heat map", body, "map"), pins };
}

function unplacedNote({ table }: CheckDetail, sheetOf: Int16Array, verdicts: Uint8Array): Markup {
  let [nodes, unproved, last, lastUnproved] = [0, 0, -1, -1];
  for (let row = 0; row < table.count; row++) {
    if (sheetOf[row] >= 0) continue;
    const node = table.node[row];
    if (node !== last) nodes++;
    last = node;
    if (verdicts[row] === PASS || node === lastUnproved) continue;
    unproved++;
    lastUnproved = node;
  }
  const warning = unproved > 0 && markup`, <strong>${grouped(unproved)} not passing</strong>`;
  return markup`<p class="aside">Not on the map: ${counted(nodes, "node")} with no position${warning}.</p>`;
}
