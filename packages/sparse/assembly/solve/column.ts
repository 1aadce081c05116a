// Substitution with a panel of one column on all 16 lanes at once. Most panels are such columns, with a handful of
// rows, and a pass for each quad would cost more than their arithmetic. Each lane gets the same operations, in the
// same order, as in `Quad`.
import { BLOCK_FLOOR } from "../flush";
import { Panel, structure } from "../structure";
import { finish, scaled, subtractProduct, WIDE_STRIDE } from "./pairs";

export function forwardColumn(panel: Panel, block: usize): void {
  const own = block + panel.column * WIDE_STRIDE;
  const floor = f64x2.splat(BLOCK_FLOOR);
  const pair0 = finish(own, v128.load(own), floor);
  const pair1 = finish(own + 16, v128.load(own, 16), floor);
  const pair2 = finish(own + 32, v128.load(own, 32), floor);
  const pair3 = finish(own + 48, v128.load(own, 48), floor);
  const pair4 = finish(own + 64, v128.load(own, 64), floor);
  const pair5 = finish(own + 80, v128.load(own, 80), floor);
  const pair6 = finish(own + 96, v128.load(own, 96), floor);
  const pair7 = finish(own + 112, v128.load(own, 112), floor);
  const lower = v128.or(v128.or(pair0, pair1), v128.or(pair2, pair3));
  const upper = v128.or(v128.or(pair4, pair5), v128.or(pair6, pair7));
  if (!v128.any_true(v128.or(lower, upper))) return;

  const rows = structure().rows.from(panel.firstRow);
  const top = structure().values + panel.offset;
  for (let index = 1, height = panel.height; index < height; index++) {
    const row = block + rows[index] * WIDE_STRIDE;
    const factor = v128.load64_splat(top + (usize(index) << 3));
    v128.store(row, subtractProduct(v128.load(row), factor, pair0));
    v128.store(row, subtractProduct(v128.load(row, 16), factor, pair1), 16);
    v128.store(row, subtractProduct(v128.load(row, 32), factor, pair2), 32);
    v128.store(row, subtractProduct(v128.load(row, 48), factor, pair3), 48);
    v128.store(row, subtractProduct(v128.load(row, 64), factor, pair4), 64);
    v128.store(row, subtractProduct(v128.load(row, 80), factor, pair5), 80);
    v128.store(row, subtractProduct(v128.load(row, 96), factor, pair6), 96);
    v128.store(row, subtractProduct(v128.load(row, 112), factor, pair7), 112);
  }
}

export function backwardColumn(panel: Panel, block: usize): void {
  const own = block + panel.column * WIDE_STRIDE;
  const rows = structure().rows.from(panel.firstRow);
  const top = structure().values + panel.offset;
  const inversePivot = load<f64>(top);
  let pair0 = scaled(own, inversePivot);
  let pair1 = scaled(own + 16, inversePivot);
  let pair2 = scaled(own + 32, inversePivot);
  let pair3 = scaled(own + 48, inversePivot);
  let pair4 = scaled(own + 64, inversePivot);
  let pair5 = scaled(own + 80, inversePivot);
  let pair6 = scaled(own + 96, inversePivot);
  let pair7 = scaled(own + 112, inversePivot);
  for (let index = panel.height - 1; index > 0; index--) {
    const row = block + rows[index] * WIDE_STRIDE;
    const factor = v128.load64_splat(top + (usize(index) << 3));
    pair0 = subtractProduct(pair0, factor, v128.load(row));
    pair1 = subtractProduct(pair1, factor, v128.load(row, 16));
    pair2 = subtractProduct(pair2, factor, v128.load(row, 32));
    pair3 = subtractProduct(pair3, factor, v128.load(row, 48));
    pair4 = subtractProduct(pair4, factor, v128.load(row, 64));
    pair5 = subtractProduct(pair5, factor, v128.load(row, 80));
    pair6 = subtractProduct(pair6, factor, v128.load(row, 96));
    pair7 = subtractProduct(pair7, factor, v128.load(row, 112));
  }
  const floor = f64x2.splat(BLOCK_FLOOR);
  finish(own, pair0, floor);
  finish(own + 16, pair1, floor);
  finish(own + 32, pair2, floor);
  finish(own + 48, pair3, floor);
  finish(own + 64, pair4, floor);
  finish(own + 80, pair5, floor);
  finish(own + 96, pair6, floor);
  finish(own + 112, pair7, floor);
}
