import { refuseRow } from "@gridgate/inputs";
import { type Circuit, didYouMean, findName, GROUND, nearestNames, quoted } from "@gridgate/netlist";

/** The node that a row names. */
export function namedNode({ nodes }: Circuit, name: string): number {
  const node = findName(nodes, name);
  if (node > GROUND) return node;
  return refuseRow("no-match", `${quoted(name)} is no node of the grid.`, () => didYouMean(nearestNames(nodes, name)));
}
