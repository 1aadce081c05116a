import type { Comparison, Edit, WaiverResult } from "@gridgate/results";
import { changesText, editText, estimateText } from "../comparison.ts";
import { type Content, markup } from "../markup.ts";
import { grouped, place, printable } from "../text.ts";
import { badge, card, plainTable } from "./parts.ts";

export function comparisonCard(comparison: Comparison): Content {
  const { verdict, edits } = comparison;
  const table = plainTable("Edits", ["Edit", "Estimated effect, not a bound", "Where"], edits.map(editCells));
  const finding = verdict === "pass" ? markup`<small>no regression</small>` : badge(verdict);
  return card(markup`Against the baseline ${finding} <span class="plain">${changesText(comparison)}</span>`, table);
}

function editCells(edit: Edit): Content[] {
  const { element, action, node, metric } = edit;
  return [
    markup`<code>${printable(element, 200)}</code> ${editText(edit)}`,
    markup`${estimateText(edit)} <small>${metric} at ${printable(node, 200)}</small>`,
    `${place(edit)}${action === "removed" ? " in the baseline" : ""}`,
  ];
}

export function waiverCard(waivers: readonly WaiverResult[]): Content {
  const rows = waivers.map((waiver) => {
    const { reason, nodes, expires = "never", expired } = waiver;
    return [reason, grouped(nodes), expired ? markup`<strong>expired ${expires}</strong>` : expires, place(waiver)];
  });
  return (
    rows.length > 0 && card("Waivers", plainTable("Waivers", ["Reason", "Nodes waived", "Expires", "Where"], rows))
  );
}
