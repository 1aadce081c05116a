const collator = new Intl.Collator("en", { numeric: true });

/** Each heading sorts the rows by its column: by the cells' `data-key` if they have one, or else by their text. */
export function makeSortable(table: HTMLTableElement): void {
  const headings = [...table.querySelectorAll("th")];
  const [body] = table.tBodies;
  const rows = [...body.rows];
  headings[0].ariaSort = "ascending";
  for (const [column, heading] of headings.entries()) {
    heading.addEventListener("click", () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = sign > 0 ? "ascending" : "descending";
      body.append(...rows.toSorted((a, b) => sign * compare(a.cells[column], b.cells[column])));
    });
  }
}

function compare(a: HTMLElement, b: HTMLElement): number {
  if (a.dataset.key === undefined) return collator.compare(a.textContent ?? "", b.textContent ?? "");
  return Number(a.dataset.key) - Number(b.dataset.key) || 0;
}
