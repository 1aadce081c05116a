import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { type Context, fasterRow, type Row, timeProcess } from "./context.ts";

const DECKS = [
  { name: "ibmpg1", analysis: "static", factor: 15, repeats: 5 },
  { name: "ibmpg1t", analysis: "transient", factor: 150, repeats: 1 },
];

/** Whole processes on the same unzipped deck. Ours writes its full report; ngspice's listing is thrown away. */
export async function ngspice({ scratch, ibmpg }: Context): Promise<Row[]> {
  if (!ibmpg) return [];
  return DECKS.map(({ name, analysis, factor, repeats }) => {
    const deck = join(scratch, `${name}.sp`);
    writeFileSync(deck, gunzipSync(readFileSync(join(ibmpg, `${name}.spice.gz`))));
    const args = [join(scratch, "dist", "cli.js"), "check", deck, "--limit", "50%", "--out", join(scratch, name)];
    const ours = timeProcess(process.execPath, args, 5).seconds;
    return fasterRow(
      `${name} ${analysis}, whole process`,
      ours,
      "ngspice",
      timeProcess("ngspice", ["-b", deck], repeats).seconds,
      factor,
    );
  });
}
