import { choose } from "./expression.ts";

function roundHalfToEven(x: number): number {
  return Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
}

const FROM_MATH = [
  ...(["sqrt", "exp", "log", "log10", "abs", "floor", "ceil", "pow", "min", "max"] as const),
  ...(["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh"] as const),
];

/** ngspice's built-in functions, less the random ones. Each takes as many arguments as its `length`. */
export const FUNCTIONS = new Map<string, (...operands: number[]) => number>([
  ...FROM_MATH.map((name) => [name, Math[name]] as const),
  ["ln", Math.log],
  ["arctan", Math.atan],
  ["sgn", Math.sign],
  ["int", Math.trunc],
  ["nint", roundHalfToEven],
  ["sqr", (x) => x * x],
  ["pwr", (x, y) => Math.abs(x) ** y],
  ["ternary_fcn", choose],
]);

export const RANDOM_FUNCTIONS = new Set(["gauss", "agauss", "unif", "aunif", "limit"]);
