/** Collects commands in program order, and gives each the waits that keep that order's results. */
import { REGIONS } from '../../../../hw-design/interface/descriptors.js';
import {
  FIRST_PIXEL_TABLE_WORD,
  TABLE_ENTRIES,
  WEIGHT_ROW_WORDS,
  WORD_BYTES,
} from '../../../../hw-design/interface/engines.js';
import { length, range, type Range } from '../../../base/range.js';
import {
  BUFFER_ADDRESS_MASK,
  contiguous,
  Queue,
  queueOf,
  unpackedWords,
  type Command,
  type Gates,
  type Transfer,
  type TransferCommand,
} from '../../../package/fabric/descriptor.js';
import type { Storage, View } from '../layer.js';
import { planeRange, type Box, type Placed } from '../schedule/box.js';
import type { VectorWork } from '../schedule/vector-work.js';
import type { ComputeWithRanges } from './compute.js';
import { Hazards, Space, type Access } from './hazards.js';
import { unpackingTransfers } from './unpacking.js';

/** What the address of a transfer in the arena is relative to. */
export type ArenaBase = Storage | 'scratch';

type Move = 'loadActivations' | 'store';

export class CommandList {
  readonly commands: Command[] = [];
  /** The index of the first command of each step of the schedule. */
  readonly stepStarts: number[] = [];
  readonly arenaBases = new Map<Command, ArenaBase>();
  /** The transfers that reach each storage in the arena. */
  readonly moves = new Map<Storage, TransferCommand[]>();
  readonly onChip = {
    activations: new Space(),
    weights: new Space(),
    tables: new Space(),
    zeroMarks: new Space(),
  };
  /** Commands are charged to this node. */
  layer = 0;

  private readonly hazards = new Hazards();
  private readonly arena = new Map<ArenaBase, Space>();
  private hasPixelTables = false;

  constructor(
    private readonly scratchOffsets: ReadonlyMap<Storage, number> = new Map(),
    private readonly prefetch = true,
  ) {}

  /** Counted from its base in the arena. */
  firstWordOf(storage: Storage): number {
    return (this.scratchOffsets.get(storage) ?? 0) / WORD_BYTES;
  }

  /** Copies `box` between its storage in DDR and its place in `placed`, whose rows are as long as its own. */
  move(opcode: Move, storage: Storage, box: Box, placed: Placed): void {
    if (storage.packed) return this.unpack(storage, box, placed);
    // To the DMA each byte plane is a plane.
    const { height, bytePlanes } = storage.shape;
    const planePitch = height * storage.rowWords;
    const bufferPlanePitch = placed.planeWords / bytePlanes;
    const [rows, planes] = [length(box.y), length(box.planes) * bytePlanes];
    const first =
      this.firstWordOf(storage) +
      box.planes.start * bytePlanes * planePitch +
      box.y.start * storage.rowWords +
      placed.firstWord;
    const bufferAddress =
      placed.address +
      (box.planes.start - placed.box.planes.start) * placed.planeWords +
      (box.y.start - placed.box.y.start) * placed.rowWords;
    const transfer = joinRuns({
      address: first * WORD_BYTES,
      runWords: placed.rowWords,
      rows,
      rowPitch: storage.rowWords,
      planes,
      planePitch,
      bufferAddress,
      bufferPlanePitch: bufferPlanePitch & BUFFER_ADDRESS_MASK,
    });

    const spanned = (transfer.rows - 1) * transfer.rowPitch + transfer.runWords;
    const inDdr = Array.from({ length: transfer.planes }, (_, plane) => {
      const start = first + plane * planePitch;
      return range(start, start + spanned);
    });
    const bufferEnd = bufferAddress + (planes - 1) * bufferPlanePitch + rows * placed.rowWords;
    this.inArena(opcode, storage, transfer, inDdr, {
      space: this.onChip.activations,
      range: range(bufferAddress, bufferEnd),
      writes: opcode !== 'store',
    });
  }

  private unpack(storage: Storage, box: Box, placed: Placed): void {
    const tablesOffset = storage.packed?.pixels?.tablesOffset;
    const entries = storage.shape.channels * TABLE_ENTRIES;
    const tables = {
      space: this.onChip.tables,
      range: range(FIRST_PIXEL_TABLE_WORD, FIRST_PIXEL_TABLE_WORD + entries),
    };
    if (tablesOffset !== undefined && !this.hasPixelTables) {
      const transfer = contiguous(tablesOffset, FIRST_PIXEL_TABLE_WORD, entries);
      this.transfer('loadTable', REGIONS.constants.value, transfer, [{ ...tables, writes: true }]);
      this.hasPixelTables = true;
    }
    // No command writes an input, so nothing in DDR has to be waited for.
    for (const transfer of unpackingTransfers(storage, box, placed)) {
      const words = range(transfer.bufferAddress, transfer.bufferAddress + unpackedWords(transfer));
      const filled = { space: this.onChip.activations, range: words, writes: true };
      const accesses = tablesOffset === undefined ? [filled] : [filled, tables];
      this.arenaBases.set(this.transfer('loadActivations', REGIONS.arena.value, transfer, accesses), storage);
    }
  }

