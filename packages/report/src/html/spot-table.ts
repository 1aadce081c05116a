import { CHANGES, type CheckResult, type HotSpot, isVoltage, marginOf } from "@gridgate/results";
import { figures } from "../figures.ts";
import { unlistedSpots } from "../findings.ts";
import { type Content, type Markup, markup } from "../markup.ts";
import { type Pin, VERDICTS } from "../page/data.ts";
import { grouped, place, printable } from "../text.ts";
import { capital, wordsFor } from "../words.ts";
import { badge, card, scrollingTable } from "./parts.ts";

interface Column {
  readonly title: string;
  readonly cell: (spot: HotSpot, row: number) => Content;
  /** What the column sorts by, if not its text. */
  readonly key?: (spot: HotSpot, row: number) => number;
  readonly numeric?: boolean;
}

/** The hot spots, in their order, then the passing nodes that are nearest to their limits. */
export function listedSpots(check: CheckResult): HotSpot[] {
  const passing = check.worst.filter(({ verdict }) => verdict === "pass");
  return [...(check.hotSpots ?? []), ...passing.map((node) => ({ ...node, nodes: 1 }))];
}

export function spotTable(check: CheckResult, spots: readonly HotSpot[], pins: readonly Pin[]): Content {
  if (spots.length === 0) return undefined;
  const columns = columnsFor(spots, new Set(pins.map(({ row }) => row)));
  const head = columns.map(
    ({ title, numeric }) => markup`<th scope="col"${numeric && markup` class="number"`}><button>${title}</button></th>`,
  );
  const rows = spots.map((spot, row) => {
    const cells = columns.map(
      ({ cell, key, numeric }) =>
        markup`<td${numeric && markup` class="number"`}${key && markup` data-key="${key(spot, row)}"`}>${cell(spot, row)}</td>`,
    );
    return markup`<tr data-row="${row}">${cells}</tr>\n`;
  });
  const title = spots[0].verdict === "pass" ? "Nearest to the limit" : "Hot spots";
  return card(
    title,
    [
      scrollingTable(title, head, rows),
      check.otherHotSpots && markup`<p class="aside">${unlistedSpots(check.otherHotSpots)}</p>`,
    ],
    "spots",
  );
}

function columnsFor(spots: readonly HotSpot[], pinned: ReadonlySet<number>): Column[] {
  const shown = spots.map(figures);
  const { one, many, value } = wordsFor(spots);
  // Values in different units sort by their share of the limit.
  const whole = ({ limit }: HotSpot): number => (spots.every(({ metric }) => isVoltage(metric)) ? 1 : limit);
  const nodeCell = (spot: HotSpot, row: number): Markup => {
    const name = printable(spot.node, 200);
    const label = pinned.has(row)
      ? markup`<button class="locate" title="Show on the map">${name}</button>`
      : markup`<code>${name}</code>`;
    return markup`${label}<small>${place(spot)}</small>`;
  };
  const change: Column = {
    title: "Change",
    cell: (spot) => spot.change && markup`<span class="change ${spot.change}">${spot.change}</span>`,
    key: (spot) => (spot.change ? CHANGES.indexOf(spot.change) : CHANGES.length),
  };
  return [
    { title: "#", cell: (_, row) => row + 1, key: (_, row) => row, numeric: true },
    { title: "Verdict", cell: ({ verdict }) => badge(verdict), key: ({ verdict }) => -VERDICTS.indexOf(verdict) },
    { title: `Worst ${one}`, cell: nodeCell },
    { title: "Metric", cell: ({ metric, net }) => markup`${metric} <small>${printable(net, 80)}</small>` },
    {
      title: many.includes(" ") ? "Size" : capital(many),
      cell: ({ nodes }) => grouped(nodes),
      key: ({ nodes }) => nodes,
      numeric: true,
    },
    {
      title: `Worst ${value}`,
      cell: (_, row) => markup`${shown[row].noise}<small>limit ${shown[row].limit}</small>`,
      key: (spot) => (spot.upper ?? Infinity) / whole(spot),
      numeric: true,
    },
    {
      title: "Margin",
      cell: (_, row) => shown[row].margin,
      key: (spot) => marginOf(spot) / whole(spot),
      numeric: true,
    },
    ...(spots.some((spot) => spot.change) ? [change] : []),
  ];
}
