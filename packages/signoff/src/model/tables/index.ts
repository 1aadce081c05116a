import { readNamed, type TableFile } from "@gridgate/inputs";
import { type Circuit, type ReadOptions, readText } from "@gridgate/netlist";
import type { GridConfig } from "../../config/config.ts";
import { applyLoads } from "./loads.ts";
import { requireRoomForLoads } from "./memory.ts";
import { applyPads } from "./pads.ts";

/** The circuit with the pads and loads of the grid's tables. Pads come first, as they decide what each net is. */
export function applyTables(netlist: Circuit, config: GridConfig, options: ReadOptions): Circuit {
  const files = [...netlist.files];
  const read = (key: "pads" | "loads"): TableFile[] =>
    (config.tables?.[key] ?? []).map((path, entry) => {
      const { text, file } = readNamed(config.locate(key, entry), () => readText(path, options));
      return { text, path: file.path, index: files.push(file) - 1 };
    });
  const [pads, loads] = [read("pads"), read("loads")];
  requireRoomForLoads(netlist, loads);
  let circuit: Circuit = { ...netlist, files };
  if (pads.length > 0) circuit = applyPads(circuit, pads, config);
  return loads.length > 0 ? applyLoads(circuit, loads) : circuit;
}
