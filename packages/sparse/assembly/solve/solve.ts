import { Doubles } from "../arrays";
import { structure } from "../structure";
import { backwardBlocked, forwardBlocked } from "./blocked";
import { backwardSingle, forwardSingle } from "./single";

/**
 * Solves L D L' x = b in place, one connected component at a time. Where b is zero throughout one, so is x, and that is
 * taken for granted outside the given rows.
 */
export function solve(block: usize, width: i32, firstRow: i32, endRow: i32): void {
  const layout = structure();
  const stride = usize(width) << 3;
  for (let component = 0; component < layout.componentCount; component++) {
    const first = layout.panels.step(layout.componentPanel[component]);
    const end = layout.panels.step(layout.componentPanel[component + 1]);
    if (end.column <= firstRow || first.column >= endRow) continue;
    if (width === 1) {
      const vector = changetype<Doubles>(block);
      if (!anyNonzero(vector, first.column, end.column)) continue;
      forwardSingle(first, end, vector);
      backwardSingle(first, end, vector);
    } else {
      const quads = nonzeroQuads(block + first.column * stride, block + end.column * stride, width >> 2);
      if (quads === 0) continue;
      forwardBlocked(first, end, block, stride, quads);
      backwardBlocked(first, end, block, stride, quads);
    }
  }
}

export function anyNonzero(vector: Doubles, from: i32, to: i32): bool {
  for (let row = from; row < to; row++) {
    if (vector[row] !== 0) return true;
  }
  return false;
}

/** A bit for each quad that is not zero in all the rows between two addresses. */
export function nonzeroQuads(from: usize, to: usize, quadCount: i32): i32 {
  const zero = f64x2.splat(0);
  const all = (1 << quadCount) - 1;
  let found = 0;
  for (let address = from, quad = 0; address < to && found !== all; address += 32) {
    found |= i32(v128.any_true(f64x2.ne(v128.or(v128.load(address), v128.load(address, 16)), zero))) << quad;
    quad = (quad + 1) & (quadCount - 1);
  }
  return found;
}
