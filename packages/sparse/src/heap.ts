// The part of a factor's memory that holds blocks and operators, shared by all threads without a lock, so that a
// thread that is terminated can never block the others.
//
// The heap is a chain of chunks that only grows. A chunk's header has its length in lines and a flag that it is
// free. The memory after the last chunk is zero, so a length of zero ends the chain.
import { CapacityError } from "./errors.ts";

const PAGE_BYTES = 65536;
const PAGE_LIMIT = 65536;
export const MEMORY_BYTES = PAGE_BYTES * PAGE_LIMIT;
/** Chunks and their headers are whole cache lines. */
const LINE_BYTES = 64;
const LENGTH = 0;
const FREE = 1;

export interface Heap {
  memory: WebAssembly.Memory;
  /** The address of the first chunk. */
  start: number;
}

/**
 * V8 does not count shared memory when it decides to collect garbage, so dropped factors would pile up. A plain
 * buffer of the same size is counted, and costs nothing while it is never touched.
 */
const ballast = new WeakMap<WebAssembly.Memory, ArrayBuffer>();

export function newMemory(): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: 1, maximum: PAGE_LIMIT, shared: true });
}

/** An empty heap above `used`, from where the memory must be zero. */
export function newHeap(memory: WebAssembly.Memory, used: number): Heap {
  ballast.set(memory, new ArrayBuffer(used));
  return { memory, start: Math.ceil(used / LINE_BYTES) * LINE_BYTES };
}

/** Returns the address of `bytes` zeroed bytes, which `memory.buffer` then covers. */
export function allocate({ memory, start }: Heap, bytes: number): number {
  const wanted = linesFor(bytes);
  let words = new Int32Array(memory.buffer);
  for (let chunk = start; ; ) {
    if (chunk + LINE_BYTES > words.byteLength) words = new Int32Array(cover(memory, chunk + LINE_BYTES));
    const header = chunk / 4;
    const address = chunk + LINE_BYTES;
    const lines = Atomics.load(words, header + LENGTH);
    if (lines === 0) {
      cover(memory, chunk + (wanted + 1) * LINE_BYTES);
      if (Atomics.compareExchange(words, header + LENGTH, 0, wanted) === 0) return address;
    } else if (lines >= wanted && lines <= 2 * wanted && Atomics.compareExchange(words, header + FREE, 1, 0) === 1) {
      new Float64Array(cover(memory, address + bytes), address, Math.ceil(bytes / 8)).fill(0);
      return address;
    } else {
      chunk += lines * LINE_BYTES;
    }
  }
}

export function free({ memory }: Heap, address: number): void {
  Atomics.store(new Int32Array(memory.buffer, address - LINE_BYTES, 2), FREE, 1);
}

/** Rounds up to one of 16 lengths in each doubling, so that requests of nearly one size reuse each other's chunks. */
function linesFor(bytes: number): number {
  const lines = Math.ceil(bytes / LINE_BYTES) + 1;
  const step = 2 ** Math.max(0, 27 - Math.clz32(Math.min(lines, 2 ** 31)));
  return Math.ceil(lines / step) * step;
}

/** Grows the memory to at least `bytes`, and returns its buffer. Views of earlier buffers stay valid. */
export function cover(memory: WebAssembly.Memory, bytes: number): ArrayBuffer {
  const needed = Math.ceil(bytes / PAGE_BYTES);
  if (needed >= PAGE_LIMIT) throw new CapacityError(bytes);
  while (memory.buffer.byteLength < bytes) {
    // Growing by nothing brings this thread's buffer up to date with what other threads have added.
    const pages = memory.grow(0);
    if (pages >= needed) continue;
    try {
      memory.grow(needed - pages);
    } catch {
      if (memory.grow(0) === pages) throw new CapacityError(bytes);
    }
  }
  return memory.buffer;
}
