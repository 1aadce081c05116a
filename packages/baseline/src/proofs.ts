// A report's folder as a stored proof: its brackets, with the config and the copies of the inputs that they hold for.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { InputFile } from "@gridgate/netlist";
import { proofFault, readReport } from "@gridgate/report";
import type { PastTable } from "@gridgate/results";
import type { AnalysisInput, Config, Found, GridConfig, PreparedCheck, Proofs, RunOptions } from "@gridgate/signoff";
import { InputError, listedChecks, nothingFound, rowKey, runChecks, selectClaims } from "@gridgate/signoff";
import { named, nameMapper } from "./compare/baseline.ts";
import { storedCircuit, storedConfig } from "./compare/stored.ts";
import { pairNodes } from "./loosening/node-pairs.ts";

/**
 * Reads the folder at once, as the run may be about to replace it, and each check's grid when it is asked for. A proof that
 * cannot be had is no error: the run is then cold.
 */
export function openProofs(folder: string, { signal }: RunOptions): (present: Config) => Proofs {
  const refused = (obstacle: string) => (): Proofs => async () => ({ obstacle });
  if (!existsSync(join(folder, "result.json"))) return refused("its folder holds no report");
  let report: ReturnType<typeof readReport>;
  try {
    report = readReport(folder);
  } catch (error) {
    if (error instanceof InputError) return refused("its report is damaged, or is one shard's");
    throw error;
  }
  const { result } = report;
  const tables = report.tables.map((own) => ({ ...own, fault: proofFault(folder, result, own, own.sha256) }));
  return (present) => async (grid, check, circuit) => {
    const stored = tables.find((own) => own.grid === grid.name && own.check === check.name);
    if (!stored) return { obstacle: "it has no check of this name" };
    if (stored.fault) return { obstacle: stored.fault };
    const config = storedConfig(result, present);
    const [pastGrid, pastResult] = [named(config?.grids, grid.name), named(result.grids, grid.name)];
    const [pastCheck, proved] = [
      named(pastGrid && listedChecks(pastGrid), check.name),
      named(pastResult?.checks, check.name),
    ];
    if (!config || !pastGrid || !pastResult || !pastCheck || !proved) return { obstacle: "it has no config" };
    const isIdentical = isDeepStrictEqual(sourcesOf(pastGrid, pastResult.inputs), sourcesOf(grid, circuit.files));
    const pastCircuit = isIdentical
      ? circuit
      : await storedCircuit(folder, pastResult, pastGrid, { base: present.base, signal });
    if (!pastCircuit) return { obstacle: "its copies of the grid's files are missing or changed" };

    let past: PreparedCheck | undefined;
    const grids = [{ ...pastGrid, circuit: pastCircuit, checks: [pastCheck] }];
    const capture = async (prepared: PreparedCheck): Promise<Found> => {
      past = prepared;
      return { findings: nothingFound(selectClaims(prepared.input.claims, () => false)), stranded: new Int32Array(0) };
    };
    await runChecks({ ...config, grids }, { signal }, capture, () => false);
    if (past?.inputs.settings !== proved.inputs.settings)
      return { obstacle: "its settings no longer have the hash that it was made with" };
    const { nodeNow } = pairNodes(pastCircuit, circuit, grid.coordinates);
    return {
      past: past.input,
      upper: boundsOf(past.input, stored.table),
      risk: proved.risk ?? 0,
      isIdentical,
      nodeNow,
    };
  };
}

/** All that a circuit is made from. */
function sourcesOf({ netlist, coordinates, loads, pads }: GridConfig, files: readonly InputFile[]): unknown {
  return [netlist, coordinates, loads, pads, files.map(({ sha256 }) => sha256)];
}

/** By claim: its row's upper end, which bounds all the row's claims. It is infinite for a claim with no row. */
function boundsOf({ model, claims }: AnalysisInput, table: PastTable): Float64Array {
  const { nodes } = model.grid.circuit;
  const nodeOf = nameMapper(table.names, nodes);
  const rows = new Map<number, number>();
  for (let row = 0; row < table.count; row++)
    rows.set(rowKey(nodeOf(table.node[row]), table.metric[row]), table.upper[row]);
  return claims.limit.map((_, claim) => rows.get(rowKey(claims.subject[claim], claims.metric[claim])) ?? Infinity);
}
