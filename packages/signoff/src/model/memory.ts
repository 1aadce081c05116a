// What checks take beside the circuit. The figures for a grid are the sizes of its arrays. Those for a solve lie under
// the peaks measured on the cheapest shapes (stars, chains and ladders), so that a grid that would fit is not refused.
import type { Counts, Memory, Problem, Purpose } from "@gridgate/netlist";
import { circuitCounts, InputError, machineMemory, NO_COUNTS, processBytes, tooLittleMemory } from "@gridgate/netlist";
import { buildNetwork, FIXED, fitsDirect, type Grid, type Network } from "@gridgate/simulation";
import type { GridConfig } from "../config/config.ts";

/** A matrix's rows, the distinct pairs of them that are linked, and which solver it gets. */
interface Shape {
  readonly rows: number;
  readonly links: number;
  readonly iterative: boolean;
}

/** Bytes for each row, for each link up to one a row, and for each further link, which closes a loop. */
const DIRECT = { row: 95, link: 50, loop: 250 };
const ITERATIVE = { row: 105, link: 80, loop: 360 };
/** Loops past this many for each row need not cost more, as in a strip of triangles. */
const LOOPS_PER_ROW = 0.4;
const ROW_BYTES_IN_TIME = 120;
const LOAD_BYTES_IN_PROOF = 60;
const USUAL_OVER_LEAST = 1.3;
/** A generated grid has this many of each for every node. */
const GENERATED = { nodes: 1, elements: 1.6, resistors: 1.35, loads: 0.29, nameBytes: 14, nodeNameBytes: 12 };

function gridBytes({ nodes, loads }: Counts): number {
  return 16 * nodes + 27 * loads;
}

function modelBytes(counts: Counts): number {
  return gridBytes(counts) + 17 * counts.loads;
}

/** What decides the memory that a check takes. */
export interface MemoryUse {
  /** Which solvers it can use on the whole grid. With none, it takes no more than the model does. */
  readonly solver: "none" | "direct" | "either";
  readonly inTime?: boolean;
  /** Whether it maximises over the budgets, which takes memory for each load. */
  readonly maximises?: boolean;
}

const ONE_SOLVE: MemoryUse = { solver: "either" };

function checkBytes(counts: Counts, { rows, links, iterative }: Shape, use = ONE_SOLVE): number {
  if (use.solver === "none") return modelBytes(counts);
  const cost = iterative && use.solver === "either" ? ITERATIVE : DIRECT;
  const loops = Math.min(Math.max(0, links - rows), LOOPS_PER_ROW * rows);
  const solver = cost.row * rows + cost.link * Math.min(links, rows) + cost.loop * loops;
  const more = (use.inTime ? ROW_BYTES_IN_TIME * rows : 0) + (use.maximises ? LOAD_BYTES_IN_PROOF * counts.loads : 0);
  return modelBytes(counts) + solver + more;
}

/** Only the whole grid shows which nodes are shorted together or float, and so cost the solver nothing. */
function withoutShorts({ nodes, resistors }: Counts): Shape {
  return { rows: nodes, links: resistors, iterative: true };
}

/** Finding the nets, and solving nothing. */
export const SURVEYING: Purpose = { least: gridBytes, usual: (counts) => 2 * gridBytes(counts) };

export const CHECKING: Purpose = {
  least: modelBytes,
  usual: (counts) => USUAL_OVER_LEAST * checkBytes(counts, withoutShorts(counts)),
};

/** Throws an `InputError` about `subject` if it cannot fit. By default that is one solve at DC. */
export type MemoryGuard = (use?: MemoryUse, subject?: string) => void;

export function memoryGuard(
  grid: Grid,
  { solver = "auto" }: Pick<GridConfig, "solver">,
  memory: Memory = machineMemory(),
): MemoryGuard {
  const counts = circuitCounts(grid.circuit);
  let shape: Shape | undefined;
  return (use, subject = "The grid") => {
    if (processBytes(counts, checkBytes(counts, withoutShorts(counts), use)) <= memory.bytes) return;
    shape ??= shapeOf(buildNetwork(grid, "shorted"), solver);
    const least = processBytes(counts, checkBytes(counts, shape, use));
    if (least <= memory.bytes) return;
    const problem = tooLittleMemory({ least, usual: least, subject }, memory);
    throw new InputError({ ...problem, file: grid.circuit.files[0].path });
  };
}

/** Why this machine could not check a generated grid of about this many nodes, if it could not. */
export function generatedShortfall(nodes: number): Problem | undefined {
  const scaled = Object.entries(GENERATED).map(([key, share]) => [key, share * nodes]);
  const counts: Counts = { ...NO_COUNTS, ...Object.fromEntries(scaled) };
  const least = processBytes(counts, checkBytes(counts, { ...withoutShorts(counts), iterative: false }));
  const memory = machineMemory();
  if (least <= memory.bytes) return undefined;
  const usual = processBytes(counts, CHECKING.usual(counts));
  return tooLittleMemory({ least, usual, subject: "A check of this grid" }, memory);
}

/** Each link sets one bit, which parallel links share. A chance collision only lowers the count. */
function shapeOf(network: Network, solver: GridConfig["solver"]): Shape {
  const { a, b, count } = network.conductances;
  const bits = new Int32Array(count);
  let links = 0;
  for (let link = 0; link < count; link++) {
    if (a[link] === FIXED || b[link] === FIXED) continue;
    const mixed = Math.imul(Math.min(a[link], b[link]), 0x9e3779b1) + Math.max(a[link], b[link]);
    const word = (mixed >>> 5) % count;
    const bit = 1 << (mixed & 31);
    if ((bits[word] & bit) === 0) links++;
    bits[word] |= bit;
  }
  return { rows: network.size, links, iterative: solver === "auto" ? !fitsDirect(network) : solver === "iterative" };
}
