import type { Circuit } from "@gridgate/netlist";
import type { CheckConfig } from "../config/config.ts";
import type { Circuits, ListLoosening } from "./method.ts";

// What the analyses in time share about `measure`, `step` and `window`.

export const MAX_WINDOW_STEPS = 1e6;

export function isWholeSteps(window: number, step: number): boolean {
  const steps = window / step;
  return steps >= 0.5 && Math.abs(steps - Math.round(steps)) <= 1e-6;
}

export function compareMeasures(past: CheckConfig, now: CheckConfig, list: ListLoosening): void {
  if (past.measure === "peak" && now.measure === "mean") {
    list("analysis", ["measure"], "The noise's mean is now limited in place of its peak.");
  } else if (past.measure !== now.measure && (past.measure === "peak" || now.measure === "mean")) {
    list("analysis", ["measure"], `The ${now.measure} is now limited in place of the ${past.measure}.`);
  }
}

/** A longer step rules out the faster edges of the currents. */
export function compareSteps({ step: was = 0 }: CheckConfig, { step = 0 }: CheckConfig, list: ListLoosening): void {
  if (step > was) list("window", ["step"], `The step rose from ${shownTime(was)} to ${shownTime(step)}.`);
}

/** A shorter window covers less. A longer one dilutes a mean. */
export function compareWindows(past: CheckConfig, now: CheckConfig, list: ListLoosening, decks: Circuits): void {
  const spanOf = ({ window }: CheckConfig, deck: Circuit | undefined): number | undefined =>
    window === "steady" ? Infinity : (window ?? deck?.tran?.stop);
  const [before, after] = [spanOf(past, decks.pastCircuit), spanOf(now, decks.circuit)];
  if (before === undefined || after === undefined) {
    if (past.window !== now.window) list("window", ["window"], "The window is no longer that of the .tran card.");
  } else if (after < before || (after > before && now.measure !== "peak")) {
    list("window", ["window"], `The window changed from ${shownTime(before)} to ${shownTime(after)}.`);
  }
}

function shownTime(seconds: number): string {
  if (seconds === Infinity) return "steady";
  const [scale, unit] = seconds < 1e-9 ? [1e12, "ps"] : [1e9, "ns"];
  return `${Number((scale * seconds).toPrecision(9))} ${unit}`;
}
