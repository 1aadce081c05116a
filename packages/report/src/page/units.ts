const PREFIXES = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];

/** The power of 1000 that suits `value`, and its prefix. */
export function scaleFor(value: number): { readonly factor: number; readonly prefix: string } {
  const power = value ? Math.min(4, Math.max(-5, Math.floor(Math.log10(Math.abs(value)) / 3))) : 0;
  return { factor: 1000 ** power, prefix: PREFIXES[power + 5] };
}

/** Such as `12.5 mA`. It rounds to nearest, so it is not for bounds. */
export function quantity(value: number, unit: string, digits = 4): string {
  const { factor, prefix } = scaleFor(Number(value.toPrecision(digits)));
  return `${Number((value / factor).toPrecision(digits))} ${prefix}${unit}`;
}

export function signed(value: number, unit: string, digits?: number): string {
  return `${value > 0 ? "+" : ""}${quantity(value, unit, digits)}`;
}
