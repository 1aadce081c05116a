import type { Circuit } from "@gridgate/netlist";
import type { GridResult } from "@gridgate/results";
import { analyse, type Config, type GridConfig, type RunOptions, runChecks } from "@gridgate/signoff";
import type { Grid } from "@gridgate/simulation";
import { type Lesson, lifeLesson, noiseLesson } from "./lessons.ts";

/** The ordinary check of one grid, and what a fix can learn from it. */
export interface Survey {
  readonly result: GridResult;
  /** Absent if the grid could not be read. */
  readonly grid?: Grid;
  /** By a key that is the same in every survey of the grid. */
  readonly lessons: ReadonlyMap<string, Lesson>;
}

/** Checks a grid from its files, or with `circuit` in their place. */
export async function surveyGrid(
  config: Config,
  grid: GridConfig,
  options: RunOptions,
  circuit?: Circuit,
): Promise<Survey> {
  const lessons = new Map<string, Lesson>();
  let analysed: Grid | undefined;
  const { result } = await runChecks(
    { ...config, grids: [{ ...grid, circuit }] },
    options,
    async ({ input, stranded }) => {
      analysed = input.model.grid;
      const findings = await analyse(input);
      for (const [kind, learn] of [noiseLesson, lifeLesson].entries()) {
        const lesson = await learn(input, findings);
        if (lesson) lessons.set(`${kind} ${input.check.name}`, lesson);
      }
      return { findings, stranded };
    },
  );
  return { result: result.grids[0], grid: analysed, lessons };
}
