import { type Circuit, elementLocation, GROUND, nameAt } from "@gridgate/netlist";
import type { Analysis, Edit, Witness } from "@gridgate/results";
import { ANALYSES, type GridConfig, resolveBudgets } from "@gridgate/signoff";
import { buildGrid, type Grid, type Observation, type SystemMaker } from "@gridgate/simulation";
import { type Difference, diffCircuits } from "./diff.ts";
import { type Case, estimateEdits, NEGLIGIBLE } from "./estimates.ts";

const LISTED_EDITS = 8;
const LISTED_UNKNOWN = 3;
/** An edit with less than this share of the largest one's effect would be blamed for nothing. */
const LISTED_SHARE = 0.005;

const KIND_NAMES = {
  resistors: "resistor",
  capacitors: "capacitor",
  inductors: "inductor",
  couplings: "coupling",
  voltageSources: "pad",
  currentSources: "load",
} as const;

export interface EditRequest {
  readonly before: Circuit;
  readonly after: Circuit;
  readonly config: GridConfig;
  readonly analysis: Analysis;
  readonly witness: Witness;
  readonly maker?: SystemMaker;
  readonly pause: () => Promise<unknown>;
}

/** The edits that do most to a witness's noise: the harmful ones, those of unknown effect, then the helpful ones. */
export async function rankEdits(request: EditRequest): Promise<Edit[]> {
  const { config, analysis, witness, maker, pause, ...circuits } = request;
  const differences = diffCircuits(circuits.before, circuits.after);
  if (differences.length === 0) return [];
  const [before, after] = [buildGrid(circuits.before), buildGrid(circuits.after)];
  const follows = ANALYSES[analysis].currents === "budgets" ? followsNetlist(after, config) : undefined;
  // An `Observation` lacks the measure rms, which a witness of a voltage never has.
  const observation = witness as Observation;
  const given: Case = { before, after, driven: witness.circuit, observation, follows, maker, pause };
  const estimates = await estimateEdits(given, differences);

  const all = Array.from(estimates.keys());
  const largest = all
    .filter((index) => Math.abs(estimates[index]) > NEGLIGIBLE)
    .sort((a, b) => Math.abs(estimates[b]) - Math.abs(estimates[a]))
    .slice(0, LISTED_EDITS)
    .filter((index, _, [first]) => Math.abs(estimates[index]) >= LISTED_SHARE * Math.abs(estimates[first]));
  const unknown = all.filter((index) => Number.isNaN(estimates[index])).slice(0, LISTED_UNKNOWN);
  return [...largest, ...unknown]
    .sort((a, b) => (estimates[b] || 0) - (estimates[a] || 0))
    .map((index) => ({
      ...describe(given, differences[index], analysis),
      estimate: Number.isNaN(estimates[index]) ? null : estimates[index],
      node: nameAt(after.circuit.nodes, witness.node),
      metric: witness.metric,
    }));
}

/** A rule such as `peak: 2mA` makes a load's value in the netlist count for nothing. */
function followsNetlist(grid: Grid, config: GridConfig): Uint8Array {
  const peaksAt = (amperes: number): Float64Array => {
    const loads = { ...grid.loads, peak: new Float64Array(grid.loads.count).fill(amperes) };
    return resolveBudgets({ ...grid, loads }, { ...config, currents: { sources: config.currents?.sources } }).peak;
  };
  const doubled = peaksAt(2);
  return Uint8Array.from(peaksAt(1), (peak, load) => Number(peak !== doubled[load]));
}

function describe(
  given: Case,
  { kind, before, after, moved }: Difference,
  analysis: Analysis,
): Omit<Edit, "estimate" | "node" | "metric"> {
  const [{ circuit }, index] = after >= 0 ? [given.after, after] : [given.before, before];
  const elements = circuit[kind];
  const valueIn = (grid: Grid, at: number): number =>
    kind === "currentSources" && ANALYSES[analysis].currents !== "dc"
      ? grid.loads.peak[at]
      : grid.circuit[kind].value[at];
  const isVia = kind === "voltageSources" && elements.a[index] !== GROUND && elements.b[index] !== GROUND;
  return {
    element: nameAt(elements.names, index),
    kind: isVia && elements.value[index] === 0 ? "short" : KIND_NAMES[kind],
    action: before < 0 ? "added" : after < 0 ? "removed" : moved ? "moved" : "changed",
    ...(before >= 0 && { before: valueIn(given.before, before) }),
    ...(after >= 0 && { after: valueIn(given.after, after) }),
    ...elementLocation(circuit, elements, index),
  };
}
