// The layout of a factor L D L', where L has a unit diagonal.
//
// A supernode is a run of columns that share one sorted list of rows, which starts with those columns. It is
// stored as panels of `PANEL_WIDTH` columns (the last may be narrower). A panel holds the rows from its own first
// column down, row by row, and panels follow each other in memory, so a solve reads the values as one stream.
// A panel's top square holds L below its diagonal and 1 / D on it.
import { Ints } from "./arrays";
import { STRUCTURE_ADDRESS } from "./stack";

export const PANEL_WIDTH = 4;
export const SUPERNODE_WIDTH = 64;

@unmanaged
export class Panel {
  column: i32;
  /** The number of rows, with the top square's. */
  height: i32;
  /** Where its rows start in `Structure.rows`. */
  firstRow: i32;
  /** Where its values start, in bytes from `Structure.values`. */
  offset: usize;

  /** The table of panels ends with a sentinel, so that every panel has a next one. */
  @inline
  get width(): i32 {
    return this.step(1).column - this.column;
  }

  @inline
  step(panels: i32): Panel {
    return changetype<Panel>(changetype<usize>(this) + panels * offsetof<Panel>());
  }
}

@unmanaged
export class Structure {
  size: i32;
  supernodeCount: i32;
  componentCount: i32;
  /** From a matrix row to its row of the factor. */
  position: Ints;
  /** The first panel of each supernode, and then the sentinel. */
  supernodePanel: Ints;
  /** The first panel of each connected component, and then the sentinel. */
  componentPanel: Ints;
  panels: Panel;
  rows: Ints;
  /** All the above lies below this address, and depends only on the matrix's pattern. */
  values: usize;
  valueBytes: usize;
  /** The nonzeros of L with its diagonal, without the zeros that pad supernodes. */
  entries: f64;

  @inline
  firstPanel(supernode: i32): Panel {
    return this.panels.step(this.supernodePanel[supernode]);
  }
}

/** The structure of the factor in this memory. */
export function structure(): Structure {
  return changetype<Structure>(STRUCTURE_ADDRESS);
}
