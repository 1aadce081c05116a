import type { Report } from "@gridgate/inputs";
import type { Scope } from "../../claims/claims.ts";
import { requireCoveredLoads } from "../../claims/loading.ts";
import type { CheckSettings } from "../../config/schema.ts";
import { settingsOf } from "../../config/section.ts";
import type { Method } from "../method.ts";
import { isWholeSteps } from "../window.ts";
import { easierTiming } from "./loosened.ts";
import { TIMING_SECTION, type TimingSettings } from "./section.ts";

export const TIMING: Method = {
  metrics: ["delay"],
  timeKeys: ["step", "window"],
  section: TIMING_SECTION,
  currents: "budgets",
  sharding: { cost: 3 },
  conflicts,
  files(check): string[] {
    const { liberty, design, paths, taps } = settingsOf(check, TIMING_SECTION);
    return [...liberty, design, paths, taps].flatMap((name) => name ?? []);
  },
  memory: () => ({ solver: "direct" }),
  loosened: easierTiming,
  requireLoads: (model, check, claims) => requireCoveredLoads(model, check, claims, check.step !== undefined),
  // These load on first use, so that other checks do not pay for them.
  async scope(model, check, cutOff): Promise<Scope> {
    const { timingScope } = await import("./scope.ts");
    return cutOff.run(() => timingScope(model, check));
  },
  analyse: async (input) => (await import("./analyse.ts")).analyseTiming(input),
};

function conflicts(check: CheckSettings, refuse: Report): void {
  const { step, window, measure } = check;
  const timing: TimingSettings | undefined = settingsOf(check, TIMING_SECTION);
  if (!timing) return;
  if (!timing.design === !timing.paths) {
    const message = '"timing" needs one of "design" and "paths".';
    refuse(timing.design ? "bad-value" : "missing-key", ["timing"], message, "Give a netlist, or a path report.");
  }
  for (const name of ["slew", "load", "switching"] as const) {
    if (!timing.paths || !timing[name]) continue;
    refuse("bad-value", ["timing", name], `"${name}" does not apply to a path report.`, 'Remove it, or use "design".');
  }
  if (measure !== "peak") refuse("bad-value", ["measure"], "A timing check has no measure to choose.", "Remove it.");
  if (step === undefined && window === undefined) {
    const hint = "Add step and window, such as 20ps and two periods.";
    if (timing.switching)
      refuse("missing-key", ["timing", "switching"], "Switching windows need the grid in time.", hint);
  } else if (step === undefined || typeof window !== "number" || !isWholeSteps(window, step)) {
    const message = 'A timing check in time needs a "step", and a "window" that is a whole number of them.';
    refuse("bad-value", [window ? "window" : "step"], message, "Give both, or neither for a DC check.");
  }
}
