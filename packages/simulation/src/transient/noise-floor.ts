/** A jump seldom holds more than this share of a solve's worst rounding, as successive solves round alike. */
const USUAL = 1 / 8;
/** Where it held more, each later step keeps this share of the allowance. After so many such times, it keeps it all. */
const [KEPT, PATIENCE] = [0.9, 8];

/**
 * How much of a step's error to put down to rounding, which shorter steps only make worse. It steers the step's length, and
 * takes nothing from the error that is reported.
 */
export class NoiseFloor {
  private factor = USUAL;
  private found = 0;
  /** The last try, if all its error may have been rounding. */
  private suspect: { readonly start: number; readonly error: number } | undefined;

  /** `most` is the largest multiple of a solve's rounding that a step can hold. */
  constructor(private readonly most: number) {}

  /** Takes each try in turn. An error counts as rounding if a second, shorter try did not lower it, or there can be none. */
  of(start: number, error: number, rounding: number, isShortest: boolean): number {
    const { suspect, most } = this;
    const persists = suspect?.start === start && error > suspect.error / 4;
    if (persists) this.found++;
    this.factor = persists || isShortest || this.found >= PATIENCE ? most : Math.max(USUAL, KEPT * this.factor);
    this.suspect = error < most * rounding ? { start, error } : undefined;
    return this.factor * rounding;
  }
}
