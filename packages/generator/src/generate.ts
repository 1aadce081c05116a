import { closeSync, mkdirSync, openSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CONFIG_FILE, configText, NETLIST_FILE } from "./config.ts";
import { dieFor, nodeCount } from "./die.ts";
import { netlistText } from "./netlist.ts";
import { DEFAULTS, type GridOptions } from "./options.ts";

export interface Generated {
  readonly netlist: string;
  readonly config: string;
  readonly nodes: number;
}

/** Writes a netlist and its config into `folder`, both or neither. Throws `EEXIST` rather than overwrite a file. */
export function generate(folder: string, choices: Partial<GridOptions> = {}): Generated {
  const options = { ...DEFAULTS, ...choices };
  const config = join(folder, CONFIG_FILE);
  const netlist = join(folder, NETLIST_FILE);
  mkdirSync(folder, { recursive: true });
  const created = new Map<string, number>();
  const create = (path: string): number => {
    const file = openSync(path, "wx");
    created.set(path, file);
    return file;
  };
  try {
    const configFile = create(config);
    const netlistFile = create(netlist);
    for (const piece of netlistText(options)) writeFileSync(netlistFile, piece);
    // Last, so that a killed run leaves no usable config beside half a netlist.
    writeFileSync(configFile, configText(options));
  } catch (error) {
    for (const path of created.keys()) rmSync(path, { force: true });
    throw error;
  } finally {
    for (const file of created.values()) closeSync(file);
  }
  return { netlist, config, nodes: nodeCount(dieFor(options.nodes)) };
}
