import TinyQueue from "tinyqueue";
import type { EndpointBrackets } from "./endpoint-brackets.ts";
import type { Envelope } from "./envelope.ts";
import type { Graph } from "./graph.ts";
import type { ByLag } from "./rail-model.ts";
import { latestEnd, longestSums, pathTo } from "./sta.ts";
import type { Supply } from "./supply.ts";

/** The last arcs of some paths: `arc`, which leaves `vertex`, and then those of `rest`. */
interface Suffix {
  readonly endpoint: number;
  readonly vertex: number;
  readonly arc: number;
  readonly rest?: Suffix;
  /** `bound` bounds the delay of these arcs, and `key` that of every path that ends with them. */
  bound: number;
  key: number;
  /** Whether `bound` has been maximised over the budgets. */
  isSolved: boolean;
}

export interface Aim {
  /** The width to reach, in seconds. */
  readonly tolerance: number;
  /** Whether every endpoint is to be narrowed, or only the worst. */
  readonly refinesAll: boolean;
  progress?(solves: number): void;
}

/** Operations to spend on narrowing a bracket once the verdict is known, and on reaching the verdict. */
const WIDTH_WORK = 2e9;
const VERDICT_WORK = 2e11;
/** However small the grid, a solve costs this much, which also limits the queue's memory. */
const LEAST_WORK = 4e5;
const LEAST_SOLVES = 256;
const SEED_ROUNDS = 3;

/**
 * Best-first search over paths, backwards from the endpoints.
 *
 * The planes make a suffix's delay affine in the currents, so its maximum over the budgets is a linear program. That,
 * plus the longest way to the suffix with every arc at its own worst, bounds all paths that end with it. Every path
 * ends with exactly one suffix that is queued, being solved or closed, so the largest key among those is a bound
 * whenever the search stops. A whole path's worst currents are replayed, which raises the lower ends.
 */
export class Search {
  /** The share of the critical path's added delay that is due to the oldest quarter of the window. */
  lingering = 0;
  private readonly head: Float64Array;
  private readonly queue = new TinyQueue<Suffix>([], (a, b) => b.key - a.key);
  private batch: Suffix[] = [];
  /** By endpoint: the largest key of a closed suffix, and of a whole path, which no more searching can lower. */
  private readonly closed: Float64Array;
  private readonly whole: Float64Array;
  /** The share of its limit that a key must exceed to affect the worst endpoint's bracket. */
  private worstShare = -Infinity;
  private solves = 0;

  constructor(
    private readonly graph: Graph,
    private readonly envelope: Envelope,
    private readonly supply: Supply,
    private readonly brackets: EndpointBrackets,
    private readonly aim: Aim,
  ) {
    this.head = longestSums(graph, (arc) => envelope.most[arc]);
    this.closed = new Float64Array(brackets.endpoints.length).fill(-Infinity);
    this.whole = this.closed.slice();
    for (const [endpoint, { ends }] of brackets.endpoints.entries()) {
      const bound = brackets.allowance[endpoint];
      for (const vertex of ends) {
        this.queue.push({ endpoint, vertex, arc: -1, bound, key: bound + this.head[vertex], isSolved: true });
      }
    }
  }

  /** Leaves the brackets' upper ends proved, even if a checkpoint throws. */
  async run(): Promise<void> {
    try {
      await this.seedLowerBounds();
      while (this.fillBatch()) {
        await this.solveBatch();
        this.aim.progress?.(this.solves);
        if (this.solves >= this.allowedSolves()) break;
      }
    } finally {
      const { upper, lower } = this.brackets;
      for (const suffix of [...this.queue.data, ...this.batch]) this.close(suffix);
      for (const [endpoint, key] of this.closed.entries()) upper[endpoint] = Math.max(key, lower[endpoint]);
    }
  }

  /** A first lower bound: the critical path's worst currents, then those of the path that they make critical. */
  private async seedLowerBounds(): Promise<void> {
    const { brackets, supply } = this;
    const tried = new Set<string>();
    for (let round = 0; round < SEED_ROUNDS; round++) {
      const { endpoint, timing } = brackets.worst;
      const arcs = pathTo(this.graph, timing, latestEnd(brackets.endpoints[endpoint].ends, timing));
      if (tried.has(arcs.join())) break;
      tried.add(arcs.join());
      const [{ byLag }] = await supply.weigh([arcs], this.envelope.slopes);
      if (round === 0) this.lingering = lateShare(supply.boundByLag(byLag, this.aim.tolerance / 8));
      await this.replay((await supply.maximise(byLag, this.aim.tolerance / 8)).currents());
      brackets.solved[endpoint] = 1;
    }
  }

