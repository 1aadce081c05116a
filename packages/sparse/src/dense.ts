import { cover, newMemory } from "./heap.ts";
import { type Kernels, loadKernels } from "./kernels.ts";
import { checkCount } from "./matrix.ts";

const BYTES = Float64Array.BYTES_PER_ELEMENT;
/** `combineTiles` works on this many targets at once, and on this many numbers of each. */
const TILE = 4;
/** The numbers in a cache line. */
const LINE = 8;
/** Combinations are made in strips of this many numbers. An odd count of lines spreads them over the cache's sets. */
const STRIP = 255 * LINE;

/** Released instances, kept for reuse until they are collected. Fresh pages cost more than the arithmetic on them. */
const spare: WeakRef<Vectors>[] = [];

/** Dense vectors in one memory, and linear algebra on them by the SIMD kernels. Call `release` when done with all. */
export class Vectors {
  /** The numbers in use. Setting it back frees the vectors that were allocated since. */
  used = 0;
  private readonly memory = newMemory();
  readonly kernels: Kernels = loadKernels(this.memory, 0);
  private numbers = new Float64Array(0);
  /** The memory's buffer is replaced as it grows, and the old ones stay valid. */
  private readonly buffers = new WeakSet<ArrayBufferLike>();

  static take(): Vectors {
    for (let known = spare.pop(); known; known = spare.pop()) {
      const vectors = known.deref();
      if (vectors) return vectors;
    }
    return new Vectors();
  }

  release(): void {
    this.used = 0;
    spare.push(new WeakRef(this));
  }

  /** An uninitialised vector. */
  allocate(length: number): Float64Array {
    const start = this.used;
    const end = start + LINE * (Math.ceil(length / LINE) | 1);
    // A tile of `Combinations` may read a line past its vector's end.
    const numbers = this.covering(end + LINE);
    this.used = end;
    return numbers.subarray(start, start + length);
  }

  /**
   * Sets `targets[t]` to the sum of `weights[t][k] * vectors[k]`. A weight that is missing is zero. A target may be any
   * array, or one of the vectors. With `places`, entry i goes to `places[i]`, which ascend, and the rest is set to zero.
   * Targets share each pass over the vectors, so it pays to ask for a dozen at once.
   */
  combineInto(
    targets: readonly Float64Array[],
    vectors: readonly Float64Array[],
    weights: readonly ArrayLike<number>[],
    places?: Int32Array,
  ): void {
    const rank = weights.reduce((most, { length }) => Math.max(most, length), 0);
    if (weights.length > targets.length || rank > vectors.length)
      throw new RangeError("There is a weight without a target or a vector");
    const length = places?.length ?? targets[0]?.length ?? 0;
    const scatter = places && targets.some((target) => target.length !== length) ? places : undefined;
    const tiles = Math.ceil(targets.length / TILE);
    const weightsAt = this.used + TILE * tiles * STRIP;
    const tableAt = weightsAt + TILE * tiles * rank;
    const numbers = this.covering(tableAt + rank);
    const table = new Uint32Array(numbers.buffer, BYTES * tableAt, rank);
    for (let k = 0; k < rank; k++) table[k] = this.addressOf(vectors[k], length);
    numbers.fill(0, weightsAt, tableAt);
    for (const [target, row] of weights.entries()) {
      const first = weightsAt + (target - (target % TILE)) * rank + (target % TILE);
      for (let k = 0; k < row.length; k++) numbers[first + TILE * k] = row[k];
    }
    for (const target of scatter ? targets : []) target.fill(0);
    for (let first = 0; first < length; first += STRIP) {
      const count = Math.min(STRIP, length - first);
      const bytes = BYTES * TILE * Math.ceil(count / TILE);
      this.kernels.combineTiles(
        BYTES * this.used,
        tiles,
        BYTES * tableAt,
        BYTES * first,
        rank,
        BYTES * weightsAt,
        BYTES * STRIP,
        bytes,
      );
      for (const [index, target] of targets.entries()) {
        const strip = this.used + index * STRIP;
        if (!scatter) target.set(numbers.subarray(strip, strip + count), first);
        else for (let entry = 0; entry < count; entry++) target[scatter[first + entry]] = numbers[strip + entry];
      }
    }
  }

  /**
   * The norm of a vector laid out as `[a, b, M b]`, where b has `weighted` entries and M is positive definite:
   * `sqrt(a' a + b' M b)`.
   */
  normOf(vector: Float64Array, weighted: number): number {
    const address = this.addressOf(vector, vector.length);
    const plain = BYTES * (vector.length - 2 * weighted);
    const square =
      this.kernels.innerProduct(address, address, plain) +
      this.weightedProduct(address + plain, address + plain, weighted);
    return Math.sqrt(Math.abs(square));
  }

  /**
   * Modified Gram-Schmidt, in the inner product of `normOf`: subtracts from `vector` its projection on each orthonormal
   * `basis` vector in turn, and normalises the rest unless it is zero. Returns the coefficients, then the rest's norm.
   */
  orthonormalise(vector: Float64Array, basis: readonly Float64Array[], weighted: number): Float64Array {
    const { kernels } = this;
    const { length } = vector;
    checkCount("number of weighted entries", weighted, length >> 1);
    const own = this.addressOf(vector, length);
    const plain = BYTES * (length - 2 * weighted);
    const parts = new Float64Array(basis.length + 1);
    let [last, part] = [own, 0];
    for (let index = 0; index <= basis.length; index++) {
      const next = index < basis.length ? this.addressOf(basis[index], length) : own;
      const product = kernels.addAndProject(own, -part, last, next, plain);
      if (weighted > 0) kernels.combine(own + plain, 1, own + plain, -part, last + plain, 2 * BYTES * weighted);
      part = product + this.weightedProduct(own + plain, next + plain, weighted);
      parts[index] = part;
      last = next;
    }
    const norm = Math.sqrt(Math.abs(part));
    parts[basis.length] = norm;
    kernels.combine(own, norm > 0 ? 1 / norm : 0, own, 0, own, BYTES * length);
    return parts;
  }

  private weightedProduct(x: number, y: number, weighted: number): number {
    return weighted > 0 ? this.kernels.innerProduct(x, y + BYTES * weighted, BYTES * weighted) : 0;
  }

  private covering(count: number): Float64Array {
    if (this.numbers.length < count) {
      this.numbers = new Float64Array(cover(this.memory, BYTES * Math.max(count, Math.min(1.25 * count, 5e8))));
      this.buffers.add(this.numbers.buffer);
    }
    return this.numbers;
  }

  /** A vector's address, after checking its length and memory, since the kernels check no bounds. */
  addressOf(vector: Float64Array, length: number): number {
    if (vector.length !== length) throw new RangeError("The vectors differ in length");
    if (!this.buffers.has(vector.buffer)) throw new RangeError("The vector is not in this memory");
    return vector.byteOffset;
  }
}
