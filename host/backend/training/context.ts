/** What the three passes share while they are lowered: the batch's tensors, and the filters that the firmware writes. */
import { TABLE_FRACTION_BITS, WEIGHT_ROW_BYTES } from '../../../hw-design/interface/engines.js';
import { hasOption } from '../../../hw-design/interface/options.js';
import type { Platform } from '../../../hw-design/interface/platform.js';
import { ZynapseError } from '../../base/errors.js';
import type { Clamp, Graph, TensorId } from '../../graph/graph.js';
import { FULL_RANGE } from '../../graph/quantisation.js';
import { toSingleRounding } from '../../graph/rescale.js';
import { ConstantPool } from '../../package/constant-pool.js';
import { filterShape, type KernelShape, type WeightForm } from '../../package/fabric/weight-layout.js';
import {
  axis,
  windowWords,
  type Axis,
  type EngineLayer,
  type Filter,
  type Part,
  type Storage,
  type View,
} from '../engine/layer.js';
import { largestWindowWords, LONGEST_LOOP } from '../engine/limits.js';
import { newContext, type Context } from '../engine/lower/context.js';
import { rescaling } from '../engine/lower/parameters.js';
import { mustSplit, type Sums } from '../engine/lower/weighted.js';
import { forBatch, sampleShape } from './batch.js';
import { assignGains, FIXED_RANGE, type Gains } from './gains.js';
import { fabricPlaces, type FilterPlaces } from './places.js';
import type { PassableNode, TrainedPart } from './trained-part.js';

/** The back end takes filters from the constants. An offset beyond this is one in the arena instead. */
export const FILTERS_IN_ARENA = 2 ** 31;

export class TrainingContext {
  readonly gains: Gains;
  readonly engineContext: Context;
  /** The batch of each tensor. */
  readonly values = new Map<TensorId, View>();
  /** The storages that a later pass or the CPU reads. Their `tensor` is their index here. */
  readonly kept: Storage[] = [];
  /** They open the arena. */
  filterBytes = 0;

  constructor(
    readonly graph: Graph,
    readonly part: TrainedPart,
    readonly platform: Platform,
  ) {
    if (!hasOption(platform.engine, 'multipliers')) {
      throw new ZynapseError(
        `Engine ${platform.engine.name} has shifters, and training needs multipliers. Choose another with --engine, such as e256.`,
      );
    }
    this.gains = assignGains(graph, part);
    // A pixel's neighbour is a whole batch away, and a pair of taps takes the next word.
    const without = ['tap-pairs'] as const;
    const request = { graph, nodes: [], outputs: [], inputsInPlanes: new Set<TensorId>(), platform, without };
    this.engineContext = newContext({ ...request, constants: new ConstantPool() });
  }

  nodeAt(index: number): PassableNode {
    return this.graph.nodes[index] as PassableNode;
  }

  hasFixedRange(tensor: TensorId): boolean {
    return this.gains.ranges[tensor] === FIXED_RANGE;
  }

  keep(view: View): View {
    const { storage } = view;
    storage.inDdr = storage.mayStayOnChip = true;
    storage.tensor ??= this.kept.push(storage) - 1;
    return view;
  }

  /** A tensor of the forward pass, for a later one. */
  saved(tensor: TensorId): View {
    return this.keep(this.values.get(tensor)!);
  }

  /** The offset in the arena of room for so many rows of the weight buffer. */
  reserveRows(rows: number): number {
    this.filterBytes += rows * WEIGHT_ROW_BYTES;
    return this.filterBytes - rows * WEIGHT_ROW_BYTES;
  }

  /** Room for a filter that reads `input` along these axes of one sample. */
  trainedFilter(shape: KernelShape, y: Axis, x: Axis, input: View): { filter: Filter; places: FilterPlaces } {
    // Only dense steps can be cut between descriptors.
    const asDepthwise = { y, x, filter: { ...filterShape(shape, 'depthwise', 1), offset: 0 } };
    const form: WeightForm =
      shape.groups > 1 && !this.splits(forBatch(asDepthwise), input) ? 'depthwise' : 'planes';
    const places = fabricPlaces(shape, form, this.filterBytes);
    const offset = FILTERS_IN_ARENA + this.reserveRows(places.span.bytes / WEIGHT_ROW_BYTES);
    // The firmware keeps every factor large enough for short sums.
    const filter = { ...filterShape(shape, form, 1), offset, centred: form === 'planes', shortSums: true };
    return { filter, places };
  }

  /** Sums each of `planes` over a kernel of `width` columns, adds `bias`, and multiplies by `factor`. */
  unitFilter(planes: number[], width = 1, factor = 1, bias = 0): Filter {
    return this.engineContext.packer.unit(planes, width, false, rescaling(toSingleRounding(factor), bias));
  }

  /** `parts` are those of one sample. */
  sums(input: View, parts: Part[], settings: Partial<Omit<Sums, 'parts' | 'splitsSums'>> = {}): Sums {
    const batched = parts.flatMap(forBatch);
    const defaults = { padValue: 0, zeroPoint: 0, clamp: FULL_RANGE };
    return { ...defaults, ...settings, parts: batched, splitsSums: this.splits(batched, input) };
  }

  /** Each value plus `bias`. */
  copy(input: View, bias = 0, { height, width } = sampleShape(input)): Sums {
    const filter = this.unitFilter(planesOf(input), 1, 1, bias);
    return this.sums(input, [{ y: axis(height), x: axis(width), filter }]);
  }

  /** The output stage's clamp(round(first(value) + second(residual))). */
  table(
    first: (value: number) => number,
    second: (value: number) => number,
    clamp: Clamp,
  ): EngineLayer['table'] {
    const entries = (entryOf: (value: number) => number, offset: number): Float64Array =>
      Float64Array.from({ length: 256 }, (_, index) =>
        Math.round((entryOf(index + FULL_RANGE.min) + offset) * 2 ** TABLE_FRACTION_BITS),
      );
    const offset = this.engineContext.packer.tables({
      first: entries(first, 0.5),
      second: entries(second, 0),
    });
    return { offset, clamp, isCurve: false };
  }

  private splits(parts: Part[], { storage: { shape } }: View): boolean {
    const { engine } = this.platform;
    return parts.some(({ y, x, filter }) =>
      filter.kind === 'unit'
        ? windowWords(y, x, shape) > largestWindowWords(engine) || Math.max(y.kernel, x.kernel) > LONGEST_LOOP
        : mustSplit({ y, x, filter }, shape, engine),
    );
  }
}

export function planesOf({ planes }: View, first = 0): number[] {
  return Array.from({ length: planes }, (_, plane) => first + plane);
}
