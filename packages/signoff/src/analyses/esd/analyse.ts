import { type Amount, matchPatterns } from "@gridgate/inputs";
import { GROUND, InputError, nameAt, nodeLocation } from "@gridgate/netlist";
import { buildDischarge, type Clamp, padVoltages } from "@gridgate/reliability";
import { METRICS } from "@gridgate/results";
import { FLOATING, type Grid, lanesFor } from "@gridgate/simulation";
import { emptyClaims, type Scope } from "../../claims/claims.ts";
import { type AnalysisInput, type Findings, openBrackets } from "../../claims/findings.ts";
import { subjectsOf } from "../../claims/subjects.ts";
import type { CheckConfig } from "../../config/config.ts";
import { settingsOf } from "../../config/section.ts";
import { checkpoint, untilStopped } from "../../jobs/stop.ts";
import { widen } from "../../jobs/task.ts";
import type { Model } from "../../model/model.ts";
import { ESD_SECTION } from "./section.ts";

/** A claim on the stress of each listed pad. */
export function esdScope({ grid }: Model, check: CheckConfig): Scope {
  const { circuit, netOf, pieceOf } = grid;
  const pads = nodesMatching(grid, check, check.nodes as string[], "nodes");
  const clamped = new Set(clampsOf(grid, check).map(({ node }) => pieceOf[node]));
  const lost = pads.filter((node) => netOf[node] === FLOATING || !clamped.has(pieceOf[node]));
  if (lost.length > 0) {
    const [pad] = lost;
    const lack = netOf[pad] === FLOATING ? "is on no supply or ground net" : "has no path to a clamp";
    throw new InputError({
      code: "unclamped-pad",
      message: `The pad ${nameAt(circuit.nodes, pad)} ${lack}, so nothing bounds its stress.`,
      hint: 'Look for a break in its wiring, or list the clamps of its net under "esd.clamps".',
      ...nodeLocation(circuit, pad),
      ...(lost.length > 1 && { count: lost.length }),
    });
  }
  const claims = emptyClaims(pads.length);
  claims.node.set(pads);
  claims.sign.fill(1);
  claims.metric.fill(METRICS.indexOf("stress"));
  claims.limit.fill((check.limits.stress as Amount).value);
  return { subjects: subjectsOf(circuit), claims, stranded: new Int32Array(0), diagnostics: [] };
}

/** The voltage at each pad when it alone takes the discharge. Every pad has a solve of its own. */
export async function analyseEsd({ model, check, select, stop, progress }: AnalysisInput): Promise<Findings> {
  const claims = select(() => 0);
  const { lower, upper } = openBrackets(claims.count);
  const solved = new Uint8Array(claims.count);
  progress("factoring", 0, 0);
  const discharge = buildDischarge(model.grid, clampsOf(model.grid, check), model.dcOf);
  const round = 4 * lanesFor(discharge.system);
  const stopped = await untilStopped(async () => {
    for (let first = 0; first < claims.count; first += round) {
      await checkpoint(stop);
      progress("solving pads", first, claims.count);
      const pads = claims.node.subarray(first, first + round);
      for (const [index, found] of padVoltages(discharge, pads, settingsOf(check, ESD_SECTION).current).entries()) {
        const bracket = widen(found, 0, discharge.system);
        lower[first + index] = bracket.lower;
        upper[first + index] = bracket.upper;
        solved[first + index] = 1;
      }
    }
  });
  return { claims, lower, upper, solved, evidence: [], diagnostics: [], ...(stopped && { stopped }) };
}

/** At most one for each node. */
export function clampsOf(grid: Pick<Grid, "circuit">, check: CheckConfig): Clamp[] {
  const clamps = new Map<number, Clamp>();
  for (const [index, { nodes, voltage, resistance }] of settingsOf(check, ESD_SECTION).clamps.entries()) {
    for (const node of nodesMatching(grid, check, nodes, "esd", "clamps", index, "nodes")) {
      clamps.set(node, { node, volts: voltage, ohms: resistance });
    }
  }
  return [...clamps.values()];
}

function nodesMatching(
  { circuit }: Pick<Grid, "circuit">,
  { locate }: CheckConfig,
  patterns: readonly string[],
  ...key: PropertyKey[]
): Int32Array {
  const nodes = matchPatterns(patterns, [circuit.nodes], "node", locate(...key)).filter((node) => node !== GROUND);
  if (nodes.length > 0) return nodes;
  throw new InputError({
    code: "no-match",
    message: "Only node 0 matches, and that is the ideal ground behind the clamps.",
    hint: "Name nodes of the grid's wiring.",
    ...locate(...key),
  });
}
