import type { CheckResult } from "@gridgate/results";
import { type Content, markup } from "../markup.ts";
import { printable } from "../text.ts";
import { timingView } from "../timing.ts";
import { card, plainTable } from "./parts.ts";

const MAX_STEPS = 200;

export function timingCard(check: CheckResult): Content {
  const view = timingView(check, MAX_STEPS);
  if (!view) return undefined;
  const tables = view.tables.map(({ header, rows }) =>
    plainTable(
      header[0],
      header,
      rows.map((row) => row.map((cell) => printable(cell, 200))),
    ),
  );
  return card("Timing", markup`${tables}<p class="aside">${view.note}</p>`);
}
