import { GRID_METRICS, gridScope } from "../../claims/branches/scope.ts";
import { requireExamined } from "../../claims/examined.ts";
import type { Method } from "../method.ts";
import { compareMeasures, compareWindows } from "../window.ts";
import { analyseTransient } from "./analyse.ts";

export const TRANSIENT: Method = {
  metrics: GRID_METRICS,
  timeKeys: ["step", "window"],
  currents: "waveforms",
  sharding: { cost: 2 },
  simulates: true,
  conflicts({ window }, refuse): void {
    if (window !== "steady") return;
    const hint = "Give a time, or use analysis: vectorless.";
    refuse("bad-value", ["window"], "A transient check cannot run for unlimited time.", hint);
  },
  memory: () => ({ solver: "direct", inTime: true }),
  loosened(past, now, list, circuits): void {
    if (past.analysis !== now.analysis) return;
    compareMeasures(past, now, list);
    compareWindows(past, now, list, circuits);
  },
  scope: gridScope,
  requireLoads(model, check, claims): void {
    const { voltageSources, tran, initial } = model.grid.circuit;
    const movesUnloaded = tran?.uic || initial?.nodes.length || voltageSources.waveform.some((index) => index >= 0);
    if (!movesUnloaded) requireExamined(model, check, claims, model.grid.loads.peak, true);
  },
  analyse: analyseTransient,
};
