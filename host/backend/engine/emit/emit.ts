/** Goes through a schedule tile by tile, and lists the commands that run it. */
import { weightRows } from '../../../../hw-design/interface/engines.js';
import type { Platform } from '../../../../hw-design/interface/platform.js';
import { length, range, type Range } from '../../../base/range.js';
import { planesTogether, turnRows, type PlaneRun } from '../../../package/fabric/filter.js';
import type { ResidentWeights } from '../resident.js';
import { sameBox, type Placed } from '../schedule/box.js';
import { placeSlot } from '../schedule/cost.js';
import type { Slot } from '../schedule/group.js';
import type { Schedule } from '../schedule/schedule.js';
import type { Step } from '../schedule/search.js';
import type { Slice } from '../schedule/slices.js';
import { planesPerDescriptor, sweepsOf, type Sweep } from '../schedule/sweeps.js';
import { allTiles, type Tile, type Work } from '../schedule/tiles.js';
import { vectorWork } from '../schedule/vector-work.js';
import { isSolo } from '../task.js';
import { CommandList } from './command-list.js';
import { computeFor } from './compute.js';
import { RecurrenceEmitter } from './recurrence.js';
import { emitSkippingFc } from './skipping.js';
import { WeightLoads } from './weight-loads.js';

export interface EmitOptions {
  prefetch: boolean;
  loadShare: number;
  resident?: ResidentWeights;
}

export function emitCommands(
  schedule: Schedule,
  platform: Platform,
  { prefetch, loadShare, resident }: EmitOptions,
): CommandList {
  const { engine } = platform;
  const list = new CommandList(schedule.scratchOffsets, prefetch);
  const loads = resident
    ? new WeightLoads(list, resident.freeRows, (filter) => resident.firstRowOf(filter))
    : new WeightLoads(list, weightRows(engine));
  for (const step of schedule.steps) {
    list.stepStarts.push(list.commands.length);
    if (isSolo(step)) list.layer = step.nodes[0];
    if (!isSolo(step)) new StepEmitter(list, loads, schedule, platform, loadShare).emit(step);
    else if (step.kind === 'recurrence') new RecurrenceEmitter(step, list, loads, engine).emit();
    else emitSkippingFc(step, list, loads, engine);
  }
  return list;
}

class StepEmitter {
  /** What each slot holds now, and how many pieces it has held. */
  private readonly contents = new Map<Slot, { placed: Placed; turns: number }>();
  /** Every tile cuts a run's weights alike, so that those still on chip can be used again. */
  private readonly descriptorPlanes = new Map<PlaneRun, number>();

  constructor(
    private readonly list: CommandList,
    private readonly loads: WeightLoads,
    private readonly schedule: Schedule,
    private readonly platform: Platform,
    private readonly loadShare: number,
  ) {}

  emit({ group, tiling }: Step): void {
    for (const tile of allTiles(group, tiling, this.platform.engine)) {
      for (const slot of group.slots) {
        this.list.layer = group.stages[slot.first].layer.nodes[0];
        if (tile.boxes.has(slot)) this.prepare(slot, tile);
      }
      for (const work of tile.work) this.emitWork(work);
    }
  }

  private prepare(slot: Slot, tile: Tile): void {
    const previous = this.contents.get(slot);
    const addresses = this.schedule.slotAddresses.get(slot)!;
    const turns = previous?.turns ?? 0;
    const placed = placeSlot(slot, tile, addresses[turns % addresses.length]);
    if (previous && sameBox(previous.placed.box, placed.box)) return;
    this.contents.set(slot, { placed, turns: turns + 1 });
    if (slot.role === 'loaded') this.list.move('loadActivations', slot.storage, placed.box, placed);
  }

  private emitWork(work: Work): void {
    const { stage, slice, own } = work;
    const { layer } = stage;
    const [input, output] = [this.contents.get(stage.input)!.placed, this.contents.get(stage.output)!.placed];
    const residual = stage.residual && this.contents.get(stage.residual)!.placed;
    this.list.layer = layer.nodes[0];
    const tableSlot = layer.table && !slice?.holds ? this.loads.table(layer.table.offset) : 0;

    if (layer.vector) this.list.vector(vectorWork(work, (slot) => this.contents.get(slot)!.placed));
    for (const sweep of sweepsOf(work, input, output, this.platform.engine)) {
      const most =
        this.descriptorPlanes.get(sweep.run) ?? planesPerDescriptor(sweep, this.platform, this.loadShare);
      this.descriptorPlanes.set(sweep.run, most);
      for (let start = sweep.planes.start; start < sweep.planes.end; start += most) {
        const planes = range(start, Math.min(start + most, sweep.planes.end));
        const rows = filterRowsFor(sweep, planes, slice);
        const weightRow = this.loadWeights(sweep, planes, rows);
        this.list.compute(
          computeFor(layer, sweep, planes, { input, residual, output, weightRow, tableSlot }, slice),
          length(rows),
        );
      }
    }
    const { role, storage } = stage.output;
    if (own && (role === 'stored' || storage.inDdr)) this.list.move('store', storage, own, output);
  }

  private loadWeights({ part: { filter }, run }: Sweep, planes: Range, rows: Range): number {
    if (filter.made) return this.loads.made(filter.made, filter.offset, planes, run.planeRows);
    return length(rows) > 0 ? this.loads.rows(filter, rows) : 0;
  }
}

/** The rows of the sweep's filter that a descriptor needs. */
function filterRowsFor({ part, run, loops }: Sweep, planes: Range, slice?: Slice): Range {
  if (part.filter.kind === 'unit') return range(0, slice?.holds ? 0 : 1);
  const rowOf = (plane: number): number => run.firstRow + (plane / planesTogether(run)) * turnRows(run);
  const first = rowOf(planes.start);
  if (!slice) return range(first, rowOf(planes.end));
  const firstStep = first + 1 + slice.firstStep;
  return range(
    slice.holds ? firstStep : first,
    firstStep + loops.inputPlanes * loops.kernelRows * loops.kernelColumns,
  );
}
