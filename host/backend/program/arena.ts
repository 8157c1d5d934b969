/** Gives each block of a program its place in the arena. It lives from the first step that touches it to the last. */
import { assignOffsets, type Lifetime } from '../../base/allocate.js';
import { alignToLine } from '../../package/writer.js';
import type { Block, Plan } from './plan.js';

export interface Arena {
  bytes: number;
  offsets: Map<Block, number>;
}

export interface BlockLife extends Lifetime {
  block: Block;
}

export function allocateArena(plan: Plan): Arena {
  return placeBlocks(lifetimes(plan), plan.batch);
}

export function lifetimes({ steps, inputs, outputs, states }: Plan): BlockLife[] {
  const lives = new Map<Block, BlockLife>();
  const touch = (block: Block, step: number): void => {
    lives.set(block, { block, first: lives.get(block)?.first ?? step, last: step });
  };
  for (const { block } of inputs) touch(block, 0);
  for (const block of states) touch(block, 0);
  steps.forEach((step, index) => step.blocks.forEach((block) => touch(block, index)));
  // Inputs last too, so that one input can be run many times.
  for (const { block } of [...inputs, ...outputs]) touch(block, steps.length);
  for (const block of states) touch(block, steps.length);
  return [...lives.values()];
}

export function placeBlocks(lives: BlockLife[], batch = 1): Arena {
  // No two blocks share a cache line, so keeping one coherent cannot harm another.
  const placed = lives.map((life) => ({
    ...life,
    size: alignToLine(life.block.bytes) * (life.block.forWholeBatch ? 1 : batch),
    offset: 0,
  }));
  assignOffsets(placed);
  return {
    bytes: placed.reduce((highest, { offset, size }) => Math.max(highest, offset + size), 0),
    offsets: new Map(placed.map(({ block, offset }) => [block, offset])),
  };
}
