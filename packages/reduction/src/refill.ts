import { forEachLoad, type Greedy, type LinearProgram } from "@gridgate/bounds";

/**
 * Improves currents that respect the duties, in place, by block coordinate ascent. Each step in turn is filled
 * greedily, with every load's peak cut to the charge that its duty leaves after the other steps. The result meets the
 * duties and every budget that the greedy fill enforces. Binning may lose about `gap`.
 */
export function refill(
  program: LinearProgram,
  greedy: Greedy,
  response: readonly Float64Array[],
  sign: 1 | -1,
  fractions: Float64Array,
  gap: number,
): void {
  const { polytope, steps, cellStart, cellStep, variableStart } = program;
  const { peak, duty, bundles } = polytope;
  const spare = duty.map((share) => share * steps);
  forEachLoad(program, (slot, variable, _, cells) => {
    for (let cell = 0; cell < cells; cell++) spare[slot] -= fractions[variable + cell];
  });
  const [amperes, currents] = [new Float64Array(peak.length), new Float64Array(peak.length)];
  const nextCell = cellStart.slice();
  for (let step = 0; step < steps; step++) {
    const present = [...bundles.keys()].filter(
      (bundle) => nextCell[bundle] < cellStart[bundle + 1] && cellStep[nextCell[bundle]] === step,
    );
    if (present.length === 0) continue;
    amperes.fill(0);
    for (const bundle of present) {
      const stride = cellStart[bundle + 1] - cellStart[bundle];
      let variable = variableStart[bundle] + nextCell[bundle] - cellStart[bundle];
      for (let slot = bundles[bundle].start; slot < bundles[bundle].end; slot++, variable += stride) {
        spare[slot] += fractions[variable];
        amperes[slot] = peak[slot] * Math.max(0, Math.min(1, spare[slot]));
      }
    }
    greedy.aim(response[step], gap / steps, amperes);
    greedy.maximise(sign, Infinity, currents);
    for (const bundle of present) {
      const stride = cellStart[bundle + 1] - cellStart[bundle];
      let variable = variableStart[bundle] + nextCell[bundle]++ - cellStart[bundle];
      for (let slot = bundles[bundle].start; slot < bundles[bundle].end; slot++, variable += stride) {
        fractions[variable] = currents[slot] / peak[slot];
        spare[slot] -= fractions[variable];
      }
    }
  }
}
