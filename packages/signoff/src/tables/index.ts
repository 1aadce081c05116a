import { type Circuit, InputError, type ReadOptions, readText } from "@gridgate/netlist";
import type { GridConfig } from "../config/config.ts";
import { applyLoads } from "./loads.ts";
import { requireRoomForLoads } from "./memory.ts";
import { applyPads } from "./pads.ts";
import type { TableFile } from "./table.ts";

/** The circuit with the pads and loads of the grid's tables. Pads come first, as they decide what each net is. */
export function applyTables(netlist: Circuit, config: GridConfig, options: ReadOptions): Circuit {
  const files = [...netlist.files];
  const read = (key: "pads" | "loads"): TableFile[] =>
    (config.tables?.[key] ?? []).map((path, entry) => {
      try {
        const { text, file } = readText(path, options);
        return { text, path: file.path, index: files.push(file) - 1 };
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const [problem] = error.diagnostics;
        throw problem.code === "missing-file" ? new InputError({ ...problem, ...config.locate(key, entry) }) : error;
      }
    });
  const [pads, loads] = [read("pads"), read("loads")];
  requireRoomForLoads(netlist, loads);
  let circuit: Circuit = { ...netlist, files };
  if (pads.length > 0) circuit = applyPads(circuit, pads, config);
  return loads.length > 0 ? applyLoads(circuit, loads) : circuit;
}
