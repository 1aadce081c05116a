import { quoted } from "@gridgate/netlist";
import type { Ranges } from "./envelope.ts";
import { type Graph, NO_SITE, type Site } from "./graph.ts";
import { refuse, volts } from "./source.ts";

/** By node: proved bounds on how far it can rise and fall. */
export interface NodeBounds {
  readonly rise: Float64Array;
  readonly fall: Float64Array;
}

/** The tables are continued this share past the outermost libraries, so that a nominal one can be the highest. */
const EXTRAPOLATION = 0.01;

export function requireNominalSwings(graph: Graph): void {
  for (const site of graph.sites) requireCharacterised(graph, site, site.swing, "is");
}

/** Each vertex's ranges. Throws if a cell could leave the voltages that the libraries cover. */
export function rangesOf(graph: Graph, { rise, fall }: NodeBounds): Ranges {
  const lowest = (site: Site): number => site.swing - fall[site.supply] - rise[site.ground];
  const highest = (site: Site): number => site.swing + rise[site.supply] + fall[site.ground];
  const lowestSite = graph.sites.reduce((worst, site) => (lowest(site) < lowest(worst) ? site : worst));
  const highestSite = graph.sites.reduce((worst, site) => (highest(site) > highest(worst) ? site : worst));
  requireCharacterised(graph, lowestSite, lowest(lowestSite), "may fall to");
  requireCharacterised(graph, highestSite, highest(highestSite), "may rise to");
  const byVertex = (value: (site: Site) => number): Float64Array =>
    Float64Array.from(graph.site, (site) => (site === NO_SITE ? 0 : value(graph.sites[site])));
  return {
    low: { drop: byVertex(({ supply }) => -rise[supply]), bounce: byVertex(({ ground }) => -fall[ground]) },
    high: { drop: byVertex(({ supply }) => fall[supply]), bounce: byVertex(({ ground }) => rise[ground]) },
  };
}

function requireCharacterised(graph: Graph, site: Site, swing: number, verb: string): void {
  const [low, high] = [graph.volts[0], graph.volts[graph.volts.length - 1]];
  if (swing >= (1 - EXTRAPOLATION) * low && swing <= (1 + EXTRAPOLATION) * high) return;
  refuse(
    site,
    "voltage-out-of-range",
    `The supply across ${quoted(site.name)} ${verb} ${volts(swing)}, but the libraries cover ${volts(low)} to ${volts(high)}.`,
    `Add a library at a ${swing < low ? "lower" : "higher"} voltage${verb === "is" ? "" : ", or reduce the grid's noise"}.`,
  );
}
