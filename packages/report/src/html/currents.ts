import { GROUND, sampleWaveforms } from "@gridgate/netlist";
import type { LoadGroup, Witness } from "@gridgate/results";

export interface Currents {
  /** A single time at DC. */
  readonly time: readonly number[];
  /** Whether some of the witness's steps are left out. */
  readonly thinned: boolean;
  /** The sum of all loads, then the groups: those named as leading, and the largest. Groups may overlap. */
  readonly series: readonly { readonly name: string; readonly values: readonly number[] }[];
}

const MAX_GROUPS = 6;
const [MIN_STEPS, MAX_STEPS] = [25, 400];
/** Loads times steps. */
const MAX_SAMPLES = 1e7;

export function isGroundSide({ metric, onGround }: Witness): boolean {
  return onGround || metric === "bounce" || metric === "undershoot";
}

/** What the witness's loads draw from the grid or, for a metric of ground nets, return to it. */
export function currentsOf(witness: Witness, groups: readonly LoadGroup[], leading: readonly string[] = []): Currents {
  const { timing, circuit } = witness;
  const { count, a, b, value, waveform } = circuit.currentSources;
  const steps = timing ? timing.noise.length - 1 : 0;
  const stride = Math.ceil(steps / Math.min(MAX_STEPS, Math.max(MIN_STEPS, MAX_SAMPLES / count))) || 1;
  const time = Array.from(
    { length: Math.ceil(steps / stride) + 1 },
    (_, i) => Math.min(steps, i * stride) * (timing?.step ?? 0),
  );

  const [forward, backward] = isGroundSide(witness) ? [b, a] : [a, b];
  const [sampled, amperes] = [new Float64Array(circuit.waveforms.count), new Float64Array(count)];
  const all = { name: "all loads", values: [] as number[] };
  const series = groups.map(({ name }) => ({ name, values: [] as number[] }));
  for (const now of time) {
    if (timing) sampleWaveforms(circuit.waveforms, now, sampled);
    let total = 0;
    for (let load = 0; load < count; load++) {
      const current = timing && waveform[load] >= 0 ? sampled[waveform[load]] : value[load];
      amperes[load] = (current > 0 ? forward : backward)[load] === GROUND ? 0 : Math.abs(current);
      total += amperes[load];
    }
    all.values.push(total);
    for (const [index, { members }] of groups.entries()) series[index].values.push(sumOver(members, amperes));
  }
  const largest = series
    .filter((_, index) => groups[index].members.length < count)
    .map((one) => ({ one, lead: leading.toReversed().indexOf(one.name), peak: Math.max(...one.values) }))
    .sort((left, right) => right.lead - left.lead || right.peak - left.peak)
    .slice(0, MAX_GROUPS);
  return { time, thinned: stride > 1, series: [all, ...largest.map(({ one }) => one)] };
}

function sumOver(members: Int32Array, amperes: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < members.length; at++) sum += amperes[members[at]];
  return sum;
}
