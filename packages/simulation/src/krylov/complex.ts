export interface Complex {
  readonly re: number;
  readonly im: number;
}

export const ZERO: Complex = { re: 0, im: 0 };

export function magnitude({ re, im }: Complex): number {
  return Math.sqrt(re * re + im * im);
}

export function times(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

export function over(a: Complex, b: Complex): Complex {
  const scale = 1 / (b.re * b.re + b.im * b.im);
  return { re: scale * (a.re * b.re + a.im * b.im), im: scale * (a.im * b.re - a.re * b.im) };
}

/** `real + scale * a`. */
export function affine(real: number, scale: number, a: Complex): Complex {
  return { re: real + scale * a.re, im: scale * a.im };
}

/** `start * exp(-rate * time)`. */
export function decayed(start: Complex, rate: Complex, time: number): Complex {
  const size = Math.exp(-rate.re * time);
  if (rate.im === 0 || size === 0) return affine(0, size, start);
  return times(start, { re: size * Math.cos(rate.im * time), im: -size * Math.sin(rate.im * time) });
}
