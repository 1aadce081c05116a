import { NotPositiveDefiniteError } from "../errors.ts";
import type { DominantMatrix, Triplets } from "../matrix.ts";
import { type Adjacency, adjacencyOf, mergeParallel } from "./adjacency.ts";
import { uniformNumbers } from "./random.ts";

/** Up to this degree, the clique that replaces a node has no more links than the node had. */
export const EXACT_DEGREE = 3;

const [OPEN, CHOSEN, BESIDE] = [0, 1, 2];

/** Sparse rows for some of a matrix's nodes: row k belongs to `node[k]`. Column indices are node numbers too. */
export interface NodeRows extends Adjacency {
  readonly count: number;
  readonly node: Int32Array;
  /** Each row's diagonal term: the excess in a matrix, or 1 / D in a factor. */
  readonly own: Float64Array;
}

/**
 * Randomised Cholesky factorisation, after Kyng and Sachdeva, and Gao, Kyng and Spielman.
 *
 * Eliminating a node with weights w and pivot D joins each two of its neighbours by `w[i] w[j] / D`. Above
 * `EXACT_DEGREE`, a random tree with the same expectation stands in for that clique, so the graph stays connected and
 * never gains links. Nothing is subtracted, so every pivot is positive. Each round takes an independent set and
 * renumbers the rest, so that all passes stream through memory.
 */
export class Elimination {
  /** The nodes that remain. */
  size: number;
  /** The columns of L, negated, with 1 / D: one batch for each round. */
  readonly rounds: NodeRows[] = [];
  private readonly node: Int32Array;
  private readonly excess: Float64Array;
  private readonly graph: Adjacency;
  private readonly links: Triplets;
  private readonly state: Uint8Array;
  private readonly renumbered: Int32Array;
  private readonly random = uniformNumbers(1);
  private tails = new Float64Array(64);

  constructor({ size, excess, links }: DominantMatrix) {
    const { count } = links;
    this.size = size;
    this.node = new Int32Array(size);
    for (let node = 0; node < size; node++) this.node[node] = node;
    this.excess = excess.slice(0, size);
    this.graph = adjacencyOf(size, links);
    this.links = {
      count: 0,
      row: new Int32Array(count),
      column: new Int32Array(count),
      value: new Float64Array(count),
    };
    this.state = new Uint8Array(size);
    this.renumbered = new Int32Array(size);
    mergeParallel(size, this.graph, this.renumbered);
  }

  get meanDegree(): number {
    return this.graph.start[this.size] / this.size;
  }

  /** A copy of the matrix that remains, with its excess. */
  remainder(): NodeRows {
    const { size, node, graph } = this;
    const entries = graph.start[size];
    return {
      count: size,
      node: node.slice(0, size),
      own: this.excess.slice(0, size),
      start: graph.start.slice(0, size + 1),
      index: graph.index.subarray(0, entries).map((other) => node[other]),
      value: graph.value.slice(0, entries),
    };
  }

  /** Eliminates an independent set of nodes with at most `degree` neighbours, none `spared`, and returns how many. */
  round(degree: number, spared?: Uint8Array): number {
    const columns = this.choose(degree, spared);
    const { size, state, renumbered, node, excess, links } = this;
    const { start, index, value } = this.graph;
    links.count = 0;
    for (let own = 0, column = 0; own < size; own++) {
      if (state[own] === CHOSEN) {
        this.eliminate(own, columns, column++);
        continue;
      }
      for (let entry = start[own], end = start[own + 1]; entry < end; entry++) {
        if (index[entry] > own && state[index[entry]] !== CHOSEN) this.link(own, index[entry], value[entry]);
      }
    }
    for (let own = 0; own < size; own++) {
      if (state[own] === CHOSEN) continue;
      node[renumbered[own]] = node[own];
      excess[renumbered[own]] = excess[own];
    }
    this.size -= columns.count;
    mergeParallel(this.size, adjacencyOf(this.size, links, this.graph), renumbered);
    this.rounds.push(columns);
    return columns.count;
  }

  /** Marks the independent set, renumbers the other nodes, and allocates the set's columns of L. */
  private choose(degree: number, spared?: Uint8Array): NodeRows {
    const { size, state, renumbered } = this;
    const { start, index } = this.graph;
    state.fill(OPEN, 0, size);
    let [count, entries] = [0, 0];
    for (let own = 0; own < size; own++) {
      const [first, end] = [start[own], start[own + 1]];
      renumbered[own] = own - count;
      if (state[own] !== OPEN || end - first > degree || spared?.[this.node[own]]) continue;
      state[own] = CHOSEN;
      for (let entry = first; entry < end; entry++) state[index[entry]] = BESIDE;
      count++;
      entries += end - first;
    }
    return {
      count,
      node: new Int32Array(count),
      own: new Float64Array(count),
      start: new Int32Array(count + 1),
      index: new Int32Array(entries),
      value: new Float64Array(entries),
    };
  }

  private eliminate(own: number, columns: NodeRows, column: number): void {
    const { node, excess } = this;
    const { start, index, value } = this.graph;
    const first = start[own];
    const end = start[own + 1];
    let pivot = excess[own];
    for (let entry = first; entry < end; entry++) pivot += value[entry];
    if (!(pivot > 0 && pivot < Infinity)) throw new NotPositiveDefiniteError(node[own]);
    let slot = columns.start[column];
    for (let entry = first; entry < end; entry++) {
      const share = value[entry] / pivot;
      columns.index[slot] = node[index[entry]];
      columns.value[slot++] = share;
      excess[index[entry]] += share * excess[own];
    }
    columns.node[column] = node[own];
    columns.own[column] = 1 / pivot;
    columns.start[column + 1] = slot;
    if (end - first > EXACT_DEGREE) {
      this.sampleTree(first, end, pivot);
      return;
    }
    for (let entry = first; entry < end; entry++) {
      for (let later = entry + 1; later < end; later++) {
        this.link(index[entry], index[later], (value[entry] / pivot) * value[later]);
      }
    }
  }

  /**
   * Samples the clique: each neighbour's links to heavier ones become one link, to one drawn in proportion to weight.
   */
  private sampleTree(first: number, end: number, pivot: number): void {
    const { index, value } = this.graph;
    sortByWeight(this.graph, first, end);
    if (this.tails.length <= end - first) this.tails = new Float64Array(2 * (end - first));
    const { tails } = this;
    tails[end - first] = 0;
    for (let entry = end - 1; entry > first; entry--) tails[entry - first] = tails[entry - first + 1] + value[entry];
    for (let entry = first; entry < end - 1; entry++) {
      const heavier = tails[entry - first + 1];
      const drawn = this.random() * heavier;
      let partner = end - 1;
      while (tails[partner - first] < drawn) partner--;
      this.link(index[entry], index[partner], (value[entry] / pivot) * heavier);
    }
  }

  private link(a: number, b: number, weight: number): void {
    const { links, renumbered } = this;
    links.row[links.count] = renumbered[a];
    links.column[links.count] = renumbered[b];
    links.value[links.count++] = weight;
  }
}

/** Sorts a row, lightest link first. Insertion sort will do, as only nodes of low degree are eliminated. */
function sortByWeight({ index, value }: Adjacency, first: number, end: number): void {
  for (let entry = first + 1; entry < end; entry++) {
    const other = index[entry];
    const weight = value[entry];
    let slot = entry;
    for (; slot > first && value[slot - 1] > weight; slot--) {
      index[slot] = index[slot - 1];
      value[slot] = value[slot - 1];
    }
    index[slot] = other;
    value[slot] = weight;
  }
}
