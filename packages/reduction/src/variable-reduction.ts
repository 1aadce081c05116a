import { buildProgram, type LinearProgram, type Polytope } from "@gridgate/bounds";

export interface Reduced {
  readonly program: LinearProgram;
  /** A bound on what the removed variables could add. The full maximum is at most the program's plus this. */
  readonly remainder: number;
}

/** Variables that can be removed together, and a bound on what they can add. `unit` is -1 for a whole step. */
interface Removal {
  readonly step: number;
  readonly unit: number;
  readonly worth: number;
  readonly worthPerVariable: number;
}

/**
 * Xiong and Wang's variable reduction: removes the variables that matter least, while their worth (a bound on what they
 * can add to the objective) totals at most `allowance`.
 *
 * If no balance ties a set of variables to the rest, any feasible currents split into two feasible parts, so the full
 * maximum is at most the sum of the parts' maxima. The sets tried are whole steps, which `stepWorth` bounds, and units
 * at one step. A unit is a set of bundles that balances tie together. The least worth per variable goes first.
 */
export function reduceVariables(
  polytope: Polytope,
  response: readonly Float64Array[],
  sign: 1 | -1,
  stepWorth: readonly number[],
  allowance: number,
): Reduced {
  const { unitOf, units } = findUnits(polytope);
  const sizes = units.map((unit) =>
    unit.reduce((sum, index) => sum + polytope.bundles[index].end - polytope.bundles[index].start, 0),
  );
  const removals = response.flatMap((coefficients, step): Removal[] => {
    const whole = { step, unit: -1, worth: stepWorth[step], worthPerVariable: stepWorth[step] / polytope.peak.length };
    if (whole.worth === 0) return [whole];
    return units
      .map((bundles, unit) => {
        const worth = unitWorth(polytope, bundles, coefficients, sign);
        return { step, unit, worth, worthPerVariable: worth / sizes[unit] };
      })
      .concat(whole);
  });
  removals.sort((a, b) => a.worthPerVariable - b.worthPerVariable);

  const stepRemoved = new Uint8Array(response.length);
  const unitRemoved = new Uint8Array(response.length * units.length);
  const spent = new Float64Array(response.length);
  let remainder = 0;
  for (const { step, unit, worth } of removals) {
    const extra = unit < 0 ? worth - spent[step] : worth;
    if (stepRemoved[step] || remainder + extra > allowance) continue;
    remainder += extra;
    spent[step] += extra;
    if (unit < 0) stepRemoved[step] = 1;
    else unitRemoved[step * units.length + unit] = 1;
  }
  const keeps = (bundle: number, step: number): boolean =>
    !stepRemoved[step] && !unitRemoved[step * units.length + unitOf[bundle]];
  return { program: buildProgram(polytope, response, sign, keeps), remainder: Math.max(0, remainder) };
}

function findUnits({ bundles, rows }: Polytope): { unitOf: number[]; units: number[][] } {
  const members = bundles.map((_, bundle) => [bundle]);
  for (const row of rows) {
    if (row.kind !== "balance") continue;
    const joined = [...new Set([...row.plus, ...row.minus].map((bundle) => members[bundle]))].flat();
    for (const bundle of joined) members[bundle] = joined;
  }
  const units = [...new Set(members)];
  const unitOf: number[] = [];
  for (const [unit, inside] of units.entries()) for (const bundle of inside) unitOf[bundle] = unit;
  return { unitOf, units };
}

/**
 * A unit's worth under its loads' peaks alone. A unit of two bundles draws what it returns, so any constant may be
 * moved from one side's coefficients to the other's. Cancelling what the two have in common tightens the bound.
 */
function unitWorth(polytope: Polytope, unit: readonly number[], coefficients: Float64Array, sign: 1 | -1): number {
  const { bundles, peak } = polytope;
  const worthAt = (shift: number): number => {
    let twice = 0;
    for (const index of unit) {
      const { start, end, side } = bundles[index];
      const dual = side === bundles[unit[0]].side ? shift : -shift;
      for (let slot = start; slot < end; slot++) {
        const reducedCost = sign * coefficients[slot] - dual;
        twice += peak[slot] * (reducedCost + Math.abs(reducedCost));
      }
    }
    return twice / 2;
  };
  if (unit.length !== 2) return worthAt(0);
  const middle = (index: number): number => sign * coefficients[(bundles[index].start + bundles[index].end - 1) >> 1];
  return worthAt((middle(unit[0]) - middle(unit[1])) / 2);
}
