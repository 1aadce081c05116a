/** An absolute value in SI units, or a fraction of something that only the netlist can tell. */
export interface Amount {
  readonly value: number;
  readonly relative: boolean;
}

export type Unit = "V" | "A" | "s";

/** A capital M is left out: SPICE reads it as milli and SI as mega. */
const PREFIX_EXPONENT: Record<string, number> = { "": 0, k: 3, m: -3, u: -6, µ: -6, μ: -6, n: -9, p: -12, f: -15 };
const LONG_TIMES: Record<string, number> = { min: 60, h: 3600 };
const QUANTITY = /^\+?(\d+\.?\d*|\.\d+)(?:[eE]([+-]?\d{1,3}))?\s*(\S*)$/;

/** Reads `5%`, `40mV`, `40 mV`, `10min` or a bare number of SI units. Nothing negative is a quantity. */
export function parseAmount(input: string | number, unit: Unit | undefined): Amount | undefined {
  const match = QUANTITY.exec(String(input).trim());
  if (!match) return undefined;
  const [, digits, exponent = "0", suffix] = match;
  const scaled = (shift: number, relative = false, factor = 1): Amount | undefined => {
    const value = factor * Number(`${digits}e${Number(exponent) + shift}`);
    return Number.isFinite(value) ? { value, relative } : undefined;
  };
  if (suffix === "%") return scaled(-2, true);
  if (suffix === "") return scaled(0);
  if (unit === "s" && Object.hasOwn(LONG_TIMES, suffix)) return scaled(0, false, LONG_TIMES[suffix]);
  const prefix = suffix.slice(0, -1);
  const hasUnit = unit !== undefined && suffix.slice(-1).toLowerCase() === unit.toLowerCase();
  return hasUnit && Object.hasOwn(PREFIX_EXPONENT, prefix) ? scaled(PREFIX_EXPONENT[prefix]) : undefined;
}

export function resolveAmount({ value, relative }: Amount, whole: number): number {
  return relative ? value * whole : value;
}

export function millivolts(volts: number): string {
  return `${Number((1e3 * volts).toPrecision(3))} mV`;
}
