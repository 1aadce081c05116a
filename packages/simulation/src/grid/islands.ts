import type { Circuit, Diagnostic, Location } from "@gridgate/netlist";
import { elementLocation, GROUND, nameAt, nodeLocation } from "@gridgate/netlist";
import type { Loads } from "./loads.ts";
import { FLOATING, type Nets } from "./nets.ts";

/** Wiring that carries a load but has no path to a pad, located at its first load. */
export interface Island extends Location {
  readonly node: string;
  readonly nodes: number;
  readonly loads: number;
}

export interface Islands {
  readonly islands: readonly Island[];
  /** The first node of each piece of wiring with no path to a pad. `stranded` holds those whose piece has a load. */
  readonly floating: readonly number[];
  readonly stranded: ReadonlySet<number>;
  readonly diagnostics: readonly Diagnostic[];
}

export function findIslands(circuit: Circuit, { netOf, pieceOf }: Nets, loads: Loads): Islands {
  const sizes = floatingSizes(netOf, pieceOf);
  const loaded = new Map<number, Island>();
  const sources = circuit.currentSources;
  for (let load = 0; load < loads.count && sizes.size > 0; load++) {
    let counted = GROUND;
    for (const node of [sources.a[load], sources.b[load]]) {
      const piece = pieceOf[node];
      const nodes = sizes.get(piece);
      if (nodes === undefined || piece === counted) continue;
      counted = piece;
      const island = loaded.get(piece) ?? {
        node: nameAt(circuit.nodes, node),
        nodes,
        loads: 0,
        ...elementLocation(circuit, sources, load),
      };
      loaded.set(piece, { ...island, loads: island.loads + 1 });
    }
  }
  const floating = [...sizes.keys()];
  const idle = floating.filter((piece) => !loaded.has(piece));
  const diagnostics = idle.slice(0, 1).map(
    (piece): Diagnostic => ({
      severity: "warning",
      code: "unloaded-island",
      message: `${nameAt(circuit.nodes, piece)} has no DC path to a pad. It carries no load and is not checked.`,
      hint: "Connect it or remove it.",
      ...nodeLocation(circuit, piece),
      ...(idle.length > 1 && { count: idle.length }),
    }),
  );
  return { islands: [...loaded.values()], floating, stranded: new Set(loaded.keys()), diagnostics };
}

/** The number of nodes of each piece without a path to a pad. */
function floatingSizes(netOf: Int32Array, pieceOf: Int32Array): Map<number, number> {
  const sizes = new Map<number, number>();
  for (let node = netOf.indexOf(FLOATING, 1); node > 0; node = netOf.indexOf(FLOATING, node + 1))
    sizes.set(pieceOf[node], (sizes.get(pieceOf[node]) ?? 0) + 1);
  return sizes;
}
