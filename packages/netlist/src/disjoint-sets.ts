/** Each of `count` items in a set of its own. */
export function disjointSets(count: number): Int32Array {
  const parents = new Int32Array(count);
  for (let item = 0; item < count; item++) parents[item] = item;
  return parents;
}

export function setOf(parents: Int32Array, item: number): number {
  let at = item;
  for (; parents[at] !== at; at = parents[at]) parents[at] = parents[parents[at]];
  return at;
}

/** Joins two items' sets, and returns false if they were one already. */
export function join(parents: Int32Array, left: number, right: number): boolean {
  const from = setOf(parents, left);
  const to = setOf(parents, right);
  parents[Math.max(from, to)] = Math.min(from, to);
  return from !== to;
}
