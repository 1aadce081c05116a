// Whether the loads ask less, in amperes at each node, whichever file or rule gave them their currents.

import { GROUND, nameAt, nodeLocation } from "@gridgate/netlist";
import { measured } from "@gridgate/results";
import type { CheckConfig, Method, NamedBudgets } from "@gridgate/signoff";
import { ANALYSES } from "@gridgate/signoff";
import { dcCurrents, type Grid } from "@gridgate/simulation";
import { named } from "../compare/baseline.ts";
import type { ListInNetlist } from "./facts.ts";
import type { NodePairs } from "./node-pairs.ts";
import { otherStimulus } from "./stimulus.ts";

const ROUNDING = 1e-9;

/** One version of a grid. */
export interface Version {
  readonly grid: Grid;
  readonly budgets: NamedBudgets;
}

/** `checks` are those that both versions have: each as it was, and as it is. */
export function lighterLoads(
  past: Version,
  now: Version,
  checks: readonly (readonly CheckConfig[])[],
  pairs: NodePairs,
  list: ListInNetlist,
): void {
  const uses = (kind: Method["currents"]): boolean =>
    checks.some(([, { analysis }]) => ANALYSES[analysis].currents === kind);
  const inBoth = (amperesOf: (version: Version) => Float64Array): Float64Array[] =>
    [past, now].map((version) => drawnAt(version.grid, amperesOf(version)));
  const measures: [what: string, drawn: Float64Array[]][] = [];
  if (uses("budgets")) {
    measures.push(["peak", inBoth(({ budgets }) => budgets.peak)]);
    measures.push(["mean", inBoth(({ budgets }) => budgets.peak.map((peak, load) => peak * budgets.duty[load]))]);
  }
  for (const [kind, what, amperesOf] of [
    ["dc", "DC", dcCurrents],
    ["waveforms", "peak", (grid: Grid): Float64Array => grid.loads.peak],
  ] as const) {
    if (!uses(kind)) continue;
    measures.push([what, inBoth(({ grid }) => amperesOf(grid))]);
    // These currents cannot be switched off, so one from a higher supply hides the drop of the net that it enters.
    measures.push([what, [past, now].map(({ grid }) => fedAt(grid, amperesOf(grid)))]);
  }
  for (const [before, after] of checks) {
    const amperesOf = before.analysis === after.analysis ? ANALYSES[after.analysis].sectionCurrents : undefined;
    if (!amperesOf) continue;
    const [was, is] = [amperesOf(past.grid, before), amperesOf(now.grid, after)];
    for (const what of Object.keys(was))
      measures.push([what, [drawnAt(past.grid, was[what]), drawnAt(now.grid, is[what])]]);
  }
  if (past.grid.leaks.length > 0) measures.push(["resistive", [past.grid, now.grid].map(leakedAt)]);
  if (measures.some(([what, drawn]) => listLighter(past.grid, now.grid, drawn, what, pairs, list))) return;
  if (uses("budgets")) listTighterGroups(past, now, pairs, list);
  if (checks.some(([, { limits }]) => limits.collapse)) listLostReturns(past.grid, now.grid, pairs, list);
  const spans = checks.flatMap(([, { analysis, window }]) =>
    ANALYSES[analysis].currents === "waveforms"
      ? [typeof window === "number" ? window : (now.grid.circuit.tran?.stop ?? 0)]
      : [],
  );
  if (spans.length > 0) otherStimulus(past.grid, now.grid, Math.max(...spans), pairs, list);
}

/** By node: the current that moves it towards the other rail. A source that feeds a supply net counts against it. */
function drawnAt({ circuit, loads, nominal }: Grid, amperes: Float64Array): Float64Array {
  const drawn = new Float64Array(circuit.nodes.count);
  const direction = (node: number): number => (node === GROUND ? 0 : nominal[node] > 0 ? 1 : -1);
  for (let load = 0; load < loads.count; load++) {
    const [from, to] = [loads.from[load], loads.to[load]];
    if (from === to) continue;
    // The end of a load on the lower of two supplies, or on ground above a negative one, is loaded too.
    const isForward = !(nominal[from] < nominal[to]);
    drawn[from] += amperes[load] * (isForward && from !== GROUND && to !== GROUND ? 1 : direction(from));
    drawn[to] += amperes[load] * (isForward && from !== GROUND && to !== GROUND ? 1 : -direction(to));
  }
  return drawn;
}

/** By node of a supply net: the current that loads from higher supplies feed it, as a negative load. */
function fedAt({ circuit, loads, nominal }: Grid, amperes: Float64Array): Float64Array {
  const drawn = new Float64Array(circuit.nodes.count);
  for (const [load, to] of loads.to.entries()) {
    if (nominal[to] > 0 && nominal[loads.from[load]] > nominal[to]) drawn[to] -= amperes[load];
  }
  return drawn;
}

/** By node: the current of the resistors that join it to another rail, at the nominal voltages. */
function leakedAt({ circuit: { nodes, resistors }, leaks, nominal }: Grid): Float64Array {
  const drawn = new Float64Array(nodes.count);
  for (const leak of leaks) {
    const ends = [resistors.a[leak], resistors.b[leak]];
    const amperes = Math.abs(nominal[ends[0]] - nominal[ends[1]]) / resistors.value[leak];
    for (const end of ends) if (end !== GROUND && amperes > 0) drawn[end] += amperes;
  }
  return drawn;
}

/** Sums values by node of the present grid, shorted ones together. `gone` is the sum over nodes that have no pair. */
function gathered(
  values: Float64Array,
  size: number,
  placeOf: (node: number) => number,
): { at: Float64Array; gone: number } {
  const at = new Float64Array(size);
  let gone = 0;
  for (const [node, value] of values.entries()) {
    if (placeOf(node) < 0) gone += value;
    else at[placeOf(node)] += value;
  }
  return { at, gone };
}

