import { join } from "node:path";
import { nameAt } from "@gridgate/netlist";
import { METRICS } from "@gridgate/results";
import { loadConfig, runChecks } from "@gridgate/signoff";
import { expect } from "vitest";
import { stringify } from "yaml";
import { tempFolder } from "./support.ts";

export const configOf = (grid, ...checks) =>
  stringify({
    version: 1,
    grids: [
      { name: "g", netlist: "g.sp", ...grid, checks: checks.map((check, index) => ({ name: `c${index}`, ...check })) },
    ],
  });

export const rowsOf = ({ table, subjects }) =>
  Array.from(table.node, (node, row) => ({
    node: nameAt(subjects.names, node),
    metric: METRICS[table.metric[row]],
    lower: table.lower[row],
    upper: table.upper[row],
  }));

/** Each check of a config's first grid, with its rows. `solver` replaces the grid's own. */
export async function runConfig(path, solver, options) {
  const config = loadConfig(path);
  const grids = config.grids.map((grid) => ({ ...grid, ...(solver && { solver }) }));
  const { result, details } = await runChecks({ ...config, grids }, options);
  return result.grids[0].checks.map((check) => {
    const detail = details.find((other) => other.check === check.name);
    return { ...check, rows: detail ? rowsOf(detail) : [] };
  });
}

export function run(netlist, grid, ...checks) {
  return runConfig(join(tempFolder({ "g.sp": netlist, "gridgate.yml": configOf(grid, ...checks) }), "gridgate.yml"));
}

/** The slack is far below the iterative solver's error, so a bracket that left that out would fail. */
export function expectOverlap(rows, exact, slack = 1e-13) {
  expect(rows.length).toBeGreaterThan(0);
  expect(rows).toHaveLength(exact.length);
  const gaps = rows.map((row, index) => Math.max(row.lower - exact[index].upper, exact[index].lower - row.upper));
  expect(Math.max(...gaps)).toBeLessThanOrEqual(slack);
}

/** The netlist with each load as a triangular pulse on a third of its peak. */
export function withPulses(roll, netlist) {
  return netlist.replace(/^(I\S+ \S+ \S+) (\S+)$/gm, (_, card, peak) => {
    const start = 20 * roll.integer(0, 3);
    return `${card} PWL(${start}p ${peak / 3} ${start + 40}p ${peak} ${start + 80}p 0)`;
  });
}
