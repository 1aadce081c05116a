import type { ByteList } from "../bytes.ts";
import type { Circuit } from "../circuit.ts";
import { EXPONENTIAL, PULSE, PWL, SINE, waveformAt, waveformCorners } from "../waveforms.ts";

const NUMBERS_PER_LINE = 16;
const MOST_UNROLLED_POINTS = 1_000_000;

function appendList(out: ByteList, keyword: string, numbers: ArrayLike<number>, start: number, end: number): void {
  out.appendAscii(` ${keyword}(`);
  for (let at = start; at < end; at++) {
    if (at > start) out.appendAscii((at - start) % NUMBERS_PER_LINE === 0 ? "\n+ " : " ");
    out.appendAscii(String(numbers[at]));
  }
  out.appendAscii(")");
}

/** An infinite width, period or number of pulses is ngspice's default: left off the end, or else written as 0. */
function pulseNumbers(data: Float64Array, start: number): number[] {
  const numbers = Array.from(data.subarray(start, start + 8), (value) => (Number.isFinite(value) ? value : 0));
  if (numbers[6] === 0) numbers[7] = 0;
  while (numbers.length > 5 && numbers.at(-1) === 0) numbers.pop();
  return numbers;
}

/** ngspice 39 repeats only a voltage source's PWL, so repeats are written out up to the stop time where that is known. */
function appendRepeating(out: ByteList, { waveforms, tran }: Circuit, index: number): void {
  const { starts, data } = waveforms;
  const start = starts[index];
  const end = starts[index + 1] - 1;
  const period = data[end - 2] - data[end];
  if (!tran || ((tran.stop - Math.min(0, data[end])) / period) * (end - start) > 2 * MOST_UNROLLED_POINTS) {
    appendList(out, "PWL", data, start, end);
    out.appendAscii(` r=${data[end]}`);
    return;
  }
  const points = data[start] < 0 ? [0, waveformAt(waveforms, index, 0)] : [];
  waveformCorners(waveforms, index, Number.POSITIVE_INFINITY, (time, value) => {
    points.push(time, value);
    return time >= tran.stop;
  });
  appendList(out, "PWL", points, 0, points.length);
}

export function appendWaveform(out: ByteList, circuit: Circuit, index: number): void {
  const { kinds, starts, data } = circuit.waveforms;
  const start = starts[index];
  const end = starts[index + 1];
  if (start === end) return;
  if (kinds[index] === PWL) appendList(out, "PWL", data, start, end);
  else if (kinds[index] === SINE) appendList(out, "SIN", data, start, end);
  else if (kinds[index] === EXPONENTIAL) appendList(out, "EXP", data, start, end);
  else if (kinds[index] === PULSE) {
    const numbers = pulseNumbers(data, start);
    appendList(out, "PULSE", numbers, 0, numbers.length);
  } else appendRepeating(out, circuit, index);
}
