// The allocator of `factorize`, which runs on one thread: a stack that starts at `STACK_BASE`.
import { Doubles, Ints } from "./arrays";

/** Throws `CapacityError` in the host. */
declare function outOfMemory(bytes: f64): void;

/** The first kilobyte is unused, which lets the compiler fold constants into address offsets. */
export const STRUCTURE_ADDRESS: usize = 1024;
export const STACK_BASE: usize = STRUCTURE_ADDRESS + 128;
const PAGE_BITS: u64 = 16;
const PAGE_LIMIT: u64 = 65535;
/** Kernels may read, and ignore, this many bytes past the end of an array. */
const SLACK: u64 = 256;

let top: usize = STACK_BASE;
let highest: usize = STACK_BASE;

export function stackTop(): usize {
  return top;
}

/** Frees everything reserved since `stackTop` returned `mark`. */
export function unwind(mark: usize): void {
  top = mark;
}

/** Reserves uninitialised bytes, aligned for SIMD. */
export function reserve(bytes: u64): usize {
  const address = top;
  const end = (u64(address) + bytes + 15) & ~u64(15);
  const pages = ((end + SLACK) >> PAGE_BITS) + 1;
  if (pages > PAGE_LIMIT) outOfMemory(f64(end));
  if (i32(pages) > memory.size()) {
    // Growing is slow and untouched pages are free, so leave room to spare.
    const wanted = i32(min(pages * 2, PAGE_LIMIT));
    if (memory.grow(wanted - memory.size()) < 0) outOfMemory(f64(end));
  }
  top = usize(end);
  highest = max(highest, top);
  return address;
}

/** Zeroes all that was used above the top, and returns the top: the host's heap starts there. */
export function closeStack(): usize {
  memory.fill(top, 0, highest - top);
  highest = top;
  return top;
}

export function newRecord<T>(): T {
  return changetype<T>(reserve(offsetof<T>()));
}

export function newInts(count: i32): Ints {
  return changetype<Ints>(reserve(u64(count) << 2));
}

export function newDoubles(count: i32): Doubles {
  return changetype<Doubles>(reserve(u64(count) << 3));
}

export function newZeros(count: i32): Ints {
  const array = newInts(count);
  memory.fill(changetype<usize>(array), 0, usize(count) << 2);
  return array;
}

export const NONE = -1;

/** An array full of `NONE`. */
export function newUnset(count: i32): Ints {
  const array = newInts(count);
  memory.fill(changetype<usize>(array), 0xff, usize(count) << 2);
  return array;
}

/** Moves an array that was just unwound down to the top of the stack. Keep arrays in order of address. */
export function keepInts(array: Ints, count: i32): Ints {
  const address = reserve(u64(count) << 2);
  memory.copy(address, changetype<usize>(array), usize(count) << 2);
  return changetype<Ints>(address);
}
