// Whether the loads ask less, in amperes at each node, whichever file or rule gave them their currents.

import { elementLocation, GROUND, type Location, nameAt, nodeLocation, waveformCorners } from "@gridgate/netlist";
import { measured } from "@gridgate/results";
import type { CheckConfig, Method, NamedBudgets } from "@gridgate/signoff";
import { ANALYSES } from "@gridgate/signoff";
import { dcCurrents, type Grid } from "@gridgate/simulation";
import { named } from "../compare/baseline.ts";

const ROUNDING = 1e-9;
/** Two waveforms are compared on at most this many corners. */
const MAX_CORNERS = 10_000;

/** One version of a grid. */
export interface Version {
  readonly grid: Grid;
  readonly budgets: NamedBudgets;
}

export type ListInNetlist = (kind: "load" | "source", message: string, place: Partial<Location>) => void;

/** `checks` are those that both versions have, and `nodeNow` finds a node of the past one in the present one. */
export function lighterLoads(
  past: Version,
  now: Version,
  checks: readonly CheckConfig[],
  nodeNow: (node: number) => number,
  list: ListInNetlist,
): void {
  const uses = (kind: Method["currents"]): CheckConfig[] =>
    checks.filter(({ analysis }) => ANALYSES[analysis].currents === kind);
  const measures: [used: boolean, what: string, amperesOf: (version: Version) => Float64Array][] = [
    [uses("budgets").length > 0, "peak", ({ budgets }) => budgets.peak],
    [uses("budgets").length > 0, "mean", ({ budgets }) => budgets.peak.map((peak, load) => peak * budgets.duty[load])],
    [uses("dc").length > 0, "DC", ({ grid }) => dcCurrents(grid)],
    [uses("waveforms").length + uses("section").length > 0, "peak", ({ grid }) => grid.loads.peak],
  ];
  for (const [used, what, amperesOf] of measures) {
    if (used && listLighter(past.grid, now.grid, [amperesOf(past), amperesOf(now)], what, nodeNow, list)) break;
  }
  if (uses("budgets").length > 0) listTighterGroups(past, now, nodeNow, list);
  const spans = uses("waveforms").map(({ window }) =>
    typeof window === "number" ? window : now.grid.circuit.tran?.stop,
  );
  if (spans.length > 0)
    listOtherShapes(past.grid, now.grid, Math.max(...spans.map((span) => span ?? 0)), nodeNow, list);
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

/** Nodes whose names have changed cannot be paired, so their currents are compared in sum. */
function listLighter(
  past: Grid,
  now: Grid,
  amperes: readonly Float64Array[],
  what: string,
  nodeNow: (node: number) => number,
  list: ListInNetlist,
): boolean {
  const [before, after] = [drawnAt(past, amperes[0]), drawnAt(now, amperes[1])];
  const hasFallen = (was: number, is: number): boolean => is < was - ROUNDING * Math.abs(was);
  const unpaired = after.slice();
  let [count, worst, gone] = [0, { node: 0, was: 0, is: 0 }, 0];
  for (const [old, was] of before.entries()) {
    const node = nodeNow(old);
    if (node < 0) {
      gone += was;
      continue;
    }
    unpaired[node] = 0;
    if (!hasFallen(was, after[node])) continue;
    if (count++ === 0 || was - after[node] > worst.was - worst.is) worst = { node, was, is: after[node] };
  }
  const fell = (was: number, is: number): string => `fell from ${shown(was)} to ${shown(is)}`;
  if (count > 0) {
    const others = count > 1 ? `, one of ${count} nodes that are loaded less` : "";
    const message = `The ${what} load at ${nameAt(now.circuit.nodes, worst.node)} ${fell(worst.was, worst.is)}${others}.`;
    list("load", message, nodeLocation(now.circuit, worst.node));
  }
  const added = unpaired.reduce((sum, is) => sum + is, 0);
  if (hasFallen(gone, added))
    list("load", `The ${what} load on nodes that were renamed, added or removed ${fell(gone, added)}.`, {});
  return count > 0 || hasFallen(gone, added);
}

/** With the same settings, a group changes when a load is renamed or moved into it, or out of it. */
function listTighterGroups(past: Version, now: Version, nodeNow: (node: number) => number, list: ListInNetlist): void {
  const { circuit, loads } = now.grid;
  const endOf = ({ from, to }: Grid["loads"], load: number): number => from[load] || to[load];
  const loaded = new Set(past.grid.loads.from.map((_, load) => nodeNow(endOf(past.grid.loads, load))));
  for (const group of now.budgets.groups) {
    const old = named(past.budgets.groups, group.name);
    if (!old) continue;
    const within = new Set(old.members.map((load) => nodeNow(endOf(past.grid.loads, load))));
    const joined = group.members.find((load) => loaded.has(endOf(loads, load)) && !within.has(endOf(loads, load)));
    const caps = (["max", "average"] as const).flatMap((key) =>
      (["draw", "return"] as const).map((side) => [old[key][side], group[key][side]]),
    );
    const [was, is] = caps.find(([before, after]) => after < before * (1 - ROUNDING)) ?? [];
    if (joined !== undefined) {
      const message = `Group "${group.name}" now also limits ${nameAt(circuit.currentSources.names, joined)}.`;
      list("load", message, elementLocation(circuit, circuit.currentSources, joined));
    } else if (was < Infinity) {
      list("load", `Group "${group.name}" is held to ${shown(is)}, down from ${shown(was)}.`, {});
    }
  }
}

/** Slower or shifted edges make less noise at the same peak, so any waveform that is not merely scaled is listed. */
function listOtherShapes(
  past: Grid,
  now: Grid,
  span: number,
  nodeNow: (node: number) => number,
  list: ListInNetlist,
): void {
  const shapesOf = (
    { circuit: { currentSources, waveforms }, loads }: Grid,
    renamed: (node: number) => number,
  ): [number, string][] => {
    const shapes = new Map([[-1, "constant"]]);
    return Array.from(currentSources.waveform, (waveform, load) => {
      if (!shapes.has(waveform)) {
        const corners: number[][] = [];
        waveformCorners(waveforms, waveform, span, (time, value) => corners.push([time, value]) >= MAX_CORNERS);
        const peak = corners.reduce((most, [, value]) => Math.max(most, Math.abs(value)), 0) || 1;
        shapes.set(
          waveform,
          corners.map(([time, value]) => `${time.toPrecision(9)} ${Math.abs(value / peak).toFixed(9)}`).join(),
        );
      }
      return [renamed(loads.from[load] || loads.to[load]), shapes.get(waveform) as string];
    });
  };
  const present = new Map<number, Set<string>>();
  for (const [node, shape] of shapesOf(now, (own) => own))
    present.set(node, (present.get(node) ?? new Set<string>()).add(shape));
  const anywhere = new Set([...present.values()].flatMap((shapes) => [...shapes]));
  const changed = shapesOf(past, nodeNow).filter(
    ([node, shape]) => !((node < 0 ? anywhere : present.get(node))?.has(shape) ?? true),
  );
  if (changed.length === 0) return;
  const node = changed.find(([own]) => own >= 0)?.[0];
  const where = node === undefined ? "A load" : `A load at ${nameAt(now.circuit.nodes, node)}`;
  const others = changed.length > 1 ? `, one of ${changed.length}` : "";
  list(
    "load",
    `${where} has another waveform${others}, which may make less noise.`,
    node === undefined ? {} : nodeLocation(now.circuit, node),
  );
}

function shown(amperes: number): string {
  return amperes === 0 ? "0 A" : measured(amperes, "A", 4);
}
