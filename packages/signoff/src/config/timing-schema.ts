import type { Problem } from "@gridgate/netlist";
import * as z from "zod/mini";
import type { Locate } from "./config.ts";
import { key, listOf, MAPPING, optional, paths, text, withUnit } from "./keys.ts";
import type { CheckSettings } from "./schema.ts";

const EXCLUSION = 'a list of two or more patterns, such as ["alu/*", "fpu/*"]';

export const timing = z.strictObject(
  {
    liberty: key("Liberty files of one process and temperature, at two or more voltages.", paths()),
    design: optional("The logic, as structural Verilog or as a .bench file.", text("a path")),
    paths: optional("In place of design: OpenSTA's report_checks, in text or JSON.", text("a path")),
    taps: optional("A CSV file of instance, supply and ground nodes. Default: the netlist's sinks.", text("a path")),
    slew: optional(
      "The slew of the design's inputs and clock: 50ps. Default: none.",
      withUnit("s", "a time such as 50ps"),
    ),
    load: optional("The load on each output: 5fF. Default: none.", withUnit("F", "a capacitance such as 5fF")),
    switching: optional(
      "Whether a gate draws current only while it can switch. Needs a window.",
      z.boolean("true or false"),
    ),
    exclusive: optional(
      "Lists of patterns on loads. In each list, the loads of at most one pattern carry current.",
      listOf(z.array(text(EXCLUSION), EXCLUSION).check(z.minLength(2, EXCLUSION)), "list"),
    ),
  },
  MAPPING,
);

export type TimingSettings = z.output<typeof timing>;

/** The files that a check names, as it spells them. */
export function timingFiles({ timing }: Pick<CheckSettings, "timing">): string[] {
  return timing ? [...timing.liberty, timing.design, timing.paths, timing.taps].flatMap((name) => name ?? []) : [];
}

export function timingConflicts({ analysis, timing, step, window, measure }: CheckSettings, locate: Locate): Problem[] {
  const problems: Problem[] = [];
  const add = (code: string, path: string[], message: string, hint: string): void => {
    problems.push({ code, message, hint, ...locate(...path) });
  };
  if (analysis !== "timing") {
    if (timing) add("bad-value", ["timing"], `"timing" has no effect on a ${analysis} check.`, "Use analysis: timing.");
    return problems;
  }
  if (!timing) {
    add("missing-key", ["analysis"], 'The check needs "timing".', 'Add "timing", with liberty and design or paths.');
    return problems;
  }
  if (!timing.design === !timing.paths) {
    const message = '"timing" needs one of "design" and "paths".';
    add(timing.design ? "bad-value" : "missing-key", ["timing"], message, "Give a netlist, or a path report.");
  }
  for (const name of ["slew", "load", "switching"] as const) {
    if (!timing.paths || !timing[name]) continue;
    add("bad-value", ["timing", name], `"${name}" does not apply to a path report.`, 'Remove it, or use "design".');
  }
  if (measure !== "peak") add("bad-value", ["measure"], "A timing check has no measure to choose.", "Remove it.");
  const steps = typeof window === "number" && step !== undefined ? window / step : Number.NaN;
  if (step === undefined && window === undefined) {
    const hint = "Add step and window, such as 20ps and two periods.";
    if (timing.switching) add("missing-key", ["timing", "switching"], "Switching windows need the grid in time.", hint);
  } else if (!(steps >= 0.5 && Math.abs(steps - Math.round(steps)) <= 1e-6)) {
    const message = 'A timing check in time needs a "step", and a "window" that is a whole number of them.';
    add("bad-value", [window ? "window" : "step"], message, "Give both, or neither for a DC check.");
  }
  return problems;
}
