import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { design as designGrid, type GridSummary } from "@gridgate/design";
import { parse, stringify } from "yaml";
import { ROOT } from "../scripts/workspace.ts";
import { type Context, duration, type Row } from "./context.ts";

const FIXTURE = join(ROOT, "fixtures", "floorplan");
const TARGET = 0.12;

/** What a pitch for each tile saves over the best uniform grid, at a limit that leaves that grid no slack. */
export async function design({ scratch }: Context): Promise<Row[]> {
  const uneven = parse(readFileSync(join(FIXTURE, "floorplan.yml"), "utf8"));
  const even = {
    ...uneven,
    blocks: [{ name: "all", box: [0, 0, ...uneven.die], peak: "2A", max: "60%" }],
    max: "100%",
  };

  const run = async (plan: object, effort?: number): Promise<{ grid: GridSummary; uniform: GridSummary }> => {
    const folder = mkdtempSync(join(scratch, "design-"));
    writeFileSync(join(folder, "floorplan.yml"), stringify(plan));
    const outcome = await designGrid(join(folder, "floorplan.yml"), folder, { effort });
    if (outcome.verdict === "fail") throw new Error(outcome.obstacle.message);
    return outcome;
  };
  const row = async (work: string, plan: object, target?: number): Promise<Row> => {
    const [{ upper }] = (await run(plan, 0)).uniform.result.grids[0].checks[0].worst;
    const start = performance.now();
    const { grid, uniform } = await run({ ...plan, limits: { drop: 1.0001 * (upper as number) } });
    const saved = 1 - grid.metal / uniform.metal;
    return {
      work,
      ours: `${area(grid.metal)} in ${duration((performance.now() - start) / 1000)}`,
      peer: `best uniform grid: ${area(uniform.metal)}`,
      ratio: `${(100 * saved).toFixed(1)}% less`,
      ...(target !== undefined && { target: `${100 * target}% less`, met: saved >= target }),
    };
  };
  return [
    await row("Metal, uneven floorplan, 36 tiles", uneven, TARGET),
    await row("Metal, the same die evenly loaded", even),
  ];
}

function area(squareMetres: number): string {
  return `${(1e6 * squareMetres).toPrecision(3)} mm²`;
}
