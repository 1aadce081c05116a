export { PATCH_SIZES } from "./bisection.ts";
export { planCells } from "./cells.ts";
export { containment } from "./containment.ts";
export { bestLevel, isWorthMore, STOPS } from "./effort.ts";
export { Excess } from "./excess.ts";
export { Interpolation } from "./interpolation.ts";
export { AT_PEAKS, type Differences, type Measured, measure, type Runs, type Sketch } from "./run.ts";
export { changesOf, pairLoads, rowsInBoth } from "./versions.ts";
