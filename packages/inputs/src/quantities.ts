import { type Unit, YEAR } from "@gridgate/results";

/** An absolute value in SI units, or a fraction of something that only the netlist can tell. */
export interface Amount {
  readonly value: number;
  readonly relative: boolean;
}

/** The units that a config may hold. */
export type InputUnit = Unit | "m" | "ohm" | "W" | "F";

/** A capital M is left out: SPICE reads it as milli and SI as mega. */
const PREFIX_EXPONENT: Record<string, number> = { "": 0, k: 3, m: -3, u: -6, µ: -6, μ: -6, n: -9, p: -12, f: -15 };
/** Suffixes that are not a prefix and the unit. */
const OTHER_SUFFIXES: Partial<Record<InputUnit, Record<string, number>>> = {
  s: { min: 60, h: 3600, y: YEAR, years: YEAR },
  "A/m2": { "A/m2": 1, "A/cm2": 1e4, "MA/cm2": 1e10, "uA/um2": 1e6, "mA/um2": 1e9, "A/um2": 1e12 },
};
const QUANTITY = /^\+?(\d+(?:\.\d*)?|\.\d+)(?!\d)(?:[eE]([+-]?\d{1,3}))?\s*(\S*)$/;

/** Reads `5%`, `40mV`, `40 mV`, `10min` or a bare number of SI units. Nothing negative is a quantity. */
export function parseAmount(input: string | number, unit: InputUnit | undefined): Amount | undefined {
  const match = QUANTITY.exec(String(input).trim());
  if (!match) return undefined;
  const [, digits, exponent = "0", suffix] = match;
  const scaled = (shift: number, relative = false, factor = 1): Amount | undefined => {
    const value = factor * Number(`${digits}e${Number(exponent) + shift}`);
    return Number.isFinite(value) ? { value, relative } : undefined;
  };
  if (suffix === "%") return scaled(-2, true);
  if (suffix === "") return scaled(0);
  if (unit === undefined) return undefined;
  const [others, plain] = [OTHER_SUFFIXES[unit] ?? {}, suffix.replace(/[µμ]/g, "u").replace("²", "2")];
  if (Object.hasOwn(others, plain)) return scaled(0, false, others[plain]);
  const prefix = suffix.slice(0, -unit.length);
  const hasUnit = suffix.slice(-unit.length).toLowerCase() === unit.toLowerCase();
  return hasUnit && Object.hasOwn(PREFIX_EXPONENT, prefix) ? scaled(PREFIX_EXPONENT[prefix]) : undefined;
}

export function resolveAmount({ value, relative }: Amount, whole: number): number {
  return relative ? value * whole : value;
}
