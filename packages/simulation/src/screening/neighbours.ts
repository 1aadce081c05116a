import { GROUND } from "@gridgate/netlist";
import type { Grid } from "../grid/grid.ts";

/** The wiring as a graph, for telling which nodes are near each other. Node 0 joins nothing. */
export class Neighbourhoods {
  private readonly start: Int32Array;
  private readonly neighbour: Int32Array;
  private readonly visit: Int32Array;
  private readonly queue: Int32Array;
  private visits = 0;

  constructor({ circuit }: Grid) {
    const nodes = circuit.nodes.count;
    const forEachWire = (link: (a: number, b: number) => void): void => {
      for (const { a, b, count } of [circuit.resistors, circuit.voltageSources]) {
        for (let index = 0; index < count; index++)
          if (a[index] !== GROUND && b[index] !== GROUND) link(a[index], b[index]);
      }
    };
    const start = new Int32Array(nodes + 1);
    forEachWire((a, b) => {
      start[a]++;
      start[b]++;
    });
    for (let node = 1; node <= nodes; node++) start[node] += start[node - 1];
    const neighbour = new Int32Array(start[nodes]);
    forEachWire((a, b) => {
      neighbour[--start[a]] = b;
      neighbour[--start[b]] = a;
    });
    this.start = start;
    this.neighbour = neighbour;
    this.visit = new Int32Array(nodes);
    this.queue = new Int32Array(nodes);
  }

  /** About `count` nodes that are the fewest hops from `centre`. Valid until the next call. */
  around(centre: number, count: number): Int32Array {
    const { start, neighbour, visit, queue } = this;
    const stamp = ++this.visits;
    let found = 1;
    queue[0] = centre;
    visit[centre] = stamp;
    for (let next = 0; next < found && found < count; next++) {
      for (let entry = start[queue[next]]; entry < start[queue[next] + 1]; entry++) {
        if (visit[neighbour[entry]] === stamp) continue;
        visit[neighbour[entry]] = stamp;
        queue[found++] = neighbour[entry];
      }
    }
    return queue.subarray(0, found);
  }
}
