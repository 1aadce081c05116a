import type { CheckDetail } from "@gridgate/results";
import { markBytes, marksIn } from "../page/data.ts";
import type { Sample } from "./binning.ts";

/** A longer name keeps its end, which tells it from its neighbours'. */
const MAX_NAME_BYTES = 64;
const DOT = 0x2e;

/** The sampled rows, laid out as `marksIn` reads them. */
export function packMarks(
  { table, baseline, subjects }: CheckDetail,
  sample: Sample,
  sheetOf: Int16Array,
  verdicts: Uint8Array,
): Buffer {
  const { count } = sample;
  const { offsets, bytes } = subjects.names;
  const fixedBytes = count * markBytes(baseline !== undefined);
  const buffer = new ArrayBuffer(fixedBytes + count * MAX_NAME_BYTES);
  const marks = marksIn(buffer, count, baseline !== undefined);
  const { names } = marks;
  marks.x.set(sample.x.subarray(0, count));
  marks.y.set(sample.y.subarray(0, count));
  marks.nodes.set(sample.nodes.subarray(0, count));
  let length = 0;
  for (let mark = 0; mark < count; mark++) {
    const row = sample.row[mark];
    marks.lower[mark] = table.lower[row];
    marks.upper[mark] = table.upper[row];
    marks.limit[mark] = table.limit[row];
    marks.sheet[mark] = sheetOf[row];
    marks.verdict[mark] = verdicts[row];
    if (baseline) {
      marks.lowerBefore[mark] = baseline.lower[row];
      marks.upperBefore[mark] = baseline.upper[row];
      marks.change[mark] = baseline.change[row];
    }
    const end = offsets[table.node[row] + 1];
    let at = offsets[table.node[row]];
    if (end - at > MAX_NAME_BYTES) {
      names.fill(DOT, length, length + 3);
      length += 3;
      at = end - MAX_NAME_BYTES + 3;
    }
    names.set(bytes.subarray(at, end), length);
    length += end - at;
    marks.nameEnd[mark] = length;
  }
  return Buffer.from(buffer, 0, fixedBytes + length);
}
