/** Flags for the side of the grid a load touches. A load from a supply node to a ground node has both. */
export const DRAWS = 1;
export const RETURNS = 2;

/** A cap in amperes on what loads draw and, separately, on what they return. Infinite where there is none. */
export interface SidedLimit {
  readonly draw: number;
  readonly return: number;
}

export interface Group {
  readonly members: Int32Array;
  /** At each instant. */
  readonly max: SidedLimit;
  /** On the mean over the window. */
  readonly average: SidedLimit;
  readonly balanced: boolean;
}

/** A mode obeys a rule if the weights of the blocks that are on add up to at most `most`. No weight is negative. */
export interface ModeRule {
  readonly weights: Float64Array;
  readonly most: number;
}

/** Blocks that are on or off. The loads of a block that is off carry nothing; all others obey the usual budgets. */
export interface Modes {
  /** Each block's index among the groups. No two share a load. */
  readonly blocks: readonly number[];
  readonly rules: readonly ModeRule[];
}

/** What the loads may do. Each load's current lies between 0 and its peak. */
export interface Budgets {
  readonly peak: Float64Array;
  /** The cap on a load's mean over the window, as a fraction of its peak. */
  readonly duty: Float64Array;
  readonly side: Uint8Array;
  readonly groups: readonly Group[];
  readonly modes?: Modes;
}

export const UNLIMITED: SidedLimit = { draw: Infinity, return: Infinity };

/** Bounds on a maximum: some currents within the budgets reach `lower`, and none exceed `upper`. */
export interface Bracket {
  readonly lower: number;
  readonly upper: number;
}

/** The budgets less their charge limits (duties and averages), which no burst can break in an unlimited window. */
export function instantBudgets(budgets: Budgets): Budgets {
  return {
    ...budgets,
    duty: new Float64Array(budgets.peak.length).fill(1),
    groups: budgets.groups.map((group) => ({ ...group, average: UNLIMITED })),
  };
}

export function hasChargeLimits({ duty, groups }: Budgets): boolean {
  const capsAverage = groups.some(({ average }) => Math.min(average.draw, average.return) < Infinity);
  return capsAverage || duty.some((share) => share < 1);
}

/**
 * The budgets on the loads' long-run means. The feasible set is convex, so a mean obeys the instant budgets too. Under
 * charge limits, modes that take turns can do more than any one of them, so the mode rules are then left out.
 */
export function meanBudgets(budgets: Budgets): Budgets {
  return instantBudgets({
    ...budgets,
    modes: budgets.modes && hasChargeLimits(budgets) ? undefined : budgets.modes,
    peak: budgets.peak.map((peak, load) => peak * budgets.duty[load]),
    groups: budgets.groups.map((group) => ({
      ...group,
      max: {
        draw: Math.min(group.max.draw, group.average.draw),
        return: Math.min(group.max.return, group.average.return),
      },
    })),
  });
}

/** The peaks, scaled down evenly within each group until its `max` holds, small groups first. Modes are ignored. */
export function evenCurrents({ peak, side, groups }: Budgets): Float64Array {
  const currents = peak.slice();
  for (const { members, max } of groups.toSorted((a, b) => a.members.length - b.members.length)) {
    for (const flag of [DRAWS, RETURNS] as const) {
      const cap = flag === DRAWS ? max.draw : max.return;
      const total = members.reduce((sum, load) => (side[load] & flag ? sum + currents[load] : sum), 0);
      if (total > cap) for (const load of members) if (side[load] & flag) currents[load] *= cap / total;
    }
  }
  return currents;
}
