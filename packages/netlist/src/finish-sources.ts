import type { ElementsBuilder, NumberList } from "./builder.ts";
import type { Circuit, Sources } from "./circuit.ts";
import type { Deck } from "./deck.ts";
import { EXPONENTIAL, PULSE, SINE, type Waveforms, waveformAt } from "./waveforms.ts";

/**
 * Replaces zeros with ngspice's defaults, and returns what is wrong, if anything. Where ngspice takes the stop time
 * for a pulse's width or period, this takes infinity, which is the same up to that time.
 */
function fillDefaults({ kinds, starts, data }: Waveforms, index: number, tran: Circuit["tran"]): string | undefined {
  const at = starts[index];
  const step = tran?.step ?? 0;
  if (kinds[index] === PULSE) {
    data[at + 3] ||= step;
    data[at + 4] ||= step;
    data[at + 5] ||= Number.POSITIVE_INFINITY;
    data[at + 6] ||= Number.POSITIVE_INFINITY;
    data[at + 7] = data[at + 6] === Number.POSITIVE_INFINITY ? 1 : data[at + 7] || Number.POSITIVE_INFINITY;
  } else if (kinds[index] === SINE) {
    data[at + 2] ||= tran ? 1 / tran.stop : 0;
    if (data[at + 2] === 0) return "has no frequency, and there is no .tran card to take one from.";
  } else if (kinds[index] === EXPONENTIAL) {
    data[at + 2] ||= step;
    data[at + 3] ||= step;
    data[at + 4] ||= data[at + 2] + step;
    data[at + 5] ||= step;
    if (data[at + 3] === 0 || data[at + 5] === 0) {
      return "lacks a time constant, and there is no .tran card to take one from.";
    }
    if (data[at + 4] < data[at + 2]) return "starts to fall before it starts to rise.";
  }
  return undefined;
}

function takesStep({ kinds, starts, data }: Waveforms, index: number): boolean {
  const [from, to] = kinds[index] === PULSE ? [3, 5] : kinds[index] === EXPONENTIAL ? [2, 6] : [0, 0];
  return data.subarray(starts[index] + from, starts[index] + to).includes(0);
}

/** Settles the defaults of the sources' waveforms, and the DC value of each source that states none. */
export function finishSources(deck: Deck, from: ElementsBuilder, indices: NumberList, waveforms: Waveforms): Sources {
  const sources = { ...from.finish(), waveform: new Int32Array(indices.finish()) };
  const { count, value, waveform } = sources;
  for (let source = 0; source < count; source++) {
    if (waveform[source] < 0) continue;
    const fault =
      deck.severalSteps && takesStep(waveforms, waveform[source])
        ? "takes an edge's time from the step of .tran, and the .tran cards differ in it."
        : fillDefaults(waveforms, waveform[source], deck.tran);
    if (Number.isNaN(value[source])) value[source] = waveformAt(waveforms, waveform[source], 0);
    if (fault) deck.rejectElement(sources, source, "bad-waveform", fault);
    else if (!Number.isFinite(value[source])) deck.rejectElement(sources, source, "non-finite-value", "is not finite.");
  }
  return sources;
}
