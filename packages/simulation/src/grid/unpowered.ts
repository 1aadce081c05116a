import { type Circuit, elementLocation, GROUND, InputError, nameAt, quoted } from "@gridgate/netlist";
import type { Loads } from "./loads.ts";
import { FLOATING, type Nets } from "./nets.ts";
import { SAME_VOLTS } from "./potentials.ts";
import { railIn, terminalOf } from "./rail-names.ts";

/** Refuses loads with no supply voltage across them, as their noise would mean nothing. */
export function requirePower(circuit: Circuit, nets: Nets, loads: Loads): void {
  if (nets.nets.every(({ volts }) => volts >= 0)) refuseSupplyAtZero(circuit, nets, loads);
  refuseLoadsAcrossNothing(circuit, nets, loads);
}

/** A supply left at 0 V looks like a ground net. Only a name gives it away: OpenROAD's label, or a loaded node's. */
function refuseSupplyAtZero(
  circuit: Circuit,
  { nets, netOf }: Nets,
  { from, to, peak, orientation, count }: Loads,
): void {
  const { nodes, voltageSources, currentSources, labels = [] } = circuit;
  const isGround = (node: number): boolean => netOf[node] !== FLOATING && nets[netOf[node]].kind === "ground";
  const judge = (node: number, name: string): void => {
    if (railIn(name)?.kind !== "supply") return;
    const onNet = (end: number): boolean => netOf[end] === netOf[node];
    const pad = voltageSources.a.findIndex((a, index) => onNet(a) !== onNet(voltageSources.b[index]));
    if (pad < 0) return;
    throw new InputError({
      code: "supply-at-zero",
      message: `${quoted(name)} is named as a supply and has loads, but ${nameAt(voltageSources.names, pad)} holds it at 0 V.`,
      hint: "Give the source its voltage (in OpenROAD, set_pdnsim_net_voltage), or look for a lost via. If it is ground, rename it.",
      ...elementLocation(circuit, voltageSources, pad),
    });
  };
  const [isLoaded, isLeft] = [new Uint8Array(nets.length), new Uint8Array(nets.length)];
  const { a, b, instances } = currentSources;
  for (let load = 0; load < count; load++) {
    if (peak[load] === 0 || from[load] === to[load]) continue;
    for (const node of [from[load], to[load]]) if (isGround(node)) isLoaded[netOf[node]] = 1;
    const left = orientation[load] > 0 ? a[load] : b[load];
    if (!isGround(left)) continue;
    // OpenROAD's cells all leave their net, and their nodes are named alike, so the first stands for the rest.
    const isCell = instances.offsets[load] < instances.offsets[load + 1];
    if (!isCell || !isLeft[netOf[left]]) judge(left, terminalOf(nameAt(nodes, left)));
    isLeft[netOf[left]] = 1;
  }
  for (const { node, name } of labels) if (isGround(node) && isLoaded[netOf[node]]) judge(node, name);
  for (let index = 0; index < voltageSources.count; index++) {
    const ends = [voltageSources.a[index], voltageSources.b[index]];
    const pad = ends[0] + ends[1];
    if (ends.includes(GROUND) && isGround(pad) && isLeft[netOf[pad]]) judge(pad, terminalOf(nameAt(nodes, pad)));
  }
}

function refuseLoadsAcrossNothing(circuit: Circuit, { nets, netOf }: Nets, { from, to, peak, count }: Loads): void {
  let grounded: Set<number> | undefined;
  for (let load = 0; load < count; load++) {
    if (from[load] === GROUND || to[load] === GROUND || peak[load] === 0) continue;
    const { volts } = nets[netOf[from[load]]];
    if (Math.abs(volts - nets[netOf[to[load]]].volts) > SAME_VOLTS) continue;
    // A load's ground half may start at a node that is shorted to node 0, in place of node 0 itself.
    grounded ??= groundedNodes(circuit);
    if (grounded.has(from[load]) && !grounded.has(to[load]) && nets.some((net) => net.volts > 0)) continue;
    const name = nameAt(circuit.currentSources.names, load);
    const [high, low] = [from, to].map((end) => nameAt(circuit.nodes, end[load]));
    throw new InputError({
      code: "unpowered-load",
      message: `${name} has no voltage across it: ${high} and ${low} are both at ${volts} V.`,
      hint: "Check the supplies' voltages, and look for a lost via. If the current is meant, write it as two sources to node 0.",
      ...elementLocation(circuit, circuit.currentSources, load),
    });
  }
}

/** The nodes that 0 V or 0 ohm ties straight to node 0. */
function groundedNodes({ resistors, voltageSources }: Circuit): Set<number> {
  const grounded = new Set<number>();
  for (const { a, b, value, count } of [resistors, voltageSources]) {
    for (let index = 0; index < count; index++) {
      if (value[index] === 0 && (a[index] === GROUND || b[index] === GROUND)) grounded.add(a[index] + b[index]);
    }
  }
  return grounded;
}
