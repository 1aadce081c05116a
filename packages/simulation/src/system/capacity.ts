// What a system's memory can hold, and what its solves cost.
import { directBytes, MEMORY_BYTES, threadBytes, threadsThatFit, type Width } from "@gridgate/sparse";
import type { Network } from "./network.ts";
import type { System } from "./system.ts";

export const LANES: Width = 16;

/** What the direct solver needs beside its factor: a narrow block and a single lane, on each of two threads. */
const BLOCK_BYTES_PER_ROW = 2 * 8 * (4 + 1);
/** An iterative solve costs about as much as this many passes over its preconditioner. */
const ITERATIVE_PASSES = 40;

/** Whether the direct solver is predicted to fit. It goes by the grid alone, so it is the same on every machine. */
export function fitsDirect({ size, conductances }: Network): boolean {
  return directBytes(size, conductances.count) + BLOCK_BYTES_PER_ROW * size <= MEMORY_BYTES;
}

/** The narrowest block with `lanes` lanes. A lane is one right-hand side of a solve. */
export function widthFor(lanes: number): Width {
  return lanes <= 1 ? 1 : lanes <= 4 ? 4 : LANES;
}

/** How many probes to solve together. Iteration gains nothing from more than four, and a large grid has no room. */
export function lanesFor(system: System): Width {
  return system.factor.iteration || threadsAt(system, LANES) < 2 ? 4 : LANES;
}

/** How many threads the solver's memory can serve at once. */
export function threadsFor(system: System): number {
  return Math.max(1, threadsAt(system, lanesFor(system)));
}

/** Whether the factor leaves room for a thread's blocks. */
export function hasRoom(system: System): boolean {
  return threadsAt(system, 4) > 0;
}

/** How many times a solve passes over the factor. */
export function passesPerSolve({ factor }: System): number {
  return factor.iteration ? ITERATIVE_PASSES : 1;
}

/** What a thread's simulators take of the solver's memory. */
export function simulatorBytes({ factor }: System, width: Width): number {
  return threadBytes(factor, width, 1);
}

function threadsAt(system: System, width: Width): number {
  return threadsThatFit(system.factor, simulatorBytes(system, width));
}
