export { maximiseWindow } from "./maximise.ts";
export type { WindowProblem } from "./problem.ts";
export { boundByDuals, type DualBound, type DualGoal } from "./time/dual-bound.ts";
export { maximiseInTime } from "./time/maximise.ts";
export type { TimeGoal, TimeProblem } from "./time/problem.ts";
export { runsWithin } from "./time/runs.ts";
export { addShares, MAX_WINDOW_NUMBERS, worstCurrents } from "./time/worst-currents.ts";
