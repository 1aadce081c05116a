import { type Circuit, type Diagnostic, elementLocation, GROUND, nameAt } from "@gridgate/netlist";
import { FLOATING, type Net, type Nets } from "./nets.ts";
import { sourceRange } from "./sources.ts";

/** A load for each current source, in the netlist's order, turned so that its largest current is positive. */
export interface Loads {
  readonly count: number;
  /** The current leaves `from` and enters `to`. Both are node 0 for a load on an island, which takes no part. */
  readonly from: Int32Array;
  readonly to: Int32Array;
  /** The load's current is this times its source's value. */
  readonly orientation: Int8Array;
  /** The largest and smallest currents in the netlist. */
  readonly peak: Float64Array;
  readonly trough: Float64Array;
  /** Whether it draws from a supply net, and whether it returns to a ground net. */
  readonly draws: Uint8Array;
  readonly returns: Uint8Array;
}

export function findLoads(circuit: Circuit, nets: Nets): { loads: Loads; diagnostics: Diagnostic[] } {
  const { count } = circuit.currentSources;
  const loads: Loads = {
    count,
    from: new Int32Array(count),
    to: new Int32Array(count),
    orientation: new Int8Array(count),
    peak: new Float64Array(count),
    trough: new Float64Array(count),
    draws: new Uint8Array(count),
    returns: new Uint8Array(count),
  };
  orient(circuit, nets.netOf, loads);
  const diagnostics = turnGroundLoads(circuit, nets, loads);
  const reversed = assignSides(nets.nets, nets.netOf, loads);
  return { loads, diagnostics: [...diagnostics, ...warnOfReversed(circuit, reversed)] };
}

function orient(circuit: Circuit, netOf: Int32Array, loads: Loads): void {
  const sources = circuit.currentSources;
  const { a, b, count } = sources;
  const { from, to, orientation, peak, trough } = loads;
  for (let load = 0; load < count; load++) {
    const { min, max } = sourceRange(circuit, sources, load);
    const forward = max >= -min;
    orientation[load] = forward ? 1 : -1;
    peak[load] = forward ? max : -min;
    trough[load] = forward ? min : -max;
    if (floats(netOf, a[load]) || floats(netOf, b[load])) continue;
    from[load] = forward ? a[load] : b[load];
    to[load] = forward ? b[load] : a[load];
  }
}

function floats(netOf: Int32Array, node: number): boolean {
  return node !== GROUND && netOf[node] === FLOATING;
}

function isGround(nets: readonly Net[], netOf: Int32Array, node: number): boolean {
  return node !== GROUND && nets[netOf[node]].kind === "ground";
}

/** The loads between a ground net, at their `inner` end, and node 0, at their `outer` end. */
function groundLoads(nets: readonly Net[], netOf: Int32Array, inner: Int32Array, outer: Int32Array): number[] {
  const found: number[] = [];
  for (let load = 0; load < inner.length; load++) {
    if (outer[load] === GROUND && isGround(nets, netOf, inner[load])) found.push(load);
  }
  return found;
}

/**
 * OpenROAD writes a ground net's loads as flowing out of the net, like a supply's, and read literally they give no
 * bounce. They are reversed unless the same file has loads that flow into that net. A load marked as a cell's is always
 * reversed. A negative supply's loads really do leave their ground net: if the grid has one, only cells are reversed,
 * and if it has no positive supply, nothing is.
 */
function turnGroundLoads(circuit: Circuit, { nets, netOf }: Nets, loads: Loads): Diagnostic[] {
  const { from, to, peak } = loads;
  const { file, instances } = circuit.currentSources;
  const leaving = groundLoads(nets, netOf, from, to);
  const hasNegative = nets.some(({ volts }) => volts < 0);
  if (leaving.length === 0 || (hasNegative && nets.every(({ volts }) => volts <= 0))) return [];
  const batchOf = (load: number, node: number): number => file[load] * nets.length + netOf[node];
  const entered = new Set<number>();
  for (const load of groundLoads(nets, netOf, to, from)) if (peak[load] > 0) entered.add(batchOf(load, to[load]));
  const turned = new Map<number, { first: number; count: number }>();
  for (const load of leaving) {
    const node = from[load];
    if (peak[load] > 0 && (hasNegative || entered.has(batchOf(load, node))) && nameAt(instances, load) === "") continue;
    to[load] = node;
    from[load] = GROUND;
    if (peak[load] === 0) continue;
    const tally = turned.get(netOf[node]) ?? { first: load, count: 0 };
    tally.count++;
    turned.set(netOf[node], tally);
  }
  return [...turned].map(([net, tally]) => ({
    severity: "note",
    code: "ground-loads-turned",
    message:
      `Loads on ground net ${nets[net].name} are written as flowing out of it, as OpenROAD writes them. ` +
      `All ${tally.count} were read as flowing into it.`,
    ...elementLocation(circuit, circuit.currentSources, tally.first),
  }));
}

/**
 * Sets `draws` where a load pulls a supply towards 0 V, and `returns` where its other end is on a ground net. Returns
 * the loads whose current does not flow from a supply towards ground.
 */
function assignSides(nets: readonly Net[], netOf: Int32Array, { from, to, peak, draws, returns }: Loads): number[] {
  const reversed: number[] = [];
  const hasNegative = nets.some(({ volts }) => volts < 0);
  for (let load = 0; load < from.length; load++) {
    if (from[load] === GROUND && to[load] === GROUND) continue;
    const high = from[load] === GROUND ? 0 : nets[netOf[from[load]]].volts;
    const low = to[load] === GROUND ? 0 : nets[netOf[to[load]]].volts;
    const isLow = low < 0 || (hasNegative && to[load] === GROUND);
    const isReturn = isLow ? high === 0 && from[load] !== GROUND : low === 0 && to[load] !== GROUND;
    draws[load] = high > 0 || low < 0 ? 1 : 0;
    returns[load] = isReturn ? 1 : 0;
    const forward = high > low || (isReturn && (from[load] === GROUND || to[load] === GROUND));
    if (!forward && peak[load] > 0) reversed.push(load);
  }
  return reversed;
}

export function warnOfReversed(circuit: Circuit, reversed: readonly number[]): Diagnostic[] {
  if (reversed.length === 0) return [];
  const [first] = reversed;
  return [
    {
      severity: "warning",
      code: "reversed-load",
      message: `${nameAt(circuit.currentSources.names, first)} does not carry current from a supply towards ground.`,
      hint: "It is read as written, so it may cancel other loads' noise. Swap its nodes if it is meant to be a load.",
      ...elementLocation(circuit, circuit.currentSources, first),
      ...(reversed.length > 1 && { count: reversed.length }),
    },
  ];
}
