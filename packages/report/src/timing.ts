// What every format says of a timing check.
import { type CheckResult, scaleOf } from "@gridgate/results";
import { figures } from "./figures.ts";
import { grouped } from "./text.ts";

/** The first `names` columns hold a user's text, and the rest hold numbers. */
export interface TimingTable {
  readonly header: readonly string[];
  readonly rows: readonly string[][];
  readonly names: number;
}

export interface TimingView {
  /** The three delays side by side, the critical path, and the loads that cost it most. Empty ones are left out. */
  readonly tables: readonly TimingTable[];
  readonly note: string;
}

/** A path of more than `maxSteps` pins keeps those that lose the most time. */
export function timingView({ timing, worst: [worst] }: CheckResult, maxSteps: number): TimingView | undefined {
  if (!timing || !worst) return undefined;
  const { nominal, allLow, loss, mismatch, path, loads } = timing;
  const { size, label } = scaleOf("s", nominal);
  const whole = (seconds: number): string => `${(seconds / size).toPrecision(4)} ${label}`;
  const part = (seconds: number, digits = 1): string => `${(1e12 * seconds).toFixed(digits)} ps`;
  const lost = ({ delay, nominal }: (typeof path)[number]): number => Math.abs(delay - nominal);
  const kept = new Set(path.toSorted((a, b) => lost(b) - lost(a)).slice(0, maxSteps));
  const title =
    kept.size < path.length ? `Critical path: ${kept.size} of ${grouped(path.length)} pins` : "Critical path";
  const tables: TimingTable[] = [
    {
      header: ["Nominal delay", `All cells ${Number((1e3 * loss).toPrecision(3))} mV low`, "Grid-aware delay"],
      rows: [[whole(nominal), whole(allLow), figures(worst).noise]],
      names: 0,
    },
    {
      header: [title, "Cell", "Edge", "Supply", "Nominal", "In the witness"],
      rows: path
        .filter((step) => kept.has(step))
        .map(({ pin, cell, edge, volts, nominal, delay }) => [
          pin,
          cell,
          edge,
          `${volts.toFixed(3)} V`,
          part(nominal),
          part(delay),
        ]),
      names: 2,
    },
    {
      header: ["Costliest loads", "Instance", "Current", "Estimated cost"],
      rows: loads.map(({ name, instance = "", amperes, seconds }) => [
        name,
        instance,
        `${Number((1e3 * amperes).toPrecision(3))} mA`,
        `${Number((1e12 * seconds).toPrecision(3))} ps`,
      ]),
      names: 2,
    },
  ];
  return {
    tables: tables.filter(({ rows }) => rows.length > 0),
    note:
      "The bracket holds for the libraries' tables plus an estimate of the mismatch between each cell's rails and its " +
      `driver's, which is ${part(mismatch)} of this path.`,
  };
}
