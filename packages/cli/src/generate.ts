import { type GridOptions, generate as generateFiles } from "@gridgate/generator";
import { counted, diagnosticsText, makeFolder, printable, writing } from "@gridgate/report";
import { generatedShortfall } from "@gridgate/signoff";
import { shellWord } from "./arguments.ts";
import { wantsColor } from "./color.ts";

/** `gridgate generate`. Writing takes next to no memory, and the grid may be meant for another machine. */
export function generate(folder: string, options: GridOptions): void {
  const shortfall = generatedShortfall(options.nodes);
  if (shortfall)
    process.stderr.write(diagnosticsText([{ ...shortfall, severity: "warning" }], wantsColor(process.stderr)));
  const { netlist, config, nodes } = writing(folder, () => {
    makeFolder(folder);
    return generateFiles(folder, options);
  });
  process.stdout.write(
    `Wrote ${printable(netlist)} (${counted(nodes, "node")}) and ${printable(config)}\n` +
      `Check it with: gridgate check -c ${shellWord(printable(config))}\n`,
  );
}
