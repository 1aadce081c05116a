import { findName, parseCircuit } from "@gridgate/netlist";
import { netlistOf } from "../../../test/reference/random.ts";
import { buildGrid, buildRlcNetwork, buildTimeSystem, GridInTime, timeScaleFor } from "../src/index.ts";

/** A grid from cards separated by "; ". */
export const gridOf = (cards) => buildGrid(parseCircuit(`* deck\n${cards.split("; ").join("\n")}\n.end\n`));

export const inTime = (grid, step, build = buildTimeSystem) =>
  new GridInTime(buildRlcNetwork(grid), timeScaleFor(step), build);

/** An iterative system whose solves stop early, so that their errors are large enough to see. */
export const crude = (system, accuracy) => ({
  ...system,
  factor: { ...system.factor, iteration: { ...system.factor.iteration, accuracy, aim: undefined } },
});

/** A circuit of the reference's as a grid, with a way to find a node by its name. */
export function gridFrom({ elements, loads }) {
  const grid = buildGrid(parseCircuit(netlistOf(elements, loads)));
  return { grid, nodeOf: (name) => findName(grid.circuit.nodes, name) };
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);
