import { type Circuit, GROUND } from "@gridgate/netlist";
import { FLOATING, type Nets } from "./nets.ts";

export interface InnerNodes {
  /** By node: whether it lies inside the model of one element. Absent if none does. */
  readonly inner?: Uint8Array;
}

/**
 * Wiring that reaches node 0 without a pad is a ground net only if it has a load, or the decaps of several nodes.
 * Otherwise it is the inside of one element's model, such as the node between a decap and its series resistor. Such a
 * node stays in the circuit, and counts as part of the net that the element is attached to.
 */
export function withInnerNodes(circuit: Circuit, found: Nets): Nets & InnerNodes {
  const { nets, netOf, pieceOf } = found;
  const padless = nets.findIndex(({ pads }) => pads === 0);
  if (padless < 0) return found;
  const { capacitors, resistors, currentSources } = circuit;
  const serves = new Uint8Array(netOf.length);
  for (const ends of [currentSources.a, currentSources.b]) for (const node of ends) serves[pieceOf[node]] = 1;
  const decoupled = new Int32Array(netOf.length).fill(-1);
  const meet = (node: number, far: number): void => {
    const piece = pieceOf[node];
    if (decoupled[piece] >= 0 && decoupled[piece] !== far) serves[piece] = 1;
    decoupled[piece] = far;
  };
  for (let index = 0; index < capacitors.count; index++) {
    meet(capacitors.a[index], capacitors.b[index]);
    meet(capacitors.b[index], capacitors.a[index]);
  }
  const inner = Uint8Array.from(netOf, (net, node) => Number(net === padless && !serves[pieceOf[node]]));
  if (!inner.includes(1)) return found;

  const hostOf = new Int32Array(netOf.length).fill(nets.findIndex(({ pads }) => pads > 0));
  const hang = (node: number, on: number): void => {
    if (inner[node] && !inner[on] && on !== GROUND && netOf[on] !== FLOATING) hostOf[pieceOf[node]] = netOf[on];
  };
  for (const { a, b, count } of [resistors, capacitors]) {
    for (let index = 0; index < count; index++) {
      hang(a[index], b[index]);
      hang(b[index], a[index]);
    }
  }
  const left = nets[padless].nodes - inner.reduce((sum, flag) => sum + flag, 0);
  const renumbered = (net: number): number => (left === 0 && net > padless ? net - 1 : net);
  return {
    nets: nets
      .map((net, index) => (index === padless ? { ...net, nodes: left } : net))
      .filter(({ nodes }) => nodes > 0),
    netOf: netOf.map((net, node) => renumbered(inner[node] ? hostOf[pieceOf[node]] : net)),
    pieceOf,
    inner,
  };
}
