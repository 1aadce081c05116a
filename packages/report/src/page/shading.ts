import { LEAST_LIMIT, percent, prefixed, signed, usage } from "@gridgate/results";
import { changeSeverity, FAIL, isRegression, type Marks, noiseSeverity, PASS, TIGHT_SHARE, WAIVED } from "./data.ts";

export type View = "upper" | "lower" | "change";
export type Rgb = readonly [number, number, number];

/** A ramp of colours, or a single one, and what it stands for. */
export interface Key {
  readonly label: string;
  readonly colors: readonly Rgb[];
  readonly ends?: readonly [string, string];
}

/** How one view draws the marks. */
export interface Shading {
  /** More severe marks are drawn on top. */
  severity(mark: number): number;
  color(mark: number): Rgb;
  /** Whether the bracket is wide, so that the colour shows only a bound. */
  isLoose(mark: number): boolean;
  /** A character that shows a large mark's verdict without relying on colour. */
  symbol(mark: number): string;
  readonly keys: readonly Key[];
}

// Blue against yellow and red, and light against dark, survive the common kinds of colour blindness.
const PASSING: Rgb[] = [
  [214, 235, 240],
  [112, 183, 212],
  [33, 92, 163],
];
const FAILING: Rgb[] = [
  [244, 109, 55],
  [208, 42, 28],
  [122, 6, 22],
];
const UNDECIDED_COLOR: Rgb = [247, 208, 56];
const NEUTRAL: Rgb = [140, 140, 140];
/** Green to purple, so that a change is not taken for a verdict. */
const DIVERGING: Rgb[] = [
  [27, 110, 55],
  [140, 205, 140],
  [234, 234, 232],
  [184, 146, 202],
  [92, 20, 120],
];
const SYMBOLS = ["", "w", "?", "×"];

/** Values that are not `inVolts` are labelled as shares of their limits. */
export function shadingOf(view: View, marks: Marks, shown: Uint32Array, inVolts: boolean): Shading {
  return view === "change" ? changeShading(marks, shown, inVolts) : noiseShading(marks, marks[view], shown, inVolts);
}

export function isTight(lower: number, upper: number, limit: number): boolean {
  return lower === upper || upper - lower <= TIGHT_SHARE * limit;
}

/** The verdict picks the ramp, so a node that is not proved never has a passing colour, whatever its value. */
function noiseShading(
  { lower, upper, limit, verdict }: Marks,
  volts: Float64Array,
  shown: Uint32Array,
  inVolts: boolean,
): Shading {
  const share = (mark: number): number => usage(volts[mark], limit[mark]);
  const groups = SYMBOLS.map((_, code) => shown.filter((mark) => verdict[mark] === code));
  const [passing, failing] = [rangeOf(groups[PASS], share), rangeOf(groups[FAIL], share)];
  const oneLimit = inVolts && shown.every((mark) => limit[mark] === limit[shown[0]]);
  const label = (value: number): string =>
    oneLimit ? prefixed(value * Math.max(limit[shown[0]], LEAST_LIMIT), "V") : `${percent(value, 3)} of limit`;
  const ends = ([low, high]: Range): Key["ends"] => (low <= high ? [label(low), label(high)] : undefined);
  const keys: Key[] = [
    { label: "pass", colors: PASSING, ends: ends(passing) },
    { label: "w waived", colors: [NEUTRAL] },
    { label: "? undecided", colors: [UNDECIDED_COLOR] },
    { label: "× fail", colors: FAILING, ends: ends(failing) },
  ];
  return {
    severity: (mark) => noiseSeverity(verdict[mark], volts[mark], limit[mark]),
    color(mark): Rgb {
      if (verdict[mark] === PASS) return along(PASSING, passing, share(mark));
      if (verdict[mark] === FAIL) return along(FAILING, failing, share(mark));
      return verdict[mark] === WAIVED ? NEUTRAL : UNDECIDED_COLOR;
    },
    isLoose: (mark) => !isTight(lower[mark], upper[mark], limit[mark]),
    symbol: (mark) => SYMBOLS[verdict[mark]],
    keys: keys.filter((_, code) => groups[code].length > 0),
  };
}

function changeShading(marks: Marks, shown: Uint32Array, inVolts: boolean): Shading {
  const { lower, upper, limit, lowerBefore, upperBefore, change, verdict } = marks;
  const rise = (mark: number): number => (upper[mark] - upperBefore[mark]) / (inVolts ? 1 : limit[mark]);
  const label = (value: number): string =>
    inVolts ? signed(value, "V", 3) : `${value > 0 ? "+" : ""}${percent(value, 3)} of limit`;
  const reach = Math.max(1e-6, rangeOf(shown, (mark) => Math.abs(rise(mark)))[1]);
  const keys: Key[] = [{ label: "change in upper bound", colors: DIVERGING, ends: [label(-reach), label(reach)] }];
  if (shown.some((mark) => !Number.isFinite(rise(mark))))
    keys.push({ label: "no bound to compare", colors: [NEUTRAL] });
  return {
    // A mark with nothing to compare hides no other, unless it is a regression.
    severity: (mark) =>
      changeSeverity(change[mark], Number.isFinite(rise(mark)) || isRegression(change[mark]) ? rise(mark) : -Infinity),
    color: (mark) => (Number.isFinite(rise(mark)) ? along(DIVERGING, [-reach, reach], rise(mark)) : NEUTRAL),
    isLoose: (mark) =>
      !isTight(lower[mark], upper[mark], limit[mark]) || !isTight(lowerBefore[mark], upperBefore[mark], limit[mark]),
    symbol: (mark) => SYMBOLS[verdict[mark]],
    keys,
  };
}

type Range = readonly [low: number, high: number];

/** Of the finite values. */
function rangeOf(marks: Uint32Array, value: (mark: number) => number): Range {
  let [low, high] = [Infinity, -Infinity];
  for (const mark of marks) {
    const at = value(mark);
    if (!Number.isFinite(at)) continue;
    low = Math.min(low, at);
    high = Math.max(high, at);
  }
  return [low, high];
}

function along(colors: readonly Rgb[], [low, high]: Range, value: number): Rgb {
  const position = (colors.length - 1) * (high > low ? Math.min(1, (value - low) / (high - low)) : 0.5);
  const index = Math.min(colors.length - 2, Math.floor(position));
  const mixed = (channel: number): number =>
    Math.round(colors[index][channel] + (position - index) * (colors[index + 1][channel] - colors[index][channel]));
  return [mixed(0), mixed(1), mixed(2)];
}
