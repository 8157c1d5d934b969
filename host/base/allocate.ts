/**
 * The memory planner, for the arena in DDR and for the engine's buffers. It takes blocks with known lifetimes,
 * largest first, and puts each at the lowest offset that is free for all of its life. That is greedy, and can
 * leave gaps; where the result does not fit, two other orders are tried. Sizes and offsets are in any one unit.
 */

/** In steps, both ends included. */
export interface Lifetime {
  first: number;
  last: number;
}

export interface Allocation extends Lifetime {
  size: number;
  /** A longer life that would let the DMA work on it while a neighbouring layer runs. */
  wanted?: Lifetime;
  /** It has to start exactly `lead` below this earlier block. */
  under?: { block: Allocation; lead: number };
  offset: number;
}

function meet(a: Lifetime, b: Lifetime): boolean {
  return a.first <= b.last && b.first <= a.last;
}

/** Blocks that keep fixed distances, each with its place above the lowest. */
interface Cluster extends Lifetime {
  members: { block: Allocation; above: number }[];
  size: number;
}

function clustersOf(blocks: readonly Allocation[]): Cluster[] {
  const membersOf = new Map<Allocation, Cluster['members']>();
  for (const block of blocks) {
    const members = block.under ? membersOf.get(block.under.block)! : [];
    for (const member of members) member.above += block.under!.lead;
    members.push({ block, above: 0 });
    membersOf.set(block, members);
  }
  return [...new Set(membersOf.values())].map((members) => ({
    members,
    size: Math.max(...members.map(({ block, above }) => above + block.size)),
    first: members[0].block.first,
    last: members[members.length - 1].block.last,
  }));
}

/** The blocks that have their offsets, indexed by step so that a long network costs no more for each than a short one. */
class PlacedBlocks {
  private readonly aliveAt = new Map<number, Allocation[]>();
  private readonly bornAt = new Map<number, Allocation[]>();

  add(block: Allocation): void {
    const { first, last } = block.wanted ?? block;
    append(this.bornAt, first, block);
    for (let step = first; step <= last; step++) append(this.aliveAt, step, block);
  }

  /** Those whose longest life meets this one. */
  during({ first, last }: Lifetime): Allocation[] {
    const blocks = [...(this.aliveAt.get(first) ?? [])];
    for (let step = first + 1; step <= last; step++) blocks.push(...(this.bornAt.get(step) ?? []));
    return blocks;
  }
}

function append(lists: Map<number, Allocation[]>, step: number, block: Allocation): void {
  const list = lists.get(step);
  if (list) list.push(block);
  else lists.set(step, [block]);
}

function lowestOffset(
  { members }: Cluster,
  placed: PlacedBlocks,
  lifeOf: (block: Allocation) => Lifetime,
): number {
  const ruledOut = members.flatMap(({ block, above }) =>
    placed
      .during(lifeOf(block))
      .filter((other) => meet(lifeOf(block), lifeOf(other)))
      .map((other) => ({
        after: other.offset - above - block.size,
        before: other.offset + other.size - above,
      })),
  );
  let offset = 0;
  for (const { after, before } of ruledOut.sort((a, b) => a.after - b.after)) {
    if (offset <= after) break;
    offset = Math.max(offset, before);
  }
  return offset;
}

/** No one order avoids fragmentation everywhere, so these are tried in turn. */
const ORDERS: ((a: Cluster, b: Cluster) => number)[] = [
  (a, b) => b.size - a.size,
  (a, b) => b.last - b.first - (a.last - a.first) || b.size - a.size,
  (a, b) => a.first - b.first || b.size - a.size,
];

function placeInOrder(clusters: Cluster[], capacity: number, generous: boolean): boolean {
  const placed = new PlacedBlocks();
  for (const cluster of clusters) {
    let offset = generous ? lowestOffset(cluster, placed, (block) => block.wanted ?? block) : Infinity;
    if (offset + cluster.size > capacity) offset = lowestOffset(cluster, placed, (block) => block);
    if (offset + cluster.size > capacity) return false;
    for (const { block, above } of cluster.members) {
      block.offset = offset + above;
      placed.add(block);
    }
  }
  return true;
}

/** Sets each block's offset, and says whether all fit. Blocks come in the order in which they are born. */
export function assignOffsets(blocks: readonly Allocation[], capacity = Number.MAX_SAFE_INTEGER): boolean {
  const clusters = clustersOf(blocks);
  return [true, false].some((generous) =>
    ORDERS.some((order) => placeInOrder(clusters.toSorted(order), capacity, generous)),
  );
}
