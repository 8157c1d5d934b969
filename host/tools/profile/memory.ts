/** Where things lie, and for how long: in the two buffers on chip and in the arena in DDR. */
import { WEIGHT_ROW_WORDS, WORD_BYTES, type Engine } from '../../../hw-design/interface/engines.js';
import { skippingFcWords } from '../../backend/engine/emit/skipping.js';
import type { Storage } from '../../backend/engine/layer.js';
import type { EnginePlan } from '../../backend/engine/plan.js';
import type { Slot } from '../../backend/engine/schedule/group.js';
import { planRecurrence } from '../../backend/engine/schedule/recurrence.js';
import { storagesInDdr } from '../../backend/engine/schedule/schedule.js';
import { measureTiles } from '../../backend/engine/schedule/tiles.js';
import type { SegmentTrace } from '../../backend/engine/segment.js';
import { isSolo, type Solo } from '../../backend/engine/task.js';
import { allocateArena, lifetimes } from '../../backend/program/arena.js';
import { isTransfer, type Command, type TransferCommand } from '../../package/fabric/descriptor.js';
import type { Interval } from './activity.js';
import type { BlockKind } from './terms.js';

export interface MemoryBlock extends Interval {
  kind: BlockKind;
  /** The first layer that touches it. */
  layer: number;
  offset: number;
  bytes: number;
}

export interface MemoryMap {
  activations: MemoryBlock[];
  /** Without resident weights, which never move. */
  weights: MemoryBlock[];
  arena: MemoryBlock[];
}

const KIND_OF: Record<Slot['role'], BlockKind> = {
  resident: 'whole tensor',
  loaded: 'tile in',
  stored: 'tile out',
  inner: 'strip',
};

const OPCODES_OF: Record<Slot['role'], Command['opcode'][]> = {
  resident: ['compute'],
  loaded: ['loadActivations', 'compute'],
  stored: ['compute', 'store'],
  inner: ['compute'],
};

/** Of a step's slot with this role, or of the whole step. */
function lifeOf(
  role: Slot['role'] | undefined,
  step: number,
  { stepCommands, spans }: SegmentTrace,
): Interval {
  const life = { start: Infinity, end: 0 };
  for (const command of stepCommands[step].filter(
    ({ opcode }) => !role || OPCODES_OF[role].includes(opcode),
  )) {
    life.start = Math.min(life.start, spans.get(command)!.start);
    life.end = Math.max(life.end, spans.get(command)!.end);
  }
  return life;
}

/** A storage is one block, from the first step that touches it to the last. */
function keepAlive(blocks: Map<Storage, MemoryBlock>, storage: Storage, use: MemoryBlock): void {
  const first = blocks.get(storage) ?? use;
  blocks.set(storage, { ...first, end: Math.max(first.end, use.end) });
}

function soloWords(solo: Solo, engine: Engine): number {
  if (solo.kind === 'recurrence') return planRecurrence(solo, engine).words;
  const { input, output } = skippingFcWords(solo);
  return input + output;
}

/** The arena's offsets count from the segment's scratch memory. */
function tensorBlocks(trace: SegmentTrace, engine: Engine): Omit<MemoryMap, 'weights'> {
  const { steps, slotAddresses, scratchOffsets } = trace.schedule;
  const pieces: MemoryBlock[] = [];
  const onChip = new Map<Storage, MemoryBlock>();
  const inDdr = new Map<Storage, MemoryBlock>();
  const keepInDdr = (storage: Storage, use: Interval & { layer: number }): void => {
    const offset = scratchOffsets.get(storage);
    if (offset !== undefined)
      keepAlive(inDdr, storage, {
        ...use,
        kind: KIND_OF.resident,
        bytes: storage.words * WORD_BYTES,
        offset,
      });
  };
  steps.forEach((work, step) => {
    if (isSolo(work)) {
      const use = { ...lifeOf(undefined, step, trace), layer: work.nodes[0] };
      pieces.push({ ...use, kind: KIND_OF.inner, offset: 0, bytes: soloWords(work, engine) * WORD_BYTES });
      for (const storage of storagesInDdr(work)) keepInDdr(storage, use);
      return;
    }
    const { group, tiling } = work;
    const { sizes } = measureTiles(group, tiling, engine);
    for (const slot of group.slots) {
      const { storage, role } = slot;
      const use = { ...lifeOf(role, step, trace), layer: group.stages[slot.first].layer.nodes[0] };
      const whole = { ...use, kind: KIND_OF.resident, bytes: storage.words * WORD_BYTES };
      const offsets = slotAddresses.get(slot)!.map((address) => address * WORD_BYTES);
      const bytes = (sizes.get(slot) ?? 0) * WORD_BYTES;
      if (role === 'resident') keepAlive(onChip, storage, { ...whole, offset: offsets[0] });
      else pieces.push(...offsets.map((offset) => ({ ...use, kind: KIND_OF[role], offset, bytes })));
      keepInDdr(storage, use);
    }
  });
  return { activations: [...onChip.values(), ...pieces], arena: [...inDdr.values()] };
}

