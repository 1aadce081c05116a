import { Ints } from "../arrays";
import { graphOfPairs } from "../graph";
import { orderNodes } from "../ordering/order";
import { keepInts, NONE, newInts, reserve, STACK_BASE, stackTop, unwind } from "../stack";
import { PANEL_WIDTH, Panel, structure } from "../structure";
import { regroup } from "./regroup";
import { findSupernodes, listRows, Supernodes } from "./supernodes";
import { columnCounts, eliminationTree, invert, postorder } from "./tree";

const PANEL_INTS = 4;

/** Orders a pattern and lays out its factor. On return the stack holds the `Structure`'s arrays and nothing else. */
export function analyse(size: i32, pairs: i32, row: Ints, column: Ints): void {
  const graph = graphOfPairs(size, pairs, row, column);
  const order = orderNodes(graph);
  const position = newInts(size);
  invert(order, size, position);
  const parent = eliminationTree(graph, order, position);
  postorder(size, parent, order);
  invert(order, size, position);
  const counts = columnCounts(graph, order, position, parent);
  const supernodes = findSupernodes(size, parent, counts);
  requireRoom(supernodes.valueBytes);
  regroup(supernodes, parent, order);
  invert(order, size, position);

  const result = structure();
  result.size = size;
  result.valueBytes = usize(supernodes.valueBytes);
  result.entries = 0;
  for (let index = 0; index < size; index++) result.entries += counts[index];
  const rows = listRows(graph, order, position, parent, supernodes);
  const rowCount = supernodes.firstRow[supernodes.count];
  const panelInts = PANEL_INTS * (supernodes.panelCount + 1);
  layOutPanels(supernodes, parent);

  unwind(STACK_BASE);
  result.position = keepInts(position, size);
  result.rows = keepInts(rows, rowCount);
  result.panels = changetype<Panel>(keepInts(changetype<Ints>(result.panels), panelInts));
  result.supernodePanel = keepInts(result.supernodePanel, result.supernodeCount + 1);
  result.componentPanel = keepInts(result.componentPanel, result.componentCount + 1);
  result.values = stackTop();
}

/** Fails now if the values alone cannot fit. */
function requireRoom(bytes: u64): void {
  const mark = stackTop();
  unwind(STACK_BASE);
  reserve(bytes);
  unwind(mark);
}

function layOutPanels(supernodes: Supernodes, parent: Ints): void {
  const result = structure();
  result.panels = changetype<Panel>(newInts(PANEL_INTS * (supernodes.panelCount + 1)));
  result.supernodePanel = newInts(supernodes.count + 1);
  result.componentPanel = newInts(supernodes.count + 1);
  result.componentPanel[0] = 0;
  let components = 0;
  let panels = 0;
  let offset: usize = 0;
  for (let supernode = 0; supernode < supernodes.count; supernode++) {
    const first = supernodes.firstColumn[supernode];
    const end = supernodes.firstColumn[supernode + 1];
    result.supernodePanel[supernode] = panels;
    for (let column = first; column < end; column += PANEL_WIDTH) {
      const panel = result.panels.step(panels++);
      panel.column = column;
      panel.firstRow = supernodes.firstRow[supernode] + column - first;
      panel.height = supernodes.firstRow[supernode + 1] - panel.firstRow;
      panel.offset = offset;
      offset += usize(panel.height * min(PANEL_WIDTH, end - column)) << 3;
    }
    if (parent[end - 1] === NONE) result.componentPanel[++components] = panels;
  }
  result.supernodePanel[supernodes.count] = panels;
  result.supernodeCount = supernodes.count;
  result.componentCount = components;
  const sentinel = result.panels.step(panels);
  sentinel.column = result.size;
  sentinel.offset = offset;
}
