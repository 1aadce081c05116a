import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../scripts/workspace.ts";
import { type Context, configFor, generatedGrid, type Row, type Timed, timeCheck, withinRow } from "./context.ts";
import { limitsAt } from "./full-chip.ts";

const [WIDTH, DEPTH] = [400, 25];
const CELLS = ["INV", "NAND2", "NAND2", "NAND2", "XOR2"];

/**
 * Ranks of gates, each fed by neighbours in the rank before, and spread over the whole die. All paths have the same
 * depth, so that very many are nearly critical.
 */
function writeDesign(folder: string): void {
  let state = 1;
  const below = (count: number): number => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((count * state) / 2 ** 32);
  };
  const loads = [...readFileSync(join(folder, "grid.sp"), "utf8").matchAll(/^\S+_v n1_(\d+)_(\d+) /gm)];
  const places = loads.map(([, x, y]) => [Number(x), Number(y)]).sort((a, b) => a[1] - b[1] || a[0] - b[0]);
  const band = Math.floor(places.length / DEPTH);
  const gates: string[] = [];
  const taps = ["instance,supply,ground"];
  for (let rank = 1; rank <= DEPTH; rank++) {
    const own = places.slice((rank - 1) * band, rank * band).sort((a, b) => a[0] - b[0]);
    for (let column = 0; column < WIDTH; column++) {
      const cell = CELLS[below(CELLS.length)];
      const other = cell === "INV" ? "" : `.B(r${rank - 1}[${Math.abs(column - 1 - below(6))}]), `;
      gates.push(`${cell} u${rank}_${column} (.A(r${rank - 1}[${column}]), ${other}.Y(r${rank}[${column}]));`);
      const [x, y] = own[Math.floor((column * band) / WIDTH)];
      taps.push(`u${rank}_${column},n1_${x}_${y},n0_${x}_${y}`);
    }
  }
  const ports = `input [${WIDTH - 1}:0] r0, output [${WIDTH - 1}:0] r${DEPTH}`;
  writeFileSync(join(folder, "design.v"), [`module ranks (${ports});`, ...gates, "endmodule\n"].join("\n"));
  writeFileSync(join(folder, "taps.csv"), taps.join("\n"));
}

export async function timing(context: Context): Promise<Row[]> {
  const folder = generatedGrid(context, 100_000, "ground");
  writeDesign(folder);
  const run = (check: object): Timed => timeCheck(context, ["-c", configFor(folder, check)]);
  const voltages = (limits: object): Timed => run({ analysis: "vectorless-dc", limits });
  const peer = voltages(limitsAt(voltages({ drop: "1V", bounce: "1V" }), 1.1));
  const liberty = [1000, 800].map((millivolts) => join(ROOT, "fixtures", "timing", `cells_${millivolts}mv.lib`));
  const timed = (delay: number): Timed =>
    run({ analysis: "timing", limits: { delay }, timing: { liberty, design: "design.v", taps: "taps.csv" } });
  const reached = timed(2e-9).check.worst[0].lower;
  return [1.1, 1.02, 0.98].map((factor) => {
    const { seconds, check } = timed(factor * reached);
    const { lower, upper } = check.worst[0];
    const width = (100 * ((upper ?? Infinity) / lower - 1)).toFixed(1);
    const work = `\`timing\`, 10,000 gates on 100k nodes, period ${factor} of the worst delay: ${check.verdict}, bracket ${width}% wide`;
    const row = withinRow(work, seconds, "`vectorless-dc` verdict", peer.seconds, 10);
    return { ...row, met: row.met && check.verdict !== "undecided" };
  });
}
