import { Partition } from "@gridgate/netlist";
import { buildNetwork, FIXED, type Network, nodesOfRows } from "../system/network.ts";
import type { RlcNetwork, System } from "../system/system.ts";

/**
 * The grid with both ends of every inductor held at a given voltage.
 *
 * What is left obeys a maximum principle in time wherever it has only resistors and capacitors to fixed nodes: if the
 * held nodes and the load currents never exceed some constants, no node exceeds the DC solution for those constants.
 */
export interface PinnedGrid {
  readonly system: System;
  /** One node for each held row. */
  readonly boundary: Int32Array;
  /** For each node, its index in `boundary`, or -1. */
  readonly boundaryOf: Int32Array;
  /** For each node, whether the principle holds there. */
  readonly covered: Uint8Array;
  /** The conductances from the boundary to rows of `system`. */
  readonly feeds: readonly { readonly boundary: number; readonly row: number; readonly siemens: number }[];
  /** Whether no resistor or short joins two nets, so that a net is bounded by its own boundary alone. */
  readonly netsApart: boolean;
}

/**
 * Returns nothing if the principle holds at no load, or if there are more than `maxBoundary` rows to hold. `dc` gives the
 * DC system of a network, or without one the grid's own.
 */
export function pinInductors(
  network: RlcNetwork,
  dc: (network?: Network) => System,
  maxBoundary: number,
): PinnedGrid | undefined {
  const { grid, rowOf, conductances, size } = network;
  const { coils } = network.inductance;
  const held = [...new Set([...coils.a, ...coils.b])].filter((row) => row !== FIXED);
  if (held.length > maxBoundary) return undefined;
  const heldIndex = new Int32Array(size).fill(-1);
  for (const [index, row] of held.entries()) heldIndex[row] = index;

  const coveredRow = findCovered(network, heldIndex);
  const covered = Uint8Array.from(rowOf, (row) => (row === FIXED ? 1 : coveredRow[row]));
  const coversLoad = (node: number): boolean => rowOf[node] !== FIXED && covered[node] === 1;
  if (!grid.loads.from.some(coversLoad) && !grid.loads.to.some(coversLoad)) return undefined;

  const system = dc(held.length > 0 ? buildNetwork(grid, "pinned") : undefined);
  const nodeOf = nodesOfRows(network);
  const feeds: PinnedGrid["feeds"][number][] = [];
  const feed = (from: number, to: number, siemens: number): void => {
    if (from === FIXED || to === FIXED || heldIndex[from] < 0 || system.rowOf[nodeOf[to]] === FIXED) return;
    feeds.push({ boundary: heldIndex[from], row: system.rowOf[nodeOf[to]], siemens });
  };
  for (let index = 0; index < conductances.count; index++) {
    feed(conductances.a[index], conductances.b[index], conductances.value[index]);
    feed(conductances.b[index], conductances.a[index], conductances.value[index]);
  }
  const netOfRow = (row: number): number => grid.netOf[nodeOf[row]];
  const netsApart =
    rowOf.every((row, node) => row === FIXED || netOfRow(row) === grid.netOf[node]) &&
    conductances.a.subarray(0, conductances.count).every((a, index) => {
      const b = conductances.b[index];
      return a === FIXED || b === FIXED || netOfRow(a) === netOfRow(b);
    });
  const boundaryOf = rowOf.map((row) => (row === FIXED ? -1 : heldIndex[row]));
  return { system, boundary: Int32Array.from(held, (row) => nodeOf[row]), boundaryOf, covered, feeds, netsApart };
}

/**
 * By row, whether the maximum principle holds. A capacitor between two free rows breaks it in the regions at both ends,
 * unless its far end has only resistors to fixed nodes. Those may swap places with it, which leaves it grounded.
 */
function findCovered(network: RlcNetwork, heldIndex: Int32Array): Uint8Array {
  const { grid, rowOf, conductances, capacitances, size } = network;
  const regions = new Partition(size);
  const attached = Int32Array.from(heldIndex, (index) => (index < 0 ? 0 : 2));
  const attach = (row: number): void => {
    if (row !== FIXED) attached[row]++;
  };
  for (let index = 0; index < conductances.count; index++) {
    const [a, b] = [conductances.a[index], conductances.b[index]];
    if (a === FIXED || b === FIXED) continue;
    attach(a);
    attach(b);
    if (heldIndex[a] < 0 && heldIndex[b] < 0) regions.join(a, b);
  }
  for (const ends of [capacitances.a, capacitances.b]) ends.subarray(0, capacitances.count).forEach(attach);
  for (const ends of [grid.loads.from, grid.loads.to]) for (const node of ends) attach(rowOf[node]);

  const isBroken = new Uint8Array(size);
  for (let index = 0; index < capacitances.count; index++) {
    const [a, b] = [capacitances.a[index], capacitances.b[index]];
    if (a === FIXED || b === FIXED) continue;
    if (attached[a] === 1 || attached[b] > 1) isBroken[regions.find(a)] = 1;
    if (attached[b] === 1 || attached[a] > 1) isBroken[regions.find(b)] = 1;
  }
  return isBroken.map((_, row) => Number(heldIndex[row] >= 0 || !isBroken[regions.find(row)]));
}
