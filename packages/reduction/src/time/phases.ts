import TinyQueue from "tinyqueue";

/** An upper bound over an interval of phases: the line from `left` to `right`, raised by `deviation`. */
export interface Chord {
  readonly left: number;
  readonly right: number;
  readonly deviation: number;
}

export interface Term extends Chord {
  readonly index: number;
  /** Whether it is refined however small its deviation. */
  readonly isKept?: boolean;
}

export interface PhaseSearch {
  /** Chords over the phases from 0 to 1: one for each term that can be refined, and one for the sum of the others. */
  readonly terms: readonly Term[];
  readonly settled: Chord;
  /** The total deviation allowed in terms that are no longer refined. */
  readonly slack: number;
  /** The most evaluations of terms to ask of `valuesAt`. */
  readonly effort: number;
  /** A bound on each term at a phase. */
  valuesAt(terms: readonly Term[], phase: number): Promise<number[]>;
  deviationOf(index: number, from: number, to: number): number;
  /** Whether to stop, given the bound over all phases and the highest sum found at any one phase. */
  isOver(upper: number, highest: number): boolean;
}

export interface PhaseBound {
  readonly upper: number;
  /** The highest sum of the terms' bounds at any one phase. */
  readonly highest: number;
  readonly phase: number;
}

interface Interval {
  readonly from: number;
  readonly to: number;
  readonly terms: readonly Term[];
  readonly settled: Chord;
  readonly slack: number;
  readonly upper: number;
}

const NARROWEST = 2 ** -36;

/**
 * An upper bound on a sum of terms over all phases, by branch and bound. Each term is a maximum over currents, so it is
 * convex in the response. On an interval it therefore lies under the line between its ends, plus the response's own
 * deviation from a line. The interval with the highest bound is halved, but only for terms whose deviation matters.
 */
export async function searchPhases(search: PhaseSearch): Promise<PhaseBound> {
  const { valuesAt, deviationOf, isOver } = search;
  let best = { highest: -Infinity, phase: 1 };
  const intervalOf = (from: number, to: number, all: readonly Term[], before: Chord, slack: number): Interval => {
    const whole = sumOf(before, all);
    if (whole.right > best.highest) best = { highest: whole.right, phase: to };
    if (whole.left > best.highest) best = { highest: whole.left, phase: from };
    const terms = all.toSorted((a, b) => Number(!!a.isKept) - Number(!!b.isKept) || a.deviation - b.deviation);
    let [count, spent] = [0, 0];
    while (count < terms.length && !terms[count].isKept && spent + terms[count].deviation < slack / 2)
      spent += terms[count++].deviation;
    const upper = Math.max(whole.left, whole.right) + whole.deviation;
    return { from, to, settled: sumOf(before, terms.splice(0, count)), terms, slack: slack - spent, upper };
  };

  const queue = new TinyQueue(
    [intervalOf(0, 1, search.terms, search.settled, search.slack)],
    (a, b) => b.upper - a.upper,
  );
  for (let effort = search.effort; ; ) {
    const { from, to, terms, settled, slack, upper } = queue.pop() as Interval;
    effort -= terms.length;
    if (isOver(upper, best.highest) || terms.length === 0 || effort < 0 || to - from < NARROWEST)
      return { upper, ...best };
    const middle = (from + to) / 2;
    const values = await valuesAt(terms, middle);
    const mean = (settled.left + settled.right) / 2;
    const [before, after]: Term[][] = [[], []];
    for (const [rank, { index, isKept, left, right }] of terms.entries()) {
      before.push({ index, isKept, left, right: values[rank], deviation: deviationOf(index, from, middle) });
      after.push({ index, isKept, left: values[rank], right, deviation: deviationOf(index, middle, to) });
    }
    queue.push(intervalOf(from, middle, before, { ...settled, right: mean }, slack));
    queue.push(intervalOf(middle, to, after, { ...settled, left: mean }, slack));
  }
}

export function sumOf(first: Chord, others: readonly Chord[]): Chord {
  let { left, right, deviation } = first;
  for (const chord of others) {
    left += chord.left;
    right += chord.right;
    deviation += chord.deviation;
  }
  return { left, right, deviation };
}

export const NO_CHORD: Chord = { left: 0, right: 0, deviation: 0 };
