import { drawChart } from "./chart.ts";
import { find, whenNear } from "./dom.ts";
import { HeatMap } from "./heat-map.ts";
import { makeSortable } from "./sorting.ts";

for (const table of document.querySelectorAll<HTMLTableElement>(".spots table")) makeSortable(table);
for (const figure of document.querySelectorAll<HTMLElement>(".chart")) whenNear(figure, () => drawChart(figure));
for (const card of document.querySelectorAll<HTMLElement>(".map")) connectMap(card);

/** A map is built only when it is needed, as a report may have hundreds. */
function connectMap(card: HTMLElement): void {
  let built: HeatMap | undefined;
  const map = (): HeatMap => (built ??= new HeatMap(card));
  whenNear(card, map);
  const rows = [...(card.parentElement?.querySelectorAll<HTMLElement>("tr:has(.locate)") ?? [])];
  for (const row of rows) {
    row.addEventListener("click", () => {
      for (const other of rows) other.ariaCurrent = other === row ? "true" : null;
      find(card, ".stage").scrollIntoView({ block: "nearest" });
      map().goTo(Number(row.dataset.row));
    });
  }
}
