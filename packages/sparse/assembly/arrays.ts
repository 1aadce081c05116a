// Arrays are bare addresses: no header, no length and no bounds check. The module has no static data and no
// runtime, so any number of threads can instantiate it on one memory.

@unmanaged
export class Ints {
  @inline
  @operator("[]")
  get(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + (usize(index) << 2));
  }

  @inline
  @operator("[]=")
  set(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + (usize(index) << 2), value);
  }

  /** The same array, starting at `index`. */
  @inline
  from(index: i32): Ints {
    return changetype<Ints>(changetype<usize>(this) + (usize(index) << 2));
  }
}

@unmanaged
export class Doubles {
  @inline
  @operator("[]")
  get(index: i32): f64 {
    return load<f64>(changetype<usize>(this) + (usize(index) << 3));
  }

  @inline
  @operator("[]=")
  set(index: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + (usize(index) << 3), value);
  }
}

export function copyInts(target: Ints, source: Ints, count: i32): void {
  memory.copy(changetype<usize>(target), changetype<usize>(source), usize(count) << 2);
}

/**
 * Turns bucket sizes into bucket ends. Filling each bucket backwards then leaves `sizes[k]` at the start of
 * bucket k, and `sizes[count]` at the total.
 */
export function accumulate(sizes: Ints, count: i32): void {
  let total = 0;
  for (let bucket = 0; bucket < count; bucket++) {
    total += sizes[bucket];
    sizes[bucket] = total;
  }
  sizes[count] = total;
}

/** Takes the last free slot of a bucket whose end is `ends[bucket]`. */
export function takeSlot(ends: Ints, bucket: i32): i32 {
  const slot = ends[bucket] - 1;
  ends[bucket] = slot;
  return slot;
}
