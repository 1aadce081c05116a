import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { readCircuit } from "@gridgate/netlist";
import { type Context, generatedGrid, type Row, secondsOf, times } from "./context.ts";

export async function reader(context: Context): Promise<Row[]> {
  const path = join(generatedGrid(context, 1_000_000, "ground"), "grid.sp");
  const megabytes = statSync(path).size / 1e6;
  const ours = megabytes / (await secondsOf(() => readCircuit([path])));
  const split = (): number =>
    readFileSync(path, "latin1")
      .split("\n")
      .reduce((words, line) => words + line.split(" ").length, 0);
  const peer = megabytes / (await secondsOf(split));
  return [
    {
      work: `Reading a flat deck of ${megabytes.toFixed(0)} MB`,
      ours: `${ours.toFixed(0)} MB/s`,
      peer: `splitting it into words with \`split\`: ${peer.toFixed(0)} MB/s`,
      ratio: `${times(ours / peer)} the speed`,
      target: "50 MB/s",
      met: ours >= 50,
    },
  ];
}
