export { maximiseWindow } from "./maximise.ts";
export type { Goal, Maximum, WindowProblem } from "./problem.ts";
