import type { Method } from "../analysis.ts";

/** Loaded on first use, so that other checks do not pay for it. */
export const TIMING: Method = {
  scope: async (model, check) => (await import("./scope.ts")).timingScope(model, check),
  analyse: async (input) => (await import("./analyse.ts")).analyseTiming(input),
};
