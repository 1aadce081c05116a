import { parseCircuit } from "@gridgate/netlist";
import { buildGrid, buildRlcNetwork, buildTimeSystem, GridInTime, timeScaleFor } from "../src/index.ts";

/** A grid from cards separated by "; ". */
export const gridOf = (cards) => buildGrid(parseCircuit(`* deck\n${cards.split("; ").join("\n")}\n.end\n`));

export const inTime = (grid, step, build = buildTimeSystem) =>
  new GridInTime(buildRlcNetwork(grid), timeScaleFor(step), build);
