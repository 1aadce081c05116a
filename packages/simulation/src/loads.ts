import { type Circuit, type Diagnostic, elementLocation, GROUND, nameAt } from "@gridgate/netlist";
import { FLOATING, type Nets } from "./nets.ts";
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
  const { a, b, count } = circuit.currentSources;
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
  const floats = (node: number): boolean => node !== GROUND && nets.netOf[node] === FLOATING;
  for (let load = 0; load < count; load++) {
    const { min, max } = sourceRange(circuit, circuit.currentSources, load);
    const forward = max >= -min;
    loads.orientation[load] = forward ? 1 : -1;
    loads.peak[load] = forward ? max : -min;
    loads.trough[load] = forward ? min : -max;
    if (floats(a[load]) || floats(b[load])) continue;
    loads.from[load] = forward ? a[load] : b[load];
    loads.to[load] = forward ? b[load] : a[load];
  }
  const diagnostics = turnGroundLoads(circuit, nets, loads);
  return { loads, diagnostics: [...diagnostics, ...assignSides(circuit, nets, loads)] };
}

/**
 * OpenROAD writes a ground net's loads like a supply's, out of the net. Read literally, they give no bounce at all.
 * The habit is the writer's, so each file is judged alone, and a load marked as a cell's is turned in any company.
 */
function turnGroundLoads(circuit: Circuit, { nets, netOf }: Nets, loads: Loads): Diagnostic[] {
  const { from, to, peak, count } = loads;
  const { file, instances } = circuit.currentSources;
  const isGround = (node: number): boolean => node !== GROUND && nets[netOf[node]].kind === "ground";
  const batchOf = (load: number, node: number): number => file[load] * nets.length + netOf[node];
  const entered = new Set<number>();
  for (let load = 0; load < count; load++) {
    if (peak[load] > 0 && from[load] === GROUND && isGround(to[load])) entered.add(batchOf(load, to[load]));
  }
  const turned = new Map<number, { first: number; count: number }>();
  for (let load = 0; load < count; load++) {
    const node = from[load];
    if (to[load] !== GROUND || !isGround(node)) continue;
    if (peak[load] > 0 && entered.has(batchOf(load, node)) && nameAt(instances, load) === "") continue;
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

/** A load draws where it pulls a supply towards 0 V, and returns where it meets a ground net from the other end. */
function assignSides(circuit: Circuit, { nets, netOf }: Nets, loads: Loads): Diagnostic[] {
  const { from, to, peak, count } = loads;
  const volts = (node: number): number => (node === GROUND ? 0 : nets[netOf[node]].volts);
  let reversed = 0;
  let first = 0;
  for (let load = 0; load < count; load++) {
    if (from[load] === to[load] && from[load] === GROUND) continue;
    const high = volts(from[load]);
    const low = volts(to[load]);
    const draws = high > 0 || low < 0;
    const returns = low < 0 ? high === 0 && from[load] !== GROUND : low === 0 && to[load] !== GROUND;
    loads.draws[load] = Number(draws);
    loads.returns[load] = Number(returns);
    const forward = high > low || (returns && from[load] === GROUND);
    if (!forward && peak[load] > 0 && reversed++ === 0) first = load;
  }
  if (reversed === 0) return [];
  return [
    {
      severity: "warning",
      code: "reversed-load",
      message: `${nameAt(circuit.currentSources.names, first)} does not carry current from a supply towards ground.`,
      hint: "It is read as written, so it may cancel other loads' noise. Swap its nodes if it is meant to be a load.",
      ...elementLocation(circuit, circuit.currentSources, first),
      ...(reversed > 1 && { count: reversed }),
    },
  ];
}
