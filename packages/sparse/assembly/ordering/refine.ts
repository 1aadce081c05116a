// Local search on a vertex separator, after Fiduccia and Mattheyses. A move takes a separator node to one side and
// pulls its neighbours on the other side into the separator. A pass moves towards one side only, best gain first
// and uphill if need be, and then returns to the cheapest split that it saw.
import { Ints } from "../arrays";
import { Graph } from "../graph";
import { NONE, newInts, newUnset, stackTop, unwind } from "../stack";
import { SEPARATOR, Split, splitCost } from "./split";

const PASS_LIMIT = 12;
/** A pass gives up after this many moves without a better split. */
const PATIENCE_LIMIT = 300;
const BUCKETS = 128;

export function refine(graph: Graph, split: Split): void {
  let toward = i32(split.weight[1] < split.weight[0]);
  for (let pass = 0, failures = 0; pass < PASS_LIMIT && failures < 2; pass++) {
    failures = sweep(graph, split, toward) ? 0 : failures + 1;
    toward ^= 1;
  }
}

// The queue of moves is a stack for each range of gains. Within a pass gains only rise, so a node is pushed again
// when its gain changes, and its stale entries surface only after it has moved.
let bucketHead = changetype<Ints>(0);
/** Pairs of a node and the entry below it. */
let entries = changetype<Ints>(0);
let entryCount = 0;
let highestBucket = 0;
let gainShift = 0;

function openQueue(graph: Graph, totalWeight: i32): void {
  bucketHead = newUnset(BUCKETS);
  entries = newInts(2 * (graph.size + graph.edgeCount));
  entryCount = 0;
  highestBucket = 0;
  // A node of average weight spans at most 16 buckets.
  gainShift = max(0, 28 - clz(totalWeight / graph.size));
}

function push(node: i32, gain: i32): void {
  const bucket = max(0, min(BUCKETS - 1, (gain >> gainShift) + (BUCKETS * 3) / 4));
  entries[entryCount] = node;
  entries[entryCount + 1] = bucketHead[bucket];
  bucketHead[bucket] = entryCount;
  entryCount += 2;
  highestBucket = max(highestBucket, bucket);
}

function pop(): i32 {
  while (bucketHead[highestBucket] === NONE) {
    if (highestBucket === 0) return NONE;
    highestBucket--;
  }
  const entry = bucketHead[highestBucket];
  bucketHead[highestBucket] = entries[entry + 1];
  return entries[entry];
}

/** One pass. Returns whether it lowered the cost. */
export function sweep(graph: Graph, split: Split, toward: i32): bool {
  const mark = stackTop();
  const start = graph.start;
  const neighbour = graph.neighbour;
  const nodeWeight = graph.nodeWeight;
  const side = split.side;
  const away = toward ^ 1;
  let towardWeight = split.weight[toward];
  let awayWeight = split.weight[away];
  const total = towardWeight + awayWeight + split.weight[SEPARATOR];
  const gain = newInts(graph.size);
  // What happened, in order: `node` left the separator, or `~node` entered it.
  const log = newInts(2 * graph.size);
  let logged = 0;

  openQueue(graph, total);
  for (let index = 0; index < split.separatorCount; index++) {
    const node = split.separator[index];
    let nodeGain = nodeWeight[node];
    for (let edge = start[node], end = start[node + 1]; edge < end; edge++) {
      const other = neighbour[edge];
      nodeGain -= nodeWeight[other] & -i32(side[other] === away);
    }
    gain[node] = nodeGain;
    push(node, nodeGain);
  }

  const patience = min(PATIENCE_LIMIT, 3 * split.separatorCount);
  let bestCost = split.cost;
  let bestLogged = 0;
  for (let fruitless = 0; fruitless < patience && awayWeight > 0; ) {
    const node = pop();
    if (node === NONE) break;
    if (side[node] !== SEPARATOR) continue;
    side[node] = toward;
    towardWeight += nodeWeight[node];
    log[logged++] = node;
    for (let edge = start[node], end = start[node + 1]; edge < end; edge++) {
      const pulled = neighbour[edge];
      if (side[pulled] !== away) continue;
      awayWeight -= nodeWeight[pulled];
      log[logged++] = ~pulled;
      pull(graph, side, gain, pulled, away);
    }
    const cost = splitCost(towardWeight, awayWeight, total - towardWeight - awayWeight);
    fruitless++;
    if (cost < bestCost) {
      bestCost = cost;
      bestLogged = logged;
      fruitless = 0;
      split.weight[toward] = towardWeight;
      split.weight[away] = awayWeight;
      split.weight[SEPARATOR] = total - towardWeight - awayWeight;
    }
  }

  while (logged > bestLogged) {
    const event = log[--logged];
    if (event < 0) side[~event] = away;
    else side[event] = SEPARATOR;
  }
  if (logged > 0) relistSeparator(split, log, logged);
  unwind(mark);
  return logged > 0;
}

/** Brings a node from side `away` into the separator, which makes its separator neighbours cheaper to move. */
function pull(graph: Graph, side: Ints, gain: Ints, node: i32, away: i32): void {
  const neighbour = graph.neighbour;
  const nodeWeight = graph.nodeWeight;
  const weight = nodeWeight[node];
  let nodeGain = weight;
  side[node] = SEPARATOR;
  for (let edge = graph.start[node], end = graph.start[node + 1]; edge < end; edge++) {
    const other = neighbour[edge];
    const otherSide = side[other];
    nodeGain -= nodeWeight[other] & -i32(otherSide === away);
    if (otherSide !== SEPARATOR) continue;
    gain[other] += weight;
    push(other, gain[other]);
  }
  gain[node] = nodeGain;
  push(node, nodeGain);
}

function relistSeparator(split: Split, log: Ints, logged: i32): void {
  const separator = split.separator;
  let count = 0;
  for (let index = 0; index < split.separatorCount; index++) {
    if (split.side[separator[index]] === SEPARATOR) separator[count++] = separator[index];
  }
  for (let index = 0; index < logged; index++) {
    const event = log[index];
    if (event < 0 && split.side[~event] === SEPARATOR) separator[count++] = ~event;
  }
  split.separatorCount = count;
}
