import { firstFailure, type Life, type LifeProblem, paddedNoise } from "@gridgate/reliability";
import { METRICS } from "@gridgate/results";
import { type Claims, emptyClaims } from "@gridgate/signoff";

/** Until its stress nears a steady state, a tree's time to its first void goes as the density to this power. */
const KORHONEN_EXPONENT = 2;
const BISECTIONS = 24;
/** No wire is asked for a median of more than this many times the life that is required. */
const LONGEST_MEDIAN = 1e6;

export function exponentOf({ metal }: LifeProblem): number {
  return metal.law === "black" ? metal.exponent : KORHONEN_EXPONENT;
}

/**
 * Limits on the voltage across each wire, in both directions, under which the life should reach `required`. That
 * voltage is in proportion to the wire's density, whatever its width. They steer the search, and prove nothing.
 *
 * Bisection finds the median life that the weakest wires need for the first failure to come late enough. A mesh is
 * taken to outlive its first failure by the same factor as now. Immortal trees get no limit.
 */
export function wearLimits(problem: LifeProblem, life: Life, required: number): Claims {
  const { wiring, metal, share, mesh } = problem;
  const { medians } = life;
  const wanted = mesh ? required * Math.min(1, life.firstFailure / life.lower) : required;
  let [low, high] = [wanted / LONGEST_MEDIAN, wanted * LONGEST_MEDIAN];
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = Math.sqrt(low * high);
    const raised = medians.map((median) => Math.max(median, middle));
    if (firstFailure(raised, metal.sigma, share) < wanted) low = middle;
    else high = middle;
  }

  const { from, to, row, length, firstWire, grid } = wiring;
  const { resistors, nodes } = grid.circuit;
  const noise = paddedNoise(wiring, life.currents);
  const field = (wire: number): number => Math.abs(noise[row[from[wire]]] - noise[row[to[wire]]]) / length[wire];
  const claims = emptyClaims(2 * wiring.count, true);
  claims.metric.fill(METRICS.indexOf("density"));
  for (let tree = 0; tree < wiring.trees; tree++) {
    let weakest = firstWire[tree];
    for (let wire = weakest; wire < firstWire[tree + 1]; wire++) if (medians[wire] < medians[weakest]) weakest = wire;
    const factor = (medians[weakest] / high) ** (1 / exponentOf(problem));
    for (let wire = firstWire[tree]; wire < firstWire[tree + 1]; wire++) {
      // Stress follows the net flow into a junction, so a wire that only passes current on may be denser than the weakest.
      const allowed = metal.law === "black" ? field(weakest) : Math.max(field(weakest), field(wire));
      const resistor = wiring.resistor[wire];
      for (const claim of [2 * wire, 2 * wire + 1]) {
        claims.subject[claim] = nodes.count + resistor;
        claims.node[claim] = resistors.a[resistor];
        claims.reference[claim] = resistors.b[resistor];
        claims.sign[claim] = claim % 2 ? -1 : 1;
        claims.limit[claim] = factor < Infinity ? factor * allowed * length[wire] : Infinity;
      }
    }
  }
  return claims;
}
