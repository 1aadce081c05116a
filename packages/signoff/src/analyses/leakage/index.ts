import { type Circuit, nameAt } from "@gridgate/netlist";
import { measured, NOISE_METRICS, percent } from "@gridgate/results";
import { buildGrid } from "@gridgate/simulation";
import { requireExamined } from "../../claims/examined.ts";
import type { CheckConfig } from "../../config/config.ts";
import { onPresentNetlist } from "../changed-section.ts";
import type { ListLoosening, Method } from "../method.ts";
import { analyseLeakage, leakageOf, leakageScope } from "./analyse.ts";
import { LEAKAGE_SECTION } from "./section.ts";

export const LEAKAGE: Method = {
  metrics: NOISE_METRICS,
  timeKeys: [],
  section: LEAKAGE_SECTION,
  currents: "section",
  sharding: "nodes",
  sectionCurrents(grid, check): Record<string, Float64Array> {
    const { mean, spread } = leakageOf(grid, check);
    return { "mean leakage": mean, "varying leakage": mean.map((amperes, load) => amperes * spread[load]) };
  },
  memory: () => ({ solver: "direct" }),
  loosened: onPresentNetlist(LEAKAGE_SECTION, milderLeakage),
  scope: leakageScope,
  // Its own rules may give any load a current.
  requireLoads: (model, check, claims) =>
    requireExamined(model, check, claims, new Float64Array(model.grid.loads.count).fill(1)),
  analyse: analyseLeakage,
};

const ROUNDING = 1 - 1e-12;

function milderLeakage(past: CheckConfig, now: CheckConfig, list: ListLoosening, circuit: Circuit): void {
  const grid = buildGrid(circuit);
  const [before, after] = [leakageOf(grid, past), leakageOf(grid, now)];
  const compare = (key: string, what: string, was: number, is: number, shown = percent): void => {
    if (is < ROUNDING * was) list("budget", ["leakage", key], `${what} fell from ${shown(was)} to ${shown(is)}.`);
  };
  compare("percentile", "The percentile", before.share, after.share);
  compare("shared", "The shared variation", before.shared, after.shared);
  for (const [column, what, shown] of [
    ["mean", "mean leakage", (amperes: number) => measured(amperes, "A", 4)],
    ["spread", "sigma", percent],
  ] as const) {
    const load = after[column].findIndex((value, index) => value < ROUNDING * before[column][index]);
    if (load < 0) continue;
    const subject = `The ${what} of ${nameAt(circuit.currentSources.names, load)}`;
    compare("sources", subject, before[column][load], after[column][load], shown);
  }
  if (before.distribution === "any" && after.distribution !== "any") {
    list("budget", ["leakage", "distribution"], "The loads are now assumed to be lognormal.");
  }
}
