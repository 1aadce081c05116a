import type { Outcome } from "@gridgate/results";

export const EXIT_CODES: Record<Outcome | "crash", number> = { pass: 0, fail: 1, error: 2, undecided: 3, crash: 70 };
