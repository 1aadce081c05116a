// Left-looking supernodal L D L'. Each finished supernode waits in the list of the supernode that owns its next
// unused row; when that one's turn comes, it is updated by all that wait for it and then factorised.
import { Ints } from "../arrays";
import { FACTOR_FLOOR, flush } from "../flush";
import { NONE, newDoubles, newInts, newRecord, newUnset, newZeros, reserve } from "../stack";
import { Panel, SUPERNODE_WIDTH, structure } from "../structure";
import { Columns } from "./columns";
import { Target } from "./target";
import { updateByColumn, updateByTiles } from "./update";

/** Each throws in the host. `column` is in the factor's order. */
declare function notPositiveDefinite(column: i32): void;
declare function outsidePattern(): void;

/** A pivot under this share of its diagonal entry is rounding error: four units in the last place. */
const PIVOT_FLOOR = 4 * f64.EPSILON;

@unmanaged
class Schedule {
  /** From a column to its supernode. */
  owner: Ints;
  firstWaiting: Ints;
  nextWaiting: Ints;
  /** The index of each finished supernode's next unused row. */
  nextRow: Ints;
}

/** Computes the factor's values, which must be zero on entry. */
export function factorColumns(matrix: Columns): void {
  const layout = structure();
  const target = newRecord<Target>();
  target.rowIndex = newZeros(layout.size);
  target.columnBase = newInts(SUPERNODE_WIDTH);
  target.columnStride = newInts(SUPERNODE_WIDTH);
  target.pivot = newDoubles(layout.size);
  target.packed = reserve(32 * SUPERNODE_WIDTH);
  target.tile = reserve(128);

  const schedule = newRecord<Schedule>();
  schedule.owner = newInts(layout.size);
  schedule.firstWaiting = newUnset(layout.supernodeCount);
  schedule.nextWaiting = newInts(layout.supernodeCount);
  schedule.nextRow = newInts(layout.supernodeCount);
  for (let supernode = 0; supernode < layout.supernodeCount; supernode++) {
    const end = layout.firstPanel(supernode + 1).column;
    for (let column = layout.firstPanel(supernode).column; column < end; column++) schedule.owner[column] = supernode;
  }
  for (let supernode = 0; supernode < layout.supernodeCount; supernode++) {
    factorSupernode(matrix, schedule, target, supernode);
  }
}

export function factorSupernode(matrix: Columns, schedule: Schedule, target: Target, supernode: i32): void {
  const layout = structure();
  const first = layout.firstPanel(supernode);
  const end = layout.firstPanel(supernode + 1);
  aim(target, first, end);
  assemble(matrix, target, first, end);

  for (let waiting = schedule.firstWaiting[supernode]; waiting !== NONE; ) {
    const following = schedule.nextWaiting[waiting];
    const source = layout.firstPanel(waiting);
    const rows = layout.rows.from(source.firstRow);
    const from = schedule.nextRow[waiting];
    let to = from + 1;
    while (to < source.height && rows[to] < end.column) to++;
    if (source.width === 1) updateByColumn(target, source, from, to);
    else updateByTiles(target, source, layout.firstPanel(waiting + 1), from, to);
    enlist(schedule, waiting, to);
    waiting = following;
  }

  for (let panel = first; panel !== end; panel = panel.step(1)) {
    const done = panel.column - first.column;
    if (done > 0) updateByTiles(target, first, panel, done, done + panel.width);
    factorPanel(matrix, target, panel);
  }
  enlist(schedule, supernode, end.column - first.column);
}

function enlist(schedule: Schedule, supernode: i32, nextRow: i32): void {
  const panel = structure().firstPanel(supernode);
  if (nextRow === panel.height) return;
  const owner = schedule.owner[structure().rows[panel.firstRow + nextRow]];
  schedule.nextRow[supernode] = nextRow;
  schedule.nextWaiting[supernode] = schedule.firstWaiting[owner];
  schedule.firstWaiting[owner] = supernode;
}

/** Points `target` at the supernode made of the panels from `first` up to `end`. */
function aim(target: Target, first: Panel, end: Panel): void {
  const rows = structure().rows.from(first.firstRow);
  target.firstColumn = first.column;
  for (let index = 0; index < first.height; index++) target.rowIndex[rows[index]] = index;
  for (let panel = first; panel !== end; panel = panel.step(1)) {
    const done = panel.column - first.column;
    const stride = panel.width << 3;
    for (let column = 0; column < panel.width; column++) {
      target.columnBase[done + column] = i32(structure().values + panel.offset) + (column << 3) - done * stride;
      target.columnStride[done + column] = stride;
    }
  }
}

/** Puts the matrix's entries in the supernode. */
function assemble(matrix: Columns, target: Target, first: Panel, end: Panel): void {
  const rows = structure().rows.from(first.firstRow);
  for (let column = first.column; column < end.column; column++) {
    const local = column - first.column;
    store<f64>(target.address(local, local), matrix.diagonal[column]);
    for (let entry = matrix.start[column]; entry < matrix.start[column + 1]; entry++) {
      const index = target.rowIndex[matrix.row[entry]];
      if (index >= first.height || rows[index] !== matrix.row[entry]) outsidePattern();
      const address = target.address(index, local);
      store<f64>(address, load<f64>(address) + matrix.value[entry]);
    }
  }
}

/** Dense L D L' of a panel that every earlier column has updated. */
function factorPanel(matrix: Columns, target: Target, panel: Panel): void {
  const width = panel.width;
  const rowBytes = usize(width) << 3;
  const top = structure().values + panel.offset;
  const bottom = top + panel.height * rowBytes;
  for (let column = 0; column < width; column++) {
    const diagonal = top + column * (rowBytes + 8);
    for (let earlier = 0; earlier < column; earlier++) {
      const back = usize(column - earlier) << 3;
      const scaled = target.pivot[panel.column + earlier] * load<f64>(diagonal - back);
      for (let entry = diagonal; entry < bottom; entry += rowBytes) {
        store<f64>(entry, load<f64>(entry) - scaled * load<f64>(entry - back));
      }
    }
    const pivot = load<f64>(diagonal);
    if (!(pivot > PIVOT_FLOOR * abs(matrix.diagonal[panel.column + column]))) {
      notPositiveDefinite(panel.column + column);
    }
    target.pivot[panel.column + column] = pivot;
    store<f64>(diagonal, 1 / pivot);
    for (let entry = diagonal + rowBytes; entry < bottom; entry += rowBytes) {
      store<f64>(entry, flush(load<f64>(entry) / pivot, FACTOR_FLOOR));
    }
  }
}
