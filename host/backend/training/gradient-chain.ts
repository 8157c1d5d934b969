/** The commands of the gradient pass. Its layers are independent of each other, so it needs no search for a schedule. */
import {
  activationWords,
  WEIGHT_ROW_BYTES,
  weightRows,
  WORD_BYTES,
} from '../../../hw-design/interface/engines.js';
import { hasOption } from '../../../hw-design/interface/options.js';
import { length, range, type Range } from '../../base/range.js';
import type { Ends } from '../../graph/operators/operator.js';
import type { TransposeNode } from '../../graph/operators/transpose.js';
import { FULL_RANGE } from '../../graph/quantisation.js';
import { channelRescales, toRescale } from '../../graph/rescale.js';
import { filterRows } from '../../package/fabric/filter.js';
import { CommandList } from '../engine/emit/command-list.js';
import { computeFor } from '../engine/emit/compute.js';
import { WeightLoads } from '../engine/emit/weight-loads.js';
import {
  axis,
  newStorage,
  wholeView,
  type EngineLayer,
  type Filter,
  type MadeWeights,
  type Storage,
} from '../engine/layer.js';
import { boxWords, hull, place, sameBox, wholeBox, type Box, type Placed } from '../engine/schedule/box.js';
import { sweepsOf, type Sweep } from '../engine/schedule/sweeps.js';
import type { Work } from '../engine/schedule/tiles.js';
import { transposeOperation } from '../engine/vector/moves.js';
import type { Operand } from '../engine/vector/operation.js';
import type { TrainingContext } from './context.js';

/** The most of the activation buffer that a piece of the input takes, and a piece of the gradient. */
export const INPUT_SHARE = 1 / 4;
export const GRADIENT_SHARE = 1 / 8;

/** Part of the activation buffer, given out in turn. The commands' waits keep what is still in use. */
class Ring {
  private next: number;

  constructor(private readonly words: Range) {
    this.next = words.start;
  }

  take(words: number): number {
    if (this.next + words > this.words.end) this.next = this.words.start;
    this.next += words;
    return this.next - words;
  }
}

export class GradientChain {
  readonly list = new CommandList();
  private readonly loads: WeightLoads;
  private readonly loaded: Ring;
  private readonly transposed: Ring;
  private readonly results: Ring;
  private transposingFilter?: Filter;
  /** What was transposed last is still there. */
  private latest?: { storage: Storage; placed: Placed };

  constructor(private readonly context: TrainingContext) {
    const { engine } = context.platform;
    const words = activationWords(engine);
    const input = Math.floor(words * INPUT_SHARE);
    this.loads = new WeightLoads(this.list, weightRows(engine));
    this.loaded = new Ring(range(0, 2 * input));
    this.transposed = new Ring(range(2 * input, 3 * input));
    this.results = new Ring(range(3 * input, words));
  }

  /** With `transposes`, each 16 words on chip then have their bytes' rows and columns exchanged. */
  load(storage: Storage, box: Box, transposes: boolean): Placed {
    const { latest } = this;
    if (latest?.storage === storage && sameBox(hull(box, latest.placed.box), latest.placed.box))
      return latest.placed;
    const words = boxWords(storage, box);
    const placed = place(storage, box, this.loaded.take(words));
    this.list.move('loadActivations', storage, box, placed);
    if (!transposes) return placed;

    const address = this.transposed.take(words);
    if (hasOption(this.context.platform.engine, 'vectorUnit'))
      this.onVectorUnit(placed.address, address, words);
    else this.onArray(placed.address, address, words);
    this.latest = { storage, placed: { ...placed, address } };
    return this.latest.placed;
  }

  /** Computes and stores a box of a layer whose weights are `made`. */
  multiply(layer: EngineLayer, box: Box, input: Placed, made: MadeWeights): void {
    const { storage } = layer.output;
    const output = place(storage, box, this.results.take(boxWords(storage, box)));
    this.compute(layer, input, output, ({ part, run }) =>
      this.loads.made(made, part.filter.offset, box.planes, run.planeRows),
    );
    this.list.move('store', storage, box, output);
  }

  private compute(
    layer: EngineLayer,
    input: Placed,
    output: Placed,
    loadWeights: (sweep: Sweep) => number,
  ): void {
    const work = { stage: { layer }, box: output.box } as Work;
    for (const sweep of sweepsOf(work, input, output, this.context.platform.engine)) {
      const operands = { input, output, weightRow: loadWeights(sweep), tableSlot: 0 };
      this.list.compute(
        computeFor(layer, sweep, sweep.planes, operands),
        length(sweep.planes) * sweep.run.planeRows,
      );
    }
  }

  /** As one row of pixels, whose blocks of 16 become planes. */
  private onVectorUnit(from: number, to: number, words: number): void {
    const operandAt = (address: number): Operand => ({
      addressOf: () => address,
      rowStep: 0,
      planeStep: WORD_BYTES,
      highOffset: 0,
    });
    const ends = { inputs: [{ shape: [words, WORD_BYTES] }] } as Ends;
    const box = { y: range(0, 1), x: range(0, WORD_BYTES), planes: range(0, words / WORD_BYTES) };
    const operands = { first: operandAt(from), output: operandAt(to) };
    this.list.vector({
      descriptors: transposeOperation({} as TransposeNode, ends).descriptors(box, operands),
      reads: [range(from, from + words)],
      writes: range(to, to + words),
    });
  }

  /** A block is a row of 256 pixels of one channel, and output channel n takes the pixel 16 n further on. */
  private onArray(from: number, to: number, words: number): void {
    const filter = (this.transposingFilter ??= this.context.engineContext.packer.weighted(
      {
        weights: new Int8Array(WORD_BYTES * WEIGHT_ROW_BYTES).map((_, index) =>
          Number(index % (WEIGHT_ROW_BYTES + WORD_BYTES) === 0),
        ),
        weightZeroPoints: new Int8Array(WORD_BYTES),
        bias: new Int32Array(WORD_BYTES),
        ...channelRescales(Array.from({ length: WORD_BYTES }, () => toRescale(1))),
        clamp: FULL_RANGE,
      },
      { outputs: WORD_BYTES, inputs: 1, groups: 1, kernel: [1, WEIGHT_ROW_BYTES] },
      'rows',
      1,
      0,
    ));
    const blocks = { height: words / WORD_BYTES, bytePlanes: 1 };
    const source = newStorage({ ...blocks, width: WEIGHT_ROW_BYTES, channels: 1 }, 'rows');
    const target = newStorage({ ...blocks, width: WORD_BYTES, channels: WORD_BYTES });
    const layer = {
      nodes: [this.list.layer],
      input: wholeView(source),
      output: wholeView(target),
      parts: [{ y: axis(blocks.height), x: axis(WORD_BYTES, { kernel: WEIGHT_ROW_BYTES }), filter }],
      ...{ padValue: 0, zeroPoint: 0, clamp: FULL_RANGE, splitsSums: false },
    };
    this.compute(layer, place(source, wholeBox(source), from), place(target, wholeBox(target), to), () =>
      this.loads.rows(filter, range(0, filterRows(filter))),
    );
  }
}
