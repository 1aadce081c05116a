import { design as designGrid, type GridSummary } from "@gridgate/design";
import { counted, diagnosticsText, printable, terminalReport } from "@gridgate/report";
import { shellWord } from "./arguments.ts";
import { wantsColor } from "./color.ts";
import { EXIT_CODES } from "./exit-codes.ts";
import { progressBar } from "./progress.ts";

/** `gridgate design`. Resolves to the exit code. */
export async function design(floorplan: string, out: string): Promise<number> {
  const bar = progressBar(process.stderr);
  const outcome = await designGrid(floorplan, out, { onProgress: bar?.update }).finally(() => bar?.stop());
  const color = wantsColor(process.stdout);
  if (outcome.verdict === "fail") {
    process.stdout.write(`${diagnosticsText([outcome.obstacle], color)}No grid was written.\n`);
    return EXIT_CODES.fail;
  }
  const { grid, uniform, files } = outcome;
  const lines = [
    `Designed grid: ${area(grid)} of metal, ${saving(grid.metal, uniform.metal)} the best uniform grid`,
    ...(uniform.price > uniform.metal
      ? [`  priced for congestion, it costs ${saving(grid.price, uniform.price)} that grid`]
      : []),
    ...grid.layers.map(({ name, pitches }) => {
      const uses = pitches.map(({ pitch, tiles }) => `${pitch} um in ${counted(tiles, "tile")}`);
      return `  ${name} pitch: ${uses.join(", ")}`;
    }),
    `Best uniform grid: ${area(uniform)} of metal`,
    `  ${uniform.layers.map(({ name, pitches }) => `${name} at ${pitches[0].pitch} um`).join(", ")}`,
    "",
    terminalReport(grid.result, { color }),
    `Wrote ${files.map((file) => printable(file)).join(", ")}`,
    `Check it again with: gridgate check -c ${shellWord(printable(files[files.length - 1]))}`,
  ];
  process.stdout.write(`${lines.join("\n")}\n`);
  return EXIT_CODES.pass;
}

function area({ metal }: GridSummary): string {
  return `${Number((1e12 * metal).toPrecision(6)).toLocaleString("en-US")} um2`;
}

function saving(ours: number, theirs: number): string {
  const percent = (100 * Math.abs(1 - ours / theirs)).toFixed(1);
  return Number(percent) === 0 ? "the same as" : `${percent}% ${ours < theirs ? "less" : "more"} than`;
}
