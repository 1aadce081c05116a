import { readFileSync } from "node:fs";
import { CapacityError, NotPositiveDefiniteError } from "./errors.ts";

/** The exports of `assembly/index.ts`. Arrays are byte addresses; those returned are signed and need `>>> 0`. */
export interface Kernels {
  reserveBytes(bytes: number): number;
  closeStack(): number;
  analyse(size: number, pairs: number, row: number, column: number): void;
  reserveValues(): void;
  computeValues(diagonal: number, pairs: number, row: number, column: number, value: number): void;
  hasEntry(row: number, column: number): number;
  addRankOne(vector: number, first: number, weight: number): number;
  positionAddress(): number;
  structureBytes(): number;
  entryCount(): number;
  solve(block: number, width: number, first: number, end: number): void;
  combine(target: number, a: number, x: number, b: number, y: number, bytes: number): void;
  addAndProject(target: number, weight: number, x: number, y: number, bytes: number): number;
  combineTiles(
    targets: number,
    tiles: number,
    table: number,
    first: number,
    rank: number,
    weights: number,
    stride: number,
    bytes: number,
  ): void;
  addExcesses(product: number, excess: number, start: number, end: number, levels: number): void;
  multiplyMagnitudes(
    signed: number,
    unsigned: number,
    length: number,
    cells: number,
    ends: number,
    floors: number,
    products: number,
    stride: number,
  ): void;
  innerProduct(x: number, y: number, bytes: number): number;
  multiplySingle(...product: Product): void;
  multiplyBlocked(...product: [...Product, stride: number]): void;
  eliminateLanes(lanes: number, factor: number, ...rest: [...Span, z: number, numbers: number]): void;
  substituteLanes(lanes: number, factor: number, ...rest: [...Span, z: number, p: number, numbers: number]): void;
  applyLanes(lanes: number, matrix: number, ...rest: [...Span, p: number, q: number, numbers: number]): void;
  advanceLanes(
    lanes: number,
    scale: number,
    ...rest: [...Span, y: number, r: number, p: number, q: number, numbers: number]
  ): void;
  certifyLanes(
    lanes: number,
    matrix: number,
    scale: number,
    ...rest: [...Span, ...Ordered, x: number, r: number, numbers: number]
  ): void;
  gatherLanes(lanes: number, ...rest: [...Span, ...Ordered, vector: number, numbers: number]): void;
  scatterLanes(lanes: number, ...rest: [...Span, ...Ordered, vector: number]): void;
}

type Span = [first: number, end: number];
type Ordered = [block: number, stride: number, order: number];

type Product = [
  target: number,
  scale: number,
  operator: number,
  source: number,
  keep: number,
  base: number,
  rows: number,
];

let compiled: WebAssembly.Module | undefined;

/** An instance of the kernels on `memory`, for this thread. */
export function loadKernels(memory: WebAssembly.Memory, size: number): Kernels {
  compiled ??= new WebAssembly.Module(readFileSync(new URL("./kernels.wasm", import.meta.url)));
  const instance = new WebAssembly.Instance(compiled, {
    env: { memory },
    stack: {
      outOfMemory(bytes: number): never {
        throw new CapacityError(bytes);
      },
    },
    factor: {
      notPositiveDefinite(column: number): never {
        throw new NotPositiveDefiniteError(positionOf(memory, kernels, size).indexOf(column));
      },
      outsidePattern(): never {
        throw new RangeError("The matrix has an entry outside the pattern of the factor it is said to be like");
      },
    },
  });
  const kernels = instance.exports as unknown as Kernels;
  return kernels;
}

export function positionOf(memory: WebAssembly.Memory, kernels: Kernels, size: number): Int32Array {
  return new Int32Array(memory.buffer, kernels.positionAddress() >>> 0, size);
}
