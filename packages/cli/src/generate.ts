import { type GridOptions, generate as generateFiles } from "@gridgate/generator";
import { counted, makeFolder, printable, writing } from "@gridgate/report";
import { shellWord } from "./arguments.ts";

/** `gridgate generate`. */
export function generate(folder: string, options: GridOptions): void {
  const { netlist, config, nodes } = writing(folder, () => {
    makeFolder(folder);
    return generateFiles(folder, options);
  });
  process.stdout.write(
    `Wrote ${printable(netlist)} (${counted(nodes, "node")}) and ${printable(config)}\n` +
      `Check it with: gridgate check -c ${shellWord(printable(config))}\n`,
  );
}
