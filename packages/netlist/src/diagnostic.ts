/** Something to tell the user about their input. */
export interface Diagnostic {
  readonly severity: "error" | "warning" | "note";
  /** Stable and kebab-case, such as `negative-resistance`. */
  readonly code: string;
  /** The cause, in a sentence. */
  readonly message: string;
  /** What to do about it. */
  readonly hint?: string;
  readonly file?: string;
  readonly line?: number;
  /** The offending line's text. */
  readonly excerpt?: string;
  /** How many of this kind the diagnostic stands for, if more than one. */
  readonly count?: number;
}

export type Problem = Omit<Diagnostic, "severity">;

/** Input that the user has to correct. Anything else that is thrown is a bug. */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly diagnostics: readonly Diagnostic[];

  constructor(first: Problem, ...others: Problem[]) {
    const place = [first.file, first.line].filter((part) => part !== undefined).join(":");
    super(place ? `${place}: ${first.message}` : first.message);
    this.diagnostics = [first, ...others].map((problem) => ({ ...problem, severity: "error" }));
  }
}

const MOST_LISTED = 5;

/** Where more than a few problems share a code, the first stands for them all, with their count. */
export function collapsed<Item extends Problem>(problems: readonly Item[]): Item[] {
  const kinds = new Map<string, { first: Item; entries: number; count: number }>();
  for (const problem of problems) {
    const kind = kinds.get(problem.code) ?? { first: problem, entries: 0, count: 0 };
    kind.entries++;
    kind.count += problem.count ?? 1;
    kinds.set(problem.code, kind);
  }
  return problems.flatMap((problem) => {
    const kind = kinds.get(problem.code);
    if (!kind || kind.entries <= MOST_LISTED) return [problem];
    return problem === kind.first ? [{ ...problem, count: kind.count }] : [];
  });
}
