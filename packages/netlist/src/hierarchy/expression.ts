import { formatBytes, LIMITS } from "../limits.ts";
import { quoted, refuse } from "../problems.ts";
import { parseValue } from "../value.ts";

type Operation = (...operands: number[]) => number;

/** An expression in postfix order, so that evaluating it needs no recursion. */
export type Step =
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "operator"; readonly operands: number; readonly apply: Operation }
  | { readonly kind: "call"; readonly operands: number; readonly name: string };

const SIGN_PRECEDENCE = 7;

/** As in ngspice, powers group from the left, bind tighter than a sign, and take the base's magnitude. */
const BINARY = new Map<string, readonly [precedence: number, apply: Operation]>([
  ["||", [1, (x, y) => Number(x !== 0 || y !== 0)]],
  ["&&", [2, (x, y) => Number(x !== 0 && y !== 0)]],
  ["==", [3, (x, y) => Number(x === y)]],
  ["!=", [3, (x, y) => Number(x !== y)]],
  ["<>", [3, (x, y) => Number(x !== y)]],
  ["<", [4, (x, y) => Number(x < y)]],
  ["<=", [4, (x, y) => Number(x <= y)]],
  [">", [4, (x, y) => Number(x > y)]],
  [">=", [4, (x, y) => Number(x >= y)]],
  ["+", [5, (x, y) => x + y]],
  ["-", [5, (x, y) => x - y]],
  ["*", [6, (x, y) => x * y]],
  ["/", [6, (x, y) => x / y]],
  ["%", [6, (x, y) => x % y]],
  ["\\", [6, (x, y) => Math.trunc(x / y)]],
  ["**", [8, (x, y) => Math.abs(x) ** y]],
  ["^", [8, (x, y) => Math.abs(x) ** y]],
]);
const UNARY = new Map<string, Operation>([
  ["-", (x) => 0 - x],
  ["+", (x) => x],
  ["!", (x) => Number(x === 0)],
]);
const CLOSING = new Map([
  ["(", ")"],
  ["{", "}"],
  ["'", "'"],
  ['"', '"'],
]);
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?[a-z\u00b5\u03bc]*|[a-z_][\w.]*|\*\*|[=!<>]=|<>|&&|\|\||\S/g;

export function choose(condition: number, then: number, otherwise: number): number {
  return condition !== 0 ? then : otherwise;
}

/** Precedence climbing. */
class Compiler {
  readonly steps: Step[] = [];
  private readonly tokens: string[];
  private next = 0;
  private depth = 0;

  constructor(private readonly text: string) {
    this.tokens = text.toLowerCase().match(TOKEN) ?? [];
    this.conditional();
    if (this.next < this.tokens.length) this.unexpected();
  }

  private unexpected(): never {
    const token = this.tokens[this.next];
    if (token === "," && /\d,\d/.test(this.text)) refuseDecimalComma(this.text);
    const fault = token === undefined ? "ends too soon" : `has an unexpected ${quoted(token)}`;
    return refuse("bad-expression", `The expression ${quoted(this.text)} ${fault}.`);
  }

  private take(token: string): boolean {
    const found = this.tokens[this.next] === token;
    if (found) this.next++;
    return found;
  }

  private expect(token: string): void {
    if (!this.take(token)) this.unexpected();
  }

  private nested(compilePart: () => void): void {
    if (++this.depth > LIMITS.expressionDepth) {
      refuse("expression-limit", `An expression is nested more than ${LIMITS.expressionDepth} deep.`);
    }
    compilePart();
    this.depth--;
  }

  private conditional(): void {
    this.nested(() => {
      this.binary(0);
      if (!this.take("?")) return;
      this.conditional();
      this.expect(":");
      this.conditional();
      this.steps.push({ kind: "operator", operands: 3, apply: choose });
    });
  }

  /** An operand, with the operators after it that bind tighter than `floor`. */
  private binary(floor: number): void {
    this.operand(floor);
    for (;;) {
      const operator = BINARY.get(this.tokens[this.next]);
      if (!operator || operator[0] <= floor) return;
      this.next++;
      this.binary(operator[0]);
      this.steps.push({ kind: "operator", operands: 2, apply: operator[1] });
    }
  }

  private operand(floor: number): void {
    const token = this.tokens[this.next] ?? "";
    const sign = UNARY.get(token);
    const closing = CLOSING.get(token);
    const value = /^[\d.]/.test(token) ? parseValue(token) : Number.NaN;
    if (!sign && !closing && Number.isNaN(value) && !/^[a-z_]/.test(token)) this.unexpected();
    this.next++;
    if (sign) {
      this.nested(() => this.binary(Math.max(floor, SIGN_PRECEDENCE)));
      this.steps.push({ kind: "operator", operands: 1, apply: sign });
    } else if (closing) {
      this.conditional();
      this.expect(closing);
    } else if (!Number.isNaN(value)) this.steps.push({ kind: "number", value });
    else if (this.take("(")) this.call(token);
    else this.steps.push({ kind: "name", name: token });
  }

  private call(name: string): void {
    let operands = 0;
    for (; !this.take(")"); operands++) {
      if (operands > 0) this.expect(",");
      this.conditional();
    }
    this.steps.push({ kind: "call", operands, name });
  }
}

export function refuseDecimalComma(text: string): never {
  return refuse(
    "decimal-comma",
    `${quoted(text)} seems to use a comma as its decimal mark, but in SPICE a comma separates values.`,
    "Write 1.5, not 1,5, and no thousands separators. If they are two values, put a space after the comma.",
  );
}

export function compile(text: string): readonly Step[] {
  if (text.length > LIMITS.expressionBytes) {
    refuse("expression-limit", `An expression is longer than ${formatBytes(LIMITS.expressionBytes)}.`);
  }
  return new Compiler(text).steps;
}