  /** Copies the same words of each plane of a view. On chip the planes start at `address`, `pitch` apart. */
  moveWords(opcode: Move, view: View, words: Range, address: number, pitch: number): void {
    const box = { y: range(0, 1), x: words, planes: planeRange(view) };
    const placed = { address, box, firstWord: words.start, rowWords: length(words), planeWords: pitch };
    this.move(opcode, view.storage, box, placed);
  }

  compute({ compute, reads, writes }: ComputeWithRanges, weightRowCount: number): void {
    const { activations, weights, tables, zeroMarks } = this.onChip;
    const accesses: Access[] = reads.map((words) => ({ space: activations, range: words }));
    if (compute.markZeros) accesses.push({ space: zeroMarks, range: writes, writes: true });
    if (!compute.hold) accesses.push({ space: activations, range: writes, writes: true });
    if (weightRowCount > 0) {
      accesses.push({
        space: weights,
        range: range(
          compute.weightRow * WEIGHT_ROW_WORDS,
          (compute.weightRow + weightRowCount) * WEIGHT_ROW_WORDS,
        ),
      });
    }
    if (compute.useTable) {
      accesses.push({
        space: tables,
        range: range(compute.tableSlot * TABLE_ENTRIES, (compute.tableSlot + 1) * TABLE_ENTRIES),
      });
    }
    this.commands.push({
      opcode: 'compute',
      layer: this.layer,
      after: this.hazards.next(Queue.computes, accesses),
      compute,
    });
  }

  gates(gates: Gates, reads: Range[], writes: Range[]): void {
    this.commands.push({ opcode: 'gates', layer: this.layer, after: this.afterUsing(reads, writes), gates });
  }

  vector({ descriptors, reads, writes }: VectorWork): void {
    for (const body of descriptors)
      this.commands.push({ ...body, layer: this.layer, after: this.afterUsing(reads, [writes]) });
  }

  /** The waits of a command of the compute queue that uses only the activation buffer. */
  private afterUsing(reads: Range[], writes: Range[]): number[] {
    const space = this.onChip.activations;
    return this.hazards.next(Queue.computes, [
      ...reads.map((words) => ({ space, range: words })),
      ...writes.map((words) => ({ space, range: words, writes: true })),
    ]);
  }

  /** A transfer of these words of a storage's base. */
  inArena(
    opcode: TransferCommand['opcode'],
    storage: Storage,
    transfer: Transfer,
    words: Range[],
    onChip: Access,
  ): void {
    if (storage.constantOffset !== undefined) {
      const address = storage.constantOffset + transfer.address;
      return void this.transfer(opcode, REGIONS.constants.value, { ...transfer, address }, [onChip]);
    }
    const base = this.scratchOffsets.has(storage) ? 'scratch' : storage;
    if (!this.arena.has(base)) this.arena.set(base, new Space());
    const space = this.arena.get(base)!;
    const accesses = [...words.map((run) => ({ space, range: run, writes: opcode === 'store' })), onChip];
    const command = this.transfer(opcode, REGIONS.arena.value, transfer, accesses);
    this.arenaBases.set(command, base);
    if (!this.moves.has(storage)) this.moves.set(storage, []);
    this.moves.get(storage)!.push(command);
  }

  transfer(
    opcode: TransferCommand['opcode'],
    region: number,
    transfer: Transfer,
    accesses: Access[],
  ): TransferCommand {
    const after = this.hazards.next(queueOf({ opcode }), accesses);
    if (!this.prefetch) after[Queue.computes] = this.hazards.given[Queue.computes];
    const command = { opcode, layer: this.layer, after, region, transfer };
    this.commands.push(command);
    return command;
  }
}

/** Runs that follow on from each other make fuller bursts as one. */
function joinRuns(transfer: Transfer): Transfer {
  if (transfer.rows > 1 && transfer.runWords !== transfer.rowPitch) return transfer;
  const runWords = transfer.runWords * transfer.rows;
  const planesJoin = runWords === transfer.planePitch && runWords === transfer.bufferPlanePitch;
  return planesJoin
    ? { ...transfer, runWords: runWords * transfer.planes, rows: 1, planes: 1 }
    : { ...transfer, runWords, rows: 1 };
}
