/** Disjoint sets over 0..size-1. A set's root is its smallest member, so node 0 is always a root. */
export class Partition {
  private readonly parent: Int32Array;

  constructor(size: number) {
    this.parent = new Int32Array(size);
    for (let member = 0; member < size; member++) this.parent[member] = member;
  }

  find(member: number): number {
    const { parent } = this;
    let root = member;
    while (parent[root] !== root) {
      parent[root] = parent[parent[root]];
      root = parent[root];
    }
    return root;
  }

  /** Joins two members' sets, and returns false if they were one already. */
  join(a: number, b: number): boolean {
    const rootA = this.find(a);
    const rootB = this.find(b);
    if (rootA < rootB) this.parent[rootB] = rootA;
    else this.parent[rootA] = rootB;
    return rootA !== rootB;
  }

  /** Every member's root, valid until the next join. No parent comes after its child, so one pass finds them all. */
  roots(): Int32Array {
    const { parent } = this;
    for (let member = 0; member < parent.length; member++) parent[member] = parent[parent[member]];
    return parent;
  }
}
