// Rank-one changes of L D L' in place. For a vector with
// two entries that the pattern joins, only the columns on one path of the elimination tree change, and none gains a row.
import { Doubles } from "../arrays";
import { FACTOR_FLOOR, flush } from "../flush";
import { NONE } from "../stack";
import { Panel, structure } from "../structure";

function panelOf(column: i32): Panel {
  const layout = structure();
  let low = 0;
  for (let high = layout.supernodePanel[layout.supernodeCount]; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (layout.panels.step(middle).column <= column) low = middle;
    else high = middle;
  }
  return layout.panels.step(low);
}

/** Whether the factor has room for the entry, where `row` is not above `column`. */
export function hasEntry(row: i32, column: i32): bool {
  const panel = panelOf(column);
  const rows = structure().rows.from(panel.firstRow);
  for (let index = 0; index < panel.height; index++) if (rows[index] === row) return true;
  return false;
}

/**
 * Adds `weight w w'` to the matrix, for the vector `w` whose first entry is at `first`, and leaves `w` zero. Returns
 * false, and a ruined factor, if a pivot is no longer positive.
 */
export function addRankOne(w: Doubles, first: i32, weight: f64): bool {
  for (let column = first; column !== NONE; ) {
    const panel = panelOf(column);
    const rows = structure().rows.from(panel.firstRow);
    const width = panel.width;
    const local = column - panel.column;
    const values = changetype<Doubles>(structure().values + panel.offset + (usize(local) << 3));
    const entry = w[column];
    const growth = 1 + weight * entry * entry * values[local * width];
    if (!(growth > 0)) return false;
    values[local * width] /= growth;
    const share = weight * entry * values[local * width];
    weight /= growth;
    w[column] = 0;
    for (let index = local + 1; index < panel.height; index++) {
      const rest = flush(w[rows[index]] - entry * values[index * width], FACTOR_FLOOR);
      w[rows[index]] = rest;
      values[index * width] = flush(values[index * width] + share * rest, FACTOR_FLOOR);
    }
    column = local + 1 < panel.height ? rows[local + 1] : NONE;
  }
  return true;
}
