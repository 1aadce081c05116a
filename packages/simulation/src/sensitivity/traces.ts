const MAX_SAMPLES = 2 ** 25;

/** Waveforms that start at zero, by tick (internal time step). If they would not fit in memory, every few are kept. */
export class Traces {
  /** The last tick to record, at or just past those asked for. */
  readonly end: number;
  private readonly count: number;
  private readonly stride: number;
  private readonly samples: Float64Array;

  constructor(count: number, ticks: number) {
    this.count = count;
    this.stride = Math.min(ticks, Math.max(1, Math.ceil((count * ticks) / MAX_SAMPLES)));
    this.end = this.stride * Math.ceil(ticks / this.stride);
    this.samples = new Float64Array(count * (this.end / this.stride + 1));
  }

  /** Where to write every waveform's value at `tick`, if that tick is kept. */
  sampleAt(tick: number): Float64Array | undefined {
    if (tick % this.stride !== 0) return undefined;
    const start = (tick / this.stride) * this.count;
    return this.samples.subarray(start, start + this.count);
  }

  at(trace: number, tick: number): number {
    const { samples, stride, count } = this;
    const index = Math.floor(tick / stride) * count + trace;
    const past = (tick % stride) / stride;
    return past === 0 ? samples[index] : samples[index] + past * (samples[index + count] - samples[index]);
  }

  /** The change per tick around `tick`, from 1 up, without looking past `last`. */
  slope(trace: number, tick: number, last: number): number {
    const next = Math.min(tick + 1, last);
    return (this.at(trace, next) - this.at(trace, tick - 1)) / (next - tick + 1);
  }
}
