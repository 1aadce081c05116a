// Whether a check of the netlist's own waveforms is driven as hard as it was. Slower or shifted edges make less noise at
// the same peak, so the only change that is not listed is that of a node's whole current by one factor above 1.

import {
  type Circuit,
  nameAt,
  nodeLocation,
  type Sources,
  type Waveforms,
  waveformAt,
  waveformCorners,
} from "@gridgate/netlist";
import type { Grid } from "@gridgate/simulation";
import type { ListInNetlist } from "./facts.ts";
import type { NodePairs } from "./node-pairs.ts";

const ROUNDING = 1e-9;
/** Sums that differ in their terms, and have more corners than this, are taken to differ. */
const MAX_CORNERS = 100_000;

/** A sum of sources: each term's gain, constant value and waveform. */
interface Sum {
  readonly waveforms: Waveforms;
  readonly terms: { readonly gain: number; readonly value: number; readonly waveform: number }[];
}

export function otherStimulus(
  past: Grid,
  now: Grid,
  span: number,
  { nodeNow, shorted }: NodePairs,
  list: ListInNetlist,
): void {
  const { circuit } = now;
  const name = (node: number): string => nameAt(circuit.nodes, node);
  const [pastLoads, loads] = [past, now].map((grid) =>
    sumsOf(grid.circuit, grid.circuit.currentSources, (load) =>
      [grid.loads.from[load], grid.loads.to[load]].map((end, side) => [
        shorted(grid === past ? nodeNow(end) : end),
        grid.loads.orientation[load] * ((side === 0) === grid.nominal[end] > 0 ? 1 : -1),
      ]),
    ),
  );
  const none: Sum = { waveforms: past.circuit.waveforms, terms: [] };
  const changed = [...loads].filter(([node, sum]) => !isScaled(pastLoads.get(node) ?? none, sum, span, Infinity));
  if (changed.length > 0) {
    const [[node]] = changed;
    const others = changed.length > 1 ? `, one of ${changed.length}` : "";
    list(
      "load",
      `The load at ${name(node)} has another waveform${others}, which may make less noise.`,
      nodeLocation(circuit, node),
    );
  }

  const [pastSupplies, supplies] = [past, now].map((grid) => {
    const sources = grid.circuit.voltageSources;
    return sumsOf(grid.circuit, sources, (source) => {
      const end = sources.a[source] || sources.b[source];
      return sources.waveform[source] < 0 ? [] : [[grid === past ? nodeNow(end) : end, 1]];
    });
  });
  const supply = [...pastSupplies.keys(), ...supplies.keys()].find((node) => {
    const [before, after] = [pastSupplies.get(node), supplies.get(node)];
    return !(before && after ? isScaled(before, after, span, 1) : isConstant((before ?? after) as Sum, span));
  });
  const { a, b, waveform } = past.circuit.voltageSources;
  const isLost = waveform.some((own, source) => own >= 0 && nodeNow(a[source] || b[source]) < 0);
  if (isLost && supply === undefined) list("source", "A supply with a waveform was on a node that is gone.", {});
  if (supply !== undefined) {
    list(
      "source",
      `The supply at ${name(supply)} has another waveform, which may make less noise.`,
      nodeLocation(circuit, supply),
    );
  }

  if (startOf(past.circuit, nodeNow) !== startOf(circuit, (node) => node)) {
    const { file, line } =
      Object.values(circuit.initial ?? {})
        .flat()
        .at(0) ?? {};
    list("source", "The initial conditions changed, which may make less noise.", file ? { file, line } : {});
  }
}

/** By the nodes that `placesOf` gives each source, each with a gain. Node 0 and -1 are left out. */
function sumsOf(
  { waveforms }: Circuit,
  sources: Sources,
  placesOf: (source: number) => [number, number][],
): Map<number, Sum> {
  const sums = new Map<number, Sum>();
  for (let source = 0; source < sources.count; source++) {
    for (const [node, gain] of placesOf(source)) {
      if (node <= 0) continue;
      const sum = sums.get(node) ?? { waveforms, terms: [] };
      sum.terms.push({ gain, value: sources.value[source], waveform: sources.waveform[source] });
      sums.set(node, sum);
    }
  }
  return sums;
}

function valueAt({ waveforms, terms }: Sum, time: number): number {
  return terms.reduce(
    (sum, { gain, value, waveform }) => sum + gain * (waveform < 0 ? value : waveformAt(waveforms, waveform, time)),
    0,
  );
}

/** The corners of the sums up to `span`, and a time between each two, where a curve would show. Nothing if too many. */
function timesOf(sums: readonly Sum[], span: number): number[] | undefined {
  const corners = [0, span];
  for (const { waveforms, terms } of sums) {
    for (const { waveform } of terms) {
      if (waveform >= 0) waveformCorners(waveforms, waveform, span, (time) => corners.push(time) > MAX_CORNERS);
      if (corners.length > MAX_CORNERS) return undefined;
    }
  }
  return corners.sort((a, b) => a - b).flatMap((time, index) => [time, (time + (corners[index + 1] ?? time)) / 2]);
}

function isConstant(sum: Sum, span: number): boolean {
  return timesOf([sum], span)?.every((time) => valueAt(sum, time) === valueAt(sum, 0)) ?? false;
}

/** Whether `after` is `before` times one factor from 1 to `most`. Constants are compared elsewhere, by their sizes. */
function isScaled(before: Sum, after: Sum, span: number, most: number): boolean {
  const textOf = ({ waveforms: { kinds, starts, data }, terms }: Sum): string =>
    terms
      .map(
        ({ gain, value, waveform: at }) =>
          `${gain} ${at < 0 ? value : `${kinds[at]}:${data.subarray(starts[at], starts[at + 1])}`}`,
      )
      .sort()
      .join();
  if ([before, after].every(({ terms }) => terms.every(({ waveform }) => waveform < 0))) return true;
  if (textOf(before) === textOf(after)) return true;
  const times = timesOf([before, after], span);
  if (!times) return false;
  const [was, is] = [before, after].map((sum) => times.map((time) => valueAt(sum, time)));
  const top = was.reduce((best, value, index) => (Math.abs(value) > Math.abs(was[best]) ? index : best), 0);
  if (was[top] === 0) return is.every((value) => value >= 0);
  const factor = Math.min(most, Math.max(1, is[top] / was[top]));
  return is.every((value, index) => Math.abs(value - factor * was[index]) <= ROUNDING * Math.abs(factor * was[top]));
}

/** The initial conditions as text, each by the present nodes that it is on. */
function startOf(circuit: Circuit, nodeNow: (node: number) => number): string {
  const { initial, tran } = circuit;
  const onElements = (["capacitors", "inductors"] as const).flatMap((kind) =>
    (initial?.[kind] ?? []).map(
      ({ index, value }) => `${kind} ${nodeNow(circuit[kind].a[index])} ${nodeNow(circuit[kind].b[index])} ${value}`,
    ),
  );
  const onNodes = (initial?.nodes ?? []).map(({ index, value }) => `${nodeNow(index)} ${value}`);
  return [...onNodes, ...(tran?.uic ? ["uic", ...onElements] : [])].sort().join();
}