  private allowedSolves(): number {
    const { endpoints, lower } = this.brackets;
    const hasFailed = endpoints.some(({ limit }, endpoint) => lower[endpoint] > limit);
    const mayPass = endpoints.every(({ limit }, endpoint) => this.whole[endpoint] <= limit);
    const isOpen = ({ key, endpoint }: Suffix): boolean => key > endpoints[endpoint].limit;
    const persists = this.aim.refinesAll || (!hasFailed && (!mayPass || this.queue.data.some(isOpen)));
    const forWidth = Math.max(LEAST_SOLVES, WIDTH_WORK / Math.max(LEAST_WORK, this.supply.work));
    return persists ? (forWidth * VERDICT_WORK) / WIDTH_WORK : forWidth;
  }

  /** A suffix with a key up to this is closed: it cannot change the verdict, or a wanted bracket by over the tolerance. */
  private enough(endpoint: number): number {
    const { limit } = this.brackets.endpoints[endpoint];
    const { tolerance, refinesAll } = this.aim;
    const [lower, whole] = [this.brackets.lower[endpoint], this.whole[endpoint]];
    const forVerdict = lower > limit ? Infinity : limit;
    const forWidth = refinesAll ? lower + tolerance : this.worstShare * limit;
    return Math.max(whole, Math.min(forVerdict, forWidth));
  }

  private close({ endpoint, key }: Suffix): void {
    this.closed[endpoint] = Math.max(this.closed[endpoint], key);
  }

  /** Takes suffixes to solve. One with a single open extension is extended instead, as its solve would be repeated. */
  private fillBatch(): boolean {
    const { first, from } = this.graph;
    const { queue, head } = this;
    while (this.batch.length < this.supply.model.lanes && queue.length > 0) {
      const suffix = queue.pop() as Suffix;
      const { endpoint, vertex } = suffix;
      const enough = this.enough(endpoint);
      if (suffix.key <= enough) {
        this.close(suffix);
        continue;
      }
      const longer: Suffix[] = [];
      for (let arc = first[vertex]; arc < first[vertex + 1]; arc++) {
        const bound = suffix.bound + this.envelope.most[arc];
        const key = bound + head[from[arc]];
        longer.push({ endpoint, vertex: from[arc], arc, rest: suffix, bound, key, isSolved: false });
      }
      const open = longer.filter(({ key }) => key > enough);
      if (longer.length === 0 || (open.length > 1 && !suffix.isSolved)) this.batch.push(suffix);
      else for (const next of longer) next.key > enough ? queue.push(next) : this.close(next);
    }
    return this.batch.length > 0;
  }

  private async solveBatch(): Promise<void> {
    const { graph, supply, brackets, envelope } = this;
    const tolerance = this.aim.tolerance / 8;
    const paths = this.batch.map(arcsOf);
    const weights = await supply.weigh(paths, envelope.slopes);
    for (const [lane, suffix] of this.batch.entries()) {
      const { endpoint, vertex } = suffix;
      const { byLag, error } = weights[lane];
      const base = paths[lane].reduce((sum, arc) => sum + envelope.base[arc], brackets.allowance[endpoint] + error);
      const narrow = (added: number): void => {
        suffix.bound = Math.min(suffix.bound, base + added);
        suffix.key = suffix.bound + this.head[vertex];
      };
      const isWhole = graph.first[vertex] === graph.first[vertex + 1];
      narrow(supply.boundByLag(byLag, tolerance).reduce((sum, added) => sum + added, 0));
      suffix.isSolved = true;
      brackets.solved[endpoint] = 1;
      this.solves++;
      const enough = this.enough(endpoint);
      if (suffix.key <= enough || (!isWhole && supply.isGreedy)) continue;
      const worst = await supply.maximise(byLag, tolerance, enough - base - this.head[vertex]);
      narrow(worst.upper);
      if (!isWhole || suffix.key <= enough) continue;
      this.whole[endpoint] = Math.max(this.whole[endpoint], suffix.key);
      await this.replay(worst.currents());
    }
    for (const suffix of this.batch) {
      if (suffix.key <= this.enough(suffix.endpoint)) this.close(suffix);
      else this.queue.push(suffix);
    }
    this.batch = [];
  }

  private async replay(currents: ByLag | undefined): Promise<void> {
    const { brackets } = this;
    if (currents) brackets.take(currents, await this.supply.model.replay(currents));
    for (const [endpoint, { limit }] of brackets.endpoints.entries()) {
      const settled = Math.max(brackets.lower[endpoint] + this.aim.tolerance, this.whole[endpoint]);
      this.worstShare = Math.max(this.worstShare, settled / limit);
    }
  }
}

function lateShare(added: readonly number[]): number {
  const sum = (from: number): number => added.slice(from).reduce((total, seconds) => total + seconds, 0);
  return sum(Math.ceil(0.75 * added.length)) / sum(0) || 0;
}

function arcsOf(last: Suffix): number[] {
  const arcs: number[] = [];
  for (let suffix = last; suffix.rest; suffix = suffix.rest) arcs.push(suffix.arc);
  return arcs;
}
