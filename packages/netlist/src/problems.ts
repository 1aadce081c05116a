import { type Diagnostic, InputError, type Problem } from "./diagnostic.ts";
import { formatCount, LIMITS } from "./limits.ts";

export type Place = Pick<Problem, "file" | "line" | "excerpt">;

/** A fault in the input, thrown by code that does not know the place. Not an `Error`: stack traces are slow. */
export class Refusal {
  readonly problem: Problem;

  constructor(code: string, message: string, hint?: Hint) {
    this.problem = problemOf(code, message, hint);
  }
}

/** A costly hint is given as a function. It is called only for the first problem of its kind, which alone is shown. */
type Hint = string | (() => string | undefined);

function problemOf(code: string, message: string, hint?: Hint): Problem {
  if (typeof hint !== "function") return hint === undefined ? { code, message } : { code, message, hint };
  return {
    code,
    message,
    get hint(): string | undefined {
      return hint();
    },
  };
}

export function refuse(code: string, message: string, hint?: Hint): never {
  throw new Refusal(code, message, hint);
}

/** Turns a refusal into an `InputError` at `place`; anything else is returned as it is. */
export function placed(thrown: unknown, place: Place): unknown {
  return thrown instanceof Refusal ? new InputError({ ...thrown.problem, ...place }) : thrown;
}

/** Input text made fit for a message: short, and free of control characters. */
export function clipped(text: string, length = 120): string {
  const short = text.length > length ? `${text.slice(0, length)}...` : text;
  return short.replace(/\p{Cc}/gu, " ");
}

const EXCERPT_LENGTH = 200;

/** The start of a line of UTF-8, fit to be shown under a message. */
export function excerptOf(bytes: Buffer, start: number, end: number): string {
  return clipped(bytes.toString("utf8", start, Math.min(end, start + 4 * EXCERPT_LENGTH)), EXCERPT_LENGTH);
}

export function quoted(text: string): string {
  return `"${clipped(text)}"`;
}

export function didYouMean(names: readonly string[]): string | undefined {
  return names.length > 0 ? `Did you mean ${names.map(quoted).join(" or ")}?` : undefined;
}

/** Gathers diagnostics, keeping the first of each code and a count of the rest. */
export class Problems {
  private readonly byCode = new Map<string, { first: Diagnostic; count: number }>();
  private errorCount = 0;

  /** `place` is called only for the first of a kind. */
  add(severity: Diagnostic["severity"], problem: Problem, place?: () => Place): void {
    const key = `${severity} ${problem.code}`;
    const known = this.byCode.get(key);
    if (known) known.count++;
    else this.byCode.set(key, { first: { severity, ...problem, ...place?.() }, count: 1 });
    if (severity === "error" && ++this.errorCount >= LIMITS.errors) {
      throw new InputError({
        code: "too-many-errors",
        message: `Reading stopped after ${formatCount(LIMITS.errors)} errors.`,
      });
    }
  }

  list(): Diagnostic[] {
    return [...this.byCode.values()].map(({ first, count }) => (count > 1 ? { ...first, count } : first));
  }

  /** Throws the errors so far, if there are any. */
  throwErrors(): void {
    const [first, ...others] = this.errors();
    if (first) throw new InputError(first, ...others);
  }

  /** Puts the errors so far ahead of one that ended the reading. */
  before(thrown: unknown): unknown {
    if (!(thrown instanceof InputError)) return thrown;
    const [first, ...others] = [...this.errors(), ...thrown.diagnostics];
    return new InputError(first, ...others);
  }

  private errors(): Diagnostic[] {
    return this.list().filter((diagnostic) => diagnostic.severity === "error");
  }
}
