/** A step's jump seldom holds more than this share of a solve's rounding, as successive solves round alike. */
const USUAL = 1 / 8;
/** A raised allowance shrinks by the first factor at each step. Once raised the second number of times, it stays up. */
const [KEPT, PATIENCE] = [0.9, 8];

/**
 * Estimates how much of a step's error is rounding, which shorter steps only make worse. The estimate steers the step's
 * length. It is never subtracted from the reported error.
 */
export class NoiseFloor {
  private factor = USUAL;
  private found = 0;
  /** The last try, if all its error may have been rounding. */
  private suspect: { readonly start: number; readonly error: number } | undefined;

  /** `most` is the largest multiple of a solve's rounding that a step can hold. */
  constructor(private readonly most: number) {}

  /** Called for each attempt. An error is rounding if a shorter retry did not lower it, or no retry is possible. */
  of(start: number, error: number, rounding: number, isShortest: boolean): number {
    const { suspect, most } = this;
    const persists = suspect?.start === start && error > suspect.error / 4;
    if (persists) this.found++;
    this.factor = persists || isShortest || this.found >= PATIENCE ? most : Math.max(USUAL, KEPT * this.factor);
    this.suspect = error < most * rounding ? { start, error } : undefined;
    return this.factor * rounding;
  }
}
