export type Unit = "A" | "W" | "V" | "m";

export interface WrittenNumber {
  /** With a point for its decimal mark. */
  readonly digits: string;
  readonly exponent: number;
  readonly suffix: string;
  readonly mark?: string;
  /** The mark could as well separate thousands, as in `1,250`. */
  readonly doubtful: boolean;
}

const NUMBER = /^([+-]?(?:\d+(?:\.\d*|,\d+)?|[.,]\d+))(?:e([+-]?\d{1,3}))?\s*(\p{L}*)$/iu;
const THOUSANDS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

/** Case is ignored, as in SPICE: no chip draws megawatts. */
const PREFIXES: Readonly<Record<string, number>> = { "": 0, m: -3, u: -6, µ: -6, μ: -6, n: -9, p: -12, f: -15 };
const UNIT_NAMES: Readonly<Record<Unit, RegExp>> = {
  A: /a(?:mp(?:ere)?s?)?$/,
  W: /w(?:atts?)?$/,
  V: /v(?:olts?)?$/,
  m: /m$/,
};

export function readNumber(cell: string): WrittenNumber | undefined {
  const match = NUMBER.exec(cell.replace(/[\u2212\u2013]/g, "-"));
  if (!match) return undefined;
  const [, digits, exponent, suffix] = match;
  return {
    digits: digits.replace(",", "."),
    exponent: Number(exponent ?? 0),
    suffix,
    mark: /[.,]/.exec(digits)?.[0],
    doubtful: exponent === undefined && THOUSANDS.test(digits),
  };
}

/** The power of ten that a unit such as `mA` stands for, if it is one of this kind. */
export function unitPower(written: string, unit: Unit): number | undefined {
  const name = written.toLowerCase().replace(/^microns?$/, "um");
  const prefix = name.replace(UNIT_NAMES[unit], "");
  return prefix === name ? undefined : prefixPower(prefix);
}

export function prefixPower(written: string): number | undefined {
  const prefix = written.toLowerCase();
  return Object.hasOwn(PREFIXES, prefix) ? PREFIXES[prefix] : undefined;
}
