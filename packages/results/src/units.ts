/** The SI unit that a metric's values have in files. */
export type Unit = "V" | "A" | "A/m2" | "s";

/** A size, in SI units, that people count in. */
export interface Scale {
  readonly size: number;
  readonly label: string;
}

export const YEAR = 365.25 * 86400;

const SCALES: Record<Unit, Readonly<Record<string, number>>> = {
  V: { mV: 1e-3, V: 1 },
  A: { nA: 1e-9, µA: 1e-6, mA: 1e-3, A: 1 },
  "A/m2": { "µA/µm²": 1e6, "mA/µm²": 1e9 },
  s: { ps: 1e-12, ns: 1e-9, µs: 1e-6, ms: 1e-3, s: 1, h: 3600, days: 86400, years: YEAR },
};

/** The largest scale that `value` fills, or else the smallest. */
export function scaleOf(unit: Unit, value: number): Scale {
  const scales = Object.entries(SCALES[unit]);
  const [label, size] = scales.findLast(([, size]) => size <= Math.abs(value)) ?? scales[0];
  return { size, label };
}

/** Such as `12.5 mA`. It rounds to nearest, so it is not for bounds. */
export function measured(value: number, unit: Unit, digits = 3): string {
  const { size, label } = scaleOf(unit, value);
  return `${Number((value / size).toPrecision(digits))} ${label}`;
}

export function millivolts(volts: number): string {
  return measured(volts, "V");
}

/** A share such as `99.9%`, with every digit that a setting can have. */
export function percent(share: number, digits = 9): string {
  return `${Number((100 * share).toPrecision(digits))}%`;
}

const PREFIXES = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];

/** The power of 1000 that suits `value`, and its prefix. */
export function scaleFor(value: number): { readonly factor: number; readonly prefix: string } {
  const power = value ? Math.min(4, Math.max(-5, Math.floor(Math.log10(Math.abs(value)) / 3))) : 0;
  return { factor: 1000 ** power, prefix: PREFIXES[power + 5] };
}

/** Such as `12.5 mA`. It rounds to nearest, so it is not for bounds. */
export function prefixed(value: number, unit: string, digits = 4): string {
  const { factor, prefix } = scaleFor(Number(value.toPrecision(digits)));
  return `${Number((value / factor).toPrecision(digits))} ${prefix}${unit}`;
}

export function signed(value: number, unit: string, digits?: number): string {
  return `${value > 0 ? "+" : ""}${prefixed(value, unit, digits)}`;
}

/** Rounded up, in a form that `timeout` takes: `40s`, `12min` or `3h`. */
export function roughTime(seconds: number): string {
  const [unit, size] = seconds < 120 ? ["s", 1] : seconds < 7200 ? ["min", 60] : ["h", 3600];
  return `${Math.max(1, Math.ceil(seconds / size))}${unit}`;
}
