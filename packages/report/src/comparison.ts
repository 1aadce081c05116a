import type { Change, Comparison, Edit, HotSpot, Loosening, Result, Unit } from "@gridgate/results";
import { CHANGES, looseningOutcome, METRIC_RULES, prefixed, scaleOf } from "@gridgate/results";
import { counted, grouped, printable, type Quote } from "./text.ts";

const UNITS: Record<Edit["kind"], string> = {
  resistor: "Ω",
  capacitor: "F",
  inductor: "H",
  coupling: "",
  load: "A",
  pad: "V",
  short: "V",
};

/** Such as `Regressions against main: 12 new, 3 fixed; 1 setting loosened`. */
export function regressions({ baseline, grids }: Result, quote: Quote = printable): string {
  if (!baseline) return "There is no baseline to compare with";
  const comparisons = grids.flatMap((grid) => grid.checks.flatMap((check) => check.comparison ?? []));
  const counts = tally((change) => comparisons.reduce((sum, { changes }) => sum + changes[change], 0));
  const lead = {
    pass: "No regression against",
    fail: "Regressions against",
    undecided: "Regressions not ruled out against",
    error: comparisons.length > 0 ? "Only partly compared with" : "Not compared with",
  }[baseline.verdict];
  const loosened = baseline.loosened.length > 0 ? `; ${counted(baseline.loosened.length, "setting")} loosened` : "";
  return `${lead} ${quote(baseline.source)}${counts && `: ${counts}`}${loosened}`;
}

/** Such as `12 new, 3 fixed; margin +2.10 mV → -3.40 mV (-5.50 mV)`. */
export function changesText({ matched, changes, margin: { before, after, metric } }: Comparison): string {
  const counts = tally((change) => changes[change]) || "no node changed its verdict";
  if (!matched) return `${counts}; the baseline has no result for this check`;
  const unit = metric ? METRIC_RULES[metric].unit : "V";
  const shown = (value: number | null): string => (value === null ? "not proved" : signed(value, unit, Math.floor));
  const step = before === null || after === null ? "" : ` (${signed(after - before, unit, Math.round)})`;
  return `${counts}; margin ${shown(before)} → ${shown(after)}${step}`;
}

function tally(countOf: (change: Change) => number): string {
  return CHANGES.filter((change) => countOf(change) > 0)
    .map((change) => `${grouped(countOf(change))} ${change}`)
    .join(", ");
}

function signed(value: number, unit: Unit, round: (value: number) => number): string {
  if (value > 1e300) return "unlimited";
  const { size, label } = scaleOf(unit, value);
  const rounded = round(Number(((100 * value) / size).toPrecision(12))) / 100;
  return `${rounded < 0 ? "" : "+"}${rounded.toFixed(2)} ${label}`;
}

/** Such as `fail, new`. */
export function spotStatus({ verdict, change }: HotSpot): string {
  return change ? `${verdict}, ${change}` : verdict;
}

export function subjectOf({ grid, check }: Loosening, quote: Quote = printable): string {
  return check === undefined ? quote(grid) : `${quote(grid)} / ${quote(check)}`;
}

/** What follows an element's name, such as `changed from 100 mΩ to 2 Ω`. */
export function editText({ kind, action, before = 0, after = 0 }: Edit): string {
  const [was, now] = [before, after].map((value) => (UNITS[kind] ? prefixed(value, UNITS[kind], 6) : String(value)));
  if (action === "added" || action === "removed") {
    return `${action} (${kind === "short" ? "a short" : action === "added" ? now : was})`;
  }
  if (before === after) return action === "moved" ? "moved" : "has another waveform";
  return `${action === "moved" ? "moved, and changed" : "changed"} from ${was} to ${now}`;
}

/** Two digits and an `about`, so that it cannot be taken for a bound. */
export function estimateText({ estimate }: Edit): string {
  if (estimate === null) return "unknown";
  return `about ${estimate < 0 ? "" : "+"}${Number((1e3 * estimate).toPrecision(2))} mV`;
}

/** Why a run that is to fail on any loosening does. */
export function looseningFailure(result: Result): string | undefined {
  const outcome = looseningOutcome(result);
  if (outcome === "error") return "The baseline is incomplete, so a loosening cannot be ruled out";
  return outcome === "fail"
    ? "This change asks less of the grid than the baseline did, which is not allowed"
    : undefined;
}

export const NOT_COMPARED =
  "Some or all of the baseline could not be had, so this change may ask less of the grid unnoticed";
