import { refuseHopeless } from "./capacity.ts";
import type { Factor } from "./factor.ts";
import { newHeap, newMemory } from "./heap.ts";
import { type Kernels, loadKernels, positionOf } from "./kernels.ts";
import { checkSymmetric, type SymmetricMatrix } from "./matrix.ts";

/**
 * Orders and factorises a matrix. `like` is a factor of a matrix with the same pattern, whose ordering and
 * symbolic analysis are copied, so both have the same `position`.
 *
 * @throws {NotPositiveDefiniteError}
 * @throws {CapacityError} before any arithmetic, if the factor will not fit.
 */
export function factorize(matrix: SymmetricMatrix, like?: Factor): Factor {
  checkSymmetric(matrix);
  refuseHopeless(matrix);
  const { size, diagonal } = matrix;
  const { count, row, column, value } = matrix.offDiagonal;
  const memory = newMemory();
  const kernels = loadKernels(memory, size);
  const push = (array: Int32Array | Float64Array, length: number): number => {
    const bytes = new Uint8Array(array.buffer, array.byteOffset, length * array.BYTES_PER_ELEMENT);
    const address = kernels.reserveBytes(bytes.length) >>> 0;
    new Uint8Array(memory.buffer, address, bytes.length).set(bytes);
    return address;
  };

  if (like) copyStructure(like, size, memory, kernels);
  else kernels.analyse(size, count, push(row, count), push(column, count));
  kernels.reserveValues();
  kernels.computeValues(push(diagonal, size), count, push(row, count), push(column, count), push(value, count));
  const heap = newHeap(memory, kernels.closeStack() >>> 0);
  return { size, entries: kernels.entryCount(), position: positionOf(memory, kernels, size), heap };
}

/** The structure lies at the same address in every factor's memory, so a copy of its bytes is valid as it is. */
function copyStructure(like: Factor, size: number, memory: WebAssembly.Memory, kernels: Kernels): void {
  if (like.iteration) throw new RangeError("A preconditioner has no structure to copy");
  if (like.size !== size) throw new RangeError(`A matrix of size ${size} is not like a factor of size ${like.size}`);
  const bytes = loadKernels(like.heap.memory, size).structureBytes() >>> 0;
  kernels.reserveBytes(bytes);
  new Uint8Array(memory.buffer, 0, bytes).set(new Uint8Array(like.heap.memory.buffer, 0, bytes));
}
