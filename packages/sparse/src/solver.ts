import type { Factor } from "./factor.ts";
import { allocate, free } from "./heap.ts";
import { goalOf, iterate } from "./iterative/gradients.ts";
import { type Kernels, loadKernels } from "./kernels.ts";
import { checkCount, type Triplets } from "./matrix.ts";
import { MOST_ROWS, type Operator, writeOperator } from "./operator.ts";

/** The number of lanes (vectors) in a block. */
export type Width = 1 | 4 | 16;

/** Interleaved vectors, called lanes, that share each pass over the factor. No lane's result depends on another. */
export interface Block {
  readonly rows: number;
  readonly width: Width;
  /** `data[row * width + lane]`. The view stays valid until the block is released. */
  readonly data: Float64Array;
}

/** The rows from `first` up to `end`. */
export interface Rows {
  readonly first: number;
  readonly end: number;
}

/** One thread's access to a factor. Any number of solvers, on any threads, may share the factor. */
export class Solver {
  readonly factor: Factor;
  private readonly kernels: Kernels;
  /** What this solver has allocated and not released. */
  private readonly addresses = new WeakMap<Block | Operator, number>();

  constructor(factor: Factor) {
    this.factor = factor;
    this.kernels = loadKernels(factor.heap.memory, factor.size);
  }

  /** A block of zeros. */
  block(width: Width, rows: number = this.factor.size): Block {
    if (width !== 1 && width !== 4 && width !== 16) throw new RangeError(`A block cannot have ${width} lanes`);
    checkCount("number of rows", rows, MOST_ROWS);
    const { heap } = this.factor;
    const address = allocate(heap, rows * width * Float64Array.BYTES_PER_ELEMENT);
    const block = { rows, width, data: new Float64Array(heap.memory.buffer, address, rows * width) };
    this.addresses.set(block, address);
    return block;
  }

  /** A sparse matrix with `rows` rows. Its indices are rows of blocks, as given. */
  operator(rows: number, entries: Triplets): Operator {
    checkCount("number of rows", rows, MOST_ROWS);
    const operator = writeOperator(this.factor.heap, rows, entries);
    this.addresses.set(operator, operator.address);
    return operator;
  }

  /** Returns memory for reuse by any solver of the factor. */
  release(...things: (Block | Operator)[]): void {
    for (const thing of things) {
      free(this.factor.heap, this.addressOf(thing));
      this.addresses.delete(thing);
    }
  }

  /**
   * Replaces each lane b by the solution of A x = b. Both are in block order: see `Factor.position`. A solve that
   * iterates returns for each lane a bound on `sqrt(r' inv(A) r)`, for its residual r. Outside `rows`, b and x must be zero.
   *
   * @throws {ConvergenceError} if the factor is a preconditioner, and `Iteration.accuracy` cannot be proved.
   */
  solve(block: Block, rows?: Rows): Float64Array | undefined {
    const { heap, iteration, size } = this.factor;
    const address = this.blockAddress(block, block.width, size);
    if (!iteration) return void this.kernels.solve(address, block.width, rows?.first ?? 0, rows?.end ?? size);
    return iterate(this.kernels, heap, iteration, address, block.width, goalOf(iteration)).map(Math.sqrt);
  }

  /** target += scale * operator * source. Rows without entries are not visited. */
  multiplyAdd(target: Block, scale: number, operator: Operator, source: Block): void {
    this.multiply(target, scale, operator, source, 1, target);
  }

  /** target = scale * operator * source + keep * base, in the operator's rows. `base` may be `target`. */
  multiply(target: Block, scale: number, operator: Operator, source: Block, keep: number, base: Block): void {
    if (source === target) throw new RangeError("The source of a product cannot be its target");
    const { width } = target;
    const into = this.blockAddress(target, width, operator.rows);
    const entries = this.addressOf(operator);
    const from = this.blockAddress(source, width, operator.columns);
    const kept = this.blockAddress(base, width, operator.rows);
    const rows = keep === 1 && base === target ? 0 : operator.rows;
    if (width === 1) this.kernels.multiplySingle(into, scale, entries, from, keep, kept, rows);
    else this.kernels.multiplyBlocked(into, scale, entries, from, keep, kept, rows, 8 * width);
  }

  /** target = a x + b y. Any of the three may be the same block. */
  combine(target: Block, a: number, x: Block, b: number, y: Block): void {
    const { width, rows, data } = target;
    const first = this.blockAddress(x, width, rows);
    const second = this.blockAddress(y, width, rows);
    this.kernels.combine(this.addressOf(target), a, first, b, second, data.byteLength);
  }

  private blockAddress(block: Block, width: Width, rows: number): number {
    if (block.width !== width || block.rows < rows) {
      throw new RangeError(`Expected a block of ${rows} rows by ${width} lanes, not ${block.rows} by ${block.width}`);
    }
    return this.addressOf(block);
  }

  private addressOf(thing: Block | Operator): number {
    const address = this.addresses.get(thing);
    if (address === undefined) throw new RangeError("The block or operator was released, or is another solver's");
    return address;
  }
}
