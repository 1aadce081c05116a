import type { Waves } from "@gridgate/results";
import { ByteBuffer } from "./byte-buffer.ts";
import { csvField } from "./csv.ts";

/** `<grid>.<check>.waves.csv`, in chunks that are each valid until the next. */
export function* wavesCsv({ time, nodes }: Waves): Generator<Uint8Array> {
  const out = new ByteBuffer();
  out.text(`${["time", ...nodes.map((node) => csvField(node.name))].join(",")}\n`);
  for (let step = 0; step < time.length; step++) {
    out.text(String(Number(time[step].toPrecision(12))));
    for (const { volts } of nodes) out.text(`,${volts[step].toFixed(9)}`);
    out.text("\n");
    if (out.full) yield out.take();
  }
  yield out.take();
}
