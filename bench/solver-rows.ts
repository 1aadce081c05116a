import { join } from "node:path";
import { readCircuit } from "@gridgate/netlist";
import { buildGrid, buildRlcNetwork, fixedTimeScale } from "@gridgate/simulation";
import { reluctances } from "../packages/simulation/src/system/inductance.ts";
import { nodalMatrix } from "../packages/simulation/src/system/network.ts";
import { type Context, fasterRow, generatedGrid, type Row, size, times, withinRow } from "./context.ts";
import { compareWithCholmod } from "./solver.ts";

/** The matrix of a 10 ps step, in which decaps join the two nets. */
export async function solver(context: Context): Promise<Row[]> {
  const rows: Row[] = [];
  for (const nodes of [46_000, 283_000]) {
    const network = buildRlcNetwork(
      buildGrid(await readCircuit([join(generatedGrid(context, nodes, "between"), "grid.sp")])),
    );
    const weight = fixedTimeScale(10e-12);
    const matrix = nodalMatrix(
      network.size,
      [network.conductances, 1],
      [network.capacitances, 1 / weight],
      [reluctances(network.inductance), weight],
    );
    const { gridgate, cholmod } = compareWithCholmod(matrix, context.scratch);
    const fill = gridgate.entries / cholmod.entries;
    const entries = (count: number): string => `${(count / 1e6).toFixed(2)}M entries`;
    rows.push(
      fasterRow(
        `Blocked solve per right-hand side, ${size(nodes)} nodes`,
        gridgate.solveSeconds,
        `CHOLMOD, blocks of ${cholmod.bestWidth}`,
        cholmod.solveSeconds,
        1.5,
      ),
      withinRow(
        `Ordering and factorisation, ${size(nodes)} nodes`,
        gridgate.factorSeconds,
        "CHOLMOD with METIS",
        cholmod.factorSeconds,
        2,
      ),
      {
        work: `Fill, ${size(nodes)} nodes`,
        ours: entries(gridgate.entries),
        peer: `CHOLMOD with METIS: ${entries(cholmod.entries)}`,
        ratio: `${times(fill)} the fill`,
        target: "at most 1.2x",
        met: fill <= 1.2,
      },
    );
  }
  return rows;
}