/** From its first word on chip to its last. */
function filledWords({ opcode, transfer }: TransferCommand): number {
  const { rows, planes, runWords, bufferPlanePitch, packing = 0 } = transfer;
  if (opcode === 'gatherWeights') return rows * runWords;
  return (planes - 1) * bufferPlanePitch + ((rows * runWords) << packing);
}

/** Each load of weights lives until the last compute that starts reading in it. */
function weightBlocks({ stepCommands, spans }: SegmentTrace): MemoryBlock[] {
  const blocks: MemoryBlock[] = [];
  let unread: MemoryBlock | undefined;
  for (const command of stepCommands.flat()) {
    const { start, end } = spans.get(command)!;
    if (isTransfer(command) && (command.opcode === 'loadWeights' || command.opcode === 'gatherWeights')) {
      const offset = command.transfer.bufferAddress * WORD_BYTES;
      const bytes = filledWords(command) * WORD_BYTES;
      const last = blocks.at(-1);
      // Parameter rows that come on their own are one block with their weights.
      const isSameLoad =
        last !== undefined && last === unread && last.layer === command.layer && offset > last.offset;
      if (isSameLoad) Object.assign(last, { end, bytes: Math.max(last.bytes, offset + bytes - last.offset) });
      else blocks.push((unread = { kind: 'weights', layer: command.layer, start, end, offset, bytes }));
    } else if (command.opcode === 'compute') {
      const read = command.compute.weightRow * WEIGHT_ROW_WORDS * WORD_BYTES;
      const block = blocks.findLast(({ offset, bytes }) => read >= offset && read < offset + bytes);
      if (block) block.end = end;
      unread = undefined;
    }
  }
  return blocks;
}

function moved(blocks: MemoryBlock[], cycles: number, bytes = 0): MemoryBlock[] {
  return blocks.map((block) => ({
    ...block,
    start: block.start + cycles,
    end: block.end + cycles,
    offset: block.offset + bytes,
  }));
}

export function memoryMapOf(plan: EnginePlan, intervals: Interval[], engine: Engine): MemoryMap {
  const { offsets } = allocateArena(plan);
  const lastStep = plan.steps.length - 1;
  // Scratch memory is shown as the tensors in it.
  const tensors = lifetimes(plan).filter(({ block }) => !block.forWholeBatch && lastStep >= 0);
  const arena = tensors.map(({ block, first, last }): MemoryBlock => ({
    kind: KIND_OF.resident,
    layer: (plan.steps.find((step) => step.blocks.includes(block)) ?? plan.steps[0]).layer,
    start: intervals[Math.min(first, lastStep)].start,
    end: intervals[Math.min(last, lastStep)].end,
    offset: offsets.get(block)!,
    bytes: block.bytes * plan.batch,
  }));

  const maps = plan.steps.flatMap(({ blocks }, step): MemoryMap[] => {
    const segment = plan.segments.get(plan.steps[step]);
    if (!segment) return [];
    const { start } = intervals[step];
    const scratch = offsets.get(blocks.find((block) => block.forWholeBatch)!)!;
    const inSegment = tensorBlocks(segment.trace, engine);
    return [
      {
        activations: moved(inSegment.activations, start),
        weights: moved(weightBlocks(segment.trace), start),
        arena: moved(inSegment.arena, start, scratch),
      },
    ];
  });
  return {
    activations: maps.flatMap((map) => map.activations),
    weights: maps.flatMap((map) => map.weights),
    arena: [...arena, ...maps.flatMap((map) => map.arena)],
  };
}
