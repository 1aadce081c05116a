import { InputError, repeatedCorners, type Waveforms, waveformAt, waveformCorners } from "@gridgate/netlist";
import type { AnalysisInput } from "../../claims/findings.ts";
import { checkpoint, type Stop } from "../../jobs/stop.ts";

const MOST_CORNERS = 1e6;
/** A stretch between corners that is not straight is sampled this often. */
const CURVE_SAMPLES = 256;
const STRETCHES_PER_CHECKPOINT = 1024;

/** Each current source's mean over the check's window, or else the netlist's `.tran`. Wear follows the mean current. */
export async function meanSources({ model, check, stop }: AnalysisInput): Promise<Float64Array> {
  const { currentSources, waveforms, tran } = model.grid.circuit;
  const span = typeof check.window === "number" ? check.window : tran?.stop;
  const means = new Map<number, number>();
  for (const waveform of new Set(currentSources.waveform)) {
    if (waveform < 0) continue;
    if (span === undefined) {
      throw new InputError({
        code: "no-tran",
        message: "Some loads are waveforms, and there is no time span to take their means over.",
        hint: 'Add a card such as ".tran 10p 5n", or give the check a "window".',
        ...check.locate("analysis"),
      });
    }
    if (repeatedCorners(waveforms, waveform, span) > MOST_CORNERS) {
      throw new InputError({
        code: "too-many-steps",
        message: `A load's waveform has more than ${MOST_CORNERS} corners in the span that it is averaged over.`,
        hint: 'Give the check a "window" of a few periods.',
        ...check.locate("window"),
      });
    }
    means.set(waveform, await meanOf(waveforms, waveform, span, stop));
  }
  return currentSources.value.map((value, source) => means.get(currentSources.waveform[source]) ?? value);
}

/** By the midpoint rule between corners, which is exact on a straight stretch. */
async function meanOf(waveforms: Waveforms, waveform: number, span: number, stop: Stop): Promise<number> {
  let [area, reached, left] = [0, 0, 0];
  const advance = (time: number): boolean => {
    if (time <= reached) return false;
    const at = (share: number): number => waveformAt(waveforms, waveform, reached + share * (time - reached));
    const isStraight = Math.abs(at(0.01) + at(0.59) - 2 * at(0.3)) <= 1e-9 * Math.abs(at(0.3));
    const samples = isStraight ? 1 : CURVE_SAMPLES;
    for (let sample = 0.5; sample < samples; sample++) area += (at(sample / samples) * (time - reached)) / samples;
    reached = time;
    return --left === 0;
  };
  while (left === 0) {
    await checkpoint(stop);
    left = STRETCHES_PER_CHECKPOINT;
    waveformCorners(waveforms, waveform, span, advance, reached);
  }
  advance(span);
  return area / span;
}