/** A load on a node that cannot be paired may have gone anywhere, and a new node must not feed the grid. */
function listLighter(
  past: Grid,
  now: Grid,
  drawn: readonly Float64Array[],
  what: string,
  { nodeNow, shorted }: NodePairs,
  list: ListInNetlist,
): boolean {
  const size = now.circuit.nodes.count;
  const { at: before, gone } = gathered(drawn[0], size, (node) => shorted(nodeNow(node)));
  const { at: after } = gathered(drawn[1], size, shorted);
  const unpaired = after.slice();
  for (let old = 0; old < past.circuit.nodes.count; old++) if (nodeNow(old) >= 0) unpaired[shorted(nodeNow(old))] = 0;
  const added = unpaired.reduce((sum, is) => sum + is, 0);
  const fell = (was: number, is: number): string => `fell from ${shown(was)} to ${shown(is)}`;
  const lighter = Int32Array.from(after.keys()).filter((node) => hasFallen(before[node], after[node]));
  if (lighter.length > 0) {
    const node = lighter.reduce((worst, own) =>
      before[own] - after[own] > before[worst] - after[worst] ? own : worst,
    );
    const others = lighter.length > 1 ? `, one of ${lighter.length} nodes that are loaded less` : "";
    const message = `The ${what} load at ${nameAt(now.circuit.nodes, node)} ${fell(before[node], after[node])}${others}.`;
    list("load", message, nodeLocation(now.circuit, node));
  }
  if (gone > 0) {
    const message = hasFallen(gone, added)
      ? `The ${what} load on nodes that were added or removed ${fell(gone, added)}.`
      : `${shown(gone)} of ${what} load was on nodes that are gone, and may have moved to where it makes less noise.`;
    list("load", message, {});
  }
  return lighter.length > 0 || gone > 0;
}

function hasFallen(was: number, is: number): boolean {
  return is < was - ROUNDING * Math.abs(was);
}

/** Collapse is the drop plus the bounce at a load's two ends, so a load that is split in two is held to less. */
function listLostReturns(past: Grid, now: Grid, { nodeNow, shorted }: NodePairs, list: ListInNetlist): void {
  const keyOf = (from: number, to: number): number => shorted(from) * now.circuit.nodes.count + shorted(to);
  const present = new Set(Array.from(now.loads.from, (from, load) => keyOf(from, now.loads.to[load])));
  for (let load = 0; load < past.loads.count; load++) {
    const [from, to] = [nodeNow(past.loads.from[load]), nodeNow(past.loads.to[load])];
    if (from <= GROUND || to <= GROUND || present.has(keyOf(from, to))) continue;
    const [first, second] = [from, to].map((node) => nameAt(now.circuit.nodes, node));
    list(
      "load",
      `No load runs from ${first} to ${second} any more, so their collapse is not checked.`,
      nodeLocation(now.circuit, from),
    );
    return;
  }
}

/** With the same settings, groups and modes change when a load is added, renamed or moved. */
function listTighterGroups(past: Version, now: Version, { nodeNow, shorted }: NodePairs, list: ListInNetlist): void {
  const { circuit } = now.grid;
  /** By node of the present grid: the summed peaks of some loads. */
  const peaksOf = (version: Version, members: Iterable<number>): Map<number, number> => {
    const peaks = new Map<number, number>();
    for (const load of members) {
      for (const end of [version.grid.loads.from[load], version.grid.loads.to[load]]) {
        const node = shorted(version === past ? nodeNow(end) : end);
        if (node > GROUND) peaks.set(node, (peaks.get(node) ?? 0) + version.budgets.peak[load]);
      }
    }
    return peaks;
  };
  const [pastAll, all] = [past, now].map((version) => peaksOf(version, version.budgets.peak.keys()));
  // Groups whose names are gone are taken, in their order, to be those with new names.
  const renamed = past.budgets.groups.filter(({ name }) => !named(now.budgets.groups, name));
  for (const group of now.budgets.groups) {
    const old = named(past.budgets.groups, group.name) ?? renamed.shift();
    if (!old) continue;
    const pastWithin = peaksOf(past, old.members);
    // A load has entered the group where less current than before is left outside it.
    const [joined] =
      [...peaksOf(now, group.members)].find(([node, within]) => {
        const total = pastAll.get(node) ?? 0;
        return (all.get(node) ?? 0) - within < total - (pastWithin.get(node) ?? 0) - ROUNDING * total;
      }) ?? [];
    const caps = (["max", "average"] as const).flatMap((key) =>
      (["draw", "return"] as const).map((side) => [old[key][side], group[key][side]]),
    );
    const [was, is] = caps.find(([before, after]) => before < Infinity && hasFallen(before, after)) ?? [];
    if (joined !== undefined) {
      list(
        "load",
        `Group "${group.name}" now also limits a load at ${nameAt(circuit.nodes, joined)}.`,
        nodeLocation(circuit, joined),
      );
    } else if (was !== undefined) {
      list("load", `Group "${group.name}" is held to ${shown(is)}, down from ${shown(was)}.`, {});
    }
  }
  const [pastCap, cap] = [past, now].map(({ budgets }) => budgets.modes?.rules.find(({ key }) => key[0] === "power"));
  if (
    pastCap &&
    cap?.weights.some((watts, block) => hasFallen(watts / cap.most, pastCap.weights[block] / pastCap.most))
  ) {
    list("load", "A block now takes more of the power cap, which may rule out modes that were checked before.", {});
  }
}

function shown(amperes: number): string {
  return amperes === 0 ? "0 A" : measured(amperes, "A", 4);
}
