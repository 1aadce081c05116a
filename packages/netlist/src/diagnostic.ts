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
