import { reserve } from "./stack";
import { structure } from "./structure";

export { addAndProject, combineTiles, innerProduct } from "./dense";
export {
  advanceLanes,
  applyLanes,
  certifyLanes,
  eliminateLanes,
  gatherLanes,
  scatterLanes,
  substituteLanes,
} from "./iterative/widths";
export { computeValues, reserveValues } from "./numeric/compute";
export { addRankOne, hasEntry } from "./numeric/modify";
export { combine, multiplyBlocked, multiplySingle } from "./products";
export { addExcesses, multiplyMagnitudes } from "./single/sums";
export { solve } from "./solve/solve";
export { closeStack } from "./stack";
export { analyse } from "./symbolic/analyse";

export function reserveBytes(bytes: f64): usize {
  return reserve(u64(bytes));
}

export function positionAddress(): usize {
  return changetype<usize>(structure().position);
}

export function structureBytes(): usize {
  return structure().values;
}

export function entryCount(): f64 {
  return structure().entries;
}

// The host calls none of the following. V8 swaps in a function's optimised code only between calls, so a hot loop
// must not be inlined into a caller that runs once; exporting a function stops the compiler from doing that.
export { factorSupernode } from "./numeric/factor";
export { multiplyTile } from "./numeric/update";
export { contract, matchNodes } from "./ordering/coarsen";
export { extractPiece } from "./ordering/dissect";
export { orderLeaf } from "./ordering/leaf";
export { choosePeeled, eliminatePeeled } from "./ordering/peel";
export { sweep } from "./ordering/refine";
export { project } from "./ordering/separator";
export { combineTile } from "./single/product";
export { findCuts } from "./single/sums";
export { backward1, backward2, backward3, backward4, forward1, forward2, forward3, forward4 } from "./solve/blocked";
export { backwardColumn, forwardColumn } from "./solve/column";
export { backwardSingle, forwardSingle } from "./solve/single";
export { anyNonzero, nonzeroQuads } from "./solve/solve";
export { backwardWide, forwardWide } from "./solve/wide";
export { sortWindow } from "./symbolic/regroup";
