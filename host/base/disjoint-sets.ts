/** Union-find over the numbers below a count. */
export class DisjointSets {
  private readonly parents: Int32Array;

  constructor(count: number) {
    this.parents = new Int32Array(count).map((_, member) => member);
  }

  leaderOf(first: number): number {
    const { parents } = this;
    let member = first;
    for (; parents[member] !== member; member = parents[member]) parents[member] = parents[parents[member]];
    return member;
  }

  join(a: number, b: number): void {
    this.parents[this.leaderOf(b)] = this.leaderOf(a);
  }

  /** These members, by their sets. */
  groupsOf(members: Iterable<number>): number[][] {
    const groups = new Map<number, number[]>();
    for (const member of members) {
      const leader = this.leaderOf(member);
      if (!groups.has(leader)) groups.set(leader, []);
      groups.get(leader)!.push(member);
    }
    return [...groups.values()];
  }
}
