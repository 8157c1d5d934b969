/** Packs filters into the package's constants. */
import {
  WEIGHT_ROW_BYTES,
  weightRows,
  WORD_BYTES,
  type Engine,
} from '../../../../hw-design/interface/engines.js';
import { hasOption } from '../../../../hw-design/interface/options.js';
import { codebookOf, PACKED_BITS } from '../../../graph/codebook.js';
import type { PackedBits, Weighted } from '../../../graph/graph.js';
import type { ConstantPool } from '../../../package/constant-pool.js';
import type { ChannelParameters, NegativeSide } from '../../../package/fabric/descriptor.js';
import {
  CHANNELS_PER_PLANE,
  filterRows,
  type FilterShape,
  type Passes,
  type StoredForm,
} from '../../../package/fabric/filter.js';
import { withLutPlanes } from '../../../package/fabric/lut-planes.js';
import { interleaveRows, withPairs } from '../../../package/fabric/plane-pairs.js';
import { filterPlanes, storeRows } from '../../../package/fabric/stored-filter.js';
import {
  filterShape,
  planeRuns,
  visitWeights,
  type KernelShape,
  type WeightForm,
} from '../../../package/fabric/weight-layout.js';
import type { Filter } from '../layer.js';
import { lutFormOf } from './lut-lanes.js';
import { fusedSides } from './negative-sides.js';
import { rescaling, UNCHANGED, writeParameterRow } from './parameters.js';
import { firstPassOf } from './passes.js';
import { allSuitShortSums, suitsShortSums } from './short-sums.js';
import { encodeTables, type TablePair } from './tables.js';

/** With `mayPair`, each of its sums fits one descriptor, so its planes can go in pairs. */
export type Kernel = KernelShape & { mayPair?: boolean; mayUseLuts?: boolean };

export class FilterPacker {
  private readonly sharedOffsets = new Map<string, number>();

  constructor(
    private readonly constants: ConstantPool,
    protected readonly engine: Engine,
  ) {}

  /**
   * Padding reads as the input's zero point. The array subtracts that for a dense filter, and for a depthwise
   * one it is taken out of the sums through the bias. Unless a form is given, weights are packed if they can be.
   */
  weighted(
    node: Weighted,
    shape: Kernel,
    form: WeightForm,
    passes: Passes,
    inputZeroPoint: number,
    given?: StoredForm,
    negativeSides: NegativeSide[] | undefined = fusedSides(node),
  ): Filter {
    const plain = filterShape(shape, form, passes);
    const { filter, stored, codebook } = this.arranged(node, plain, shape, given);
    const centred = filter.kind === 'dense';
    const rows = new Int8Array(filterRows(plain) * WEIGHT_ROW_BYTES);
    writeSteps(rows, node, shape, form, plain, firstPassOf(this.engine));
    if (given?.kind !== 'stepsOnly')
      writeParameters(rows, plain, (output) => {
        if (output >= shape.outputs) return { ...UNCHANGED, ...negativeSides?.[0] };
        const rescale = { multiplier: node.multipliers[output], shift: node.shifts[output] };
        const bias = node.bias[output] - (centred ? 0 : inputZeroPoint * weightSum(node, output));
        return { ...rescaling(rescale, bias), ...negativeSides?.[output] };
      });

    const shortSums = allSuitShortSums(rows, plain);
    if (stored?.kind !== 'luts') interleaveRows(rows, filter);
    const bytes = stored ? storeRows(rows, filter, stored, codebook) : rows;
    const twoSided = negativeSides !== undefined;
    return {
      ...filter,
      centred,
      twoSided,
      shortSums,
      stored,
      offset: this.constants.add(bytes, WEIGHT_ROW_BYTES),
    };
  }

  /** With the LUT lanes if it can be, or else in pairs if there is room to load one while the array works on another. */
  protected arranged(
    node: Weighted,
    plain: FilterShape,
    shape: Kernel,
    given?: StoredForm,
  ): { filter: FilterShape; stored?: StoredForm; codebook?: number[] } {
    const { engine } = this;
    const { bits, codebook } = (given ? undefined : packingOf(node, shape, plain, engine)) ?? {};
    const luts = shape.mayUseLuts && hasOption(engine, 'lutLanes') && lutFormOf(node, shape, plain, engine);
    if (luts) return { filter: withLutPlanes(plain, luts), stored: { ...luts, bits }, codebook };

    const hasRoom = plain.runs.every((run) => 4 * run.planeRows <= weightRows(engine));
    const filter = shape.mayPair && hasRoom && hasOption(engine, 'planePairs') ? withPairs(plain) : plain;
    return { filter, stored: given ?? (bits && { kind: 'packed', bits }), codebook };
  }

  /** Sums each channel over the window, with the same parameters for all. */
  unit(
    inputPlanes: readonly number[],
    kernelWidth: number,
    pairTaps: boolean,
    parameters: ChannelParameters,
  ): Filter {
    const runs = planeRuns(
      inputPlanes.length,
      (plane) => [inputPlanes[plane], inputPlanes[plane]],
      () => 0,
    );
    const columns = pairTaps ? Math.ceil(kernelWidth / 2) : kernelWidth;
    return {
      kind: 'unit',
      columns,
      pairTaps,
      runs,
      ...this.parameterRow(parameters),
    };
  }

  /** A row with the same parameters for every channel. */
  parameterRow(parameters: ChannelParameters): Pick<Filter, 'offset' | 'shortSums'> {
    return { offset: this.parametersOnly(() => parameters).offset, shortSums: suitsShortSums(parameters) };
  }

  /** One row of parameters with no steps. */
  parametersOnly(parametersOf: (channel: number) => ChannelParameters): Filter {
    const row = new Int8Array(WEIGHT_ROW_BYTES);
    writeParameterRow(row, 0, parametersOf);
    return { kind: 'unit', columns: 1, pairTaps: false, runs: [], offset: this.shared(row) };
  }

  /** The offset of the output stage's two tables. */
  tables(pair: TablePair): number {
    return this.shared(encodeTables(pair));
  }

  /** The offset of a small block, which is stored only once however often it occurs. */
  shared(block: ArrayBufferView): number {
    const key = Buffer.from(block.buffer, block.byteOffset, block.byteLength).toString('latin1');
    const offset = this.sharedOffsets.get(key) ?? this.constants.add(block, WEIGHT_ROW_BYTES);
    this.sharedOffsets.set(key, offset);
    return offset;
  }
}

function weightSum({ weights, weightZeroPoints }: Weighted, output: number): number {
  const perOutput = weights.length / weightZeroPoints.length;
  const filter = weights.subarray(output * perOutput, (output + 1) * perOutput);
  return filter.reduce((sum, weight) => sum + weight, -perOutput * weightZeroPoints[output]);
}

function writeSteps(
  rows: Int8Array,
  { weights, weightZeroPoints }: Weighted,
  shape: KernelShape,
  form: WeightForm,
  filter: FilterShape,
  firstPass: (weight: number) => number,
): void {
  visitWeights(shape, form, filter, (output, source, at, count, passBytes) => {
    for (let index = 0; index < count; index++) {
      let rest = weights[source + index] - weightZeroPoints[output];
      for (let place = at + index * WORD_BYTES; rest !== 0; place += passBytes) {
        rows[place] = firstPass(rest);
        rest -= rows[place];
      }
    }
  });
}

/** A step with room to spare is filled up with zeros. Where the codebook has none, that can take another bit. */
function packingOf(
  node: Weighted,
  { outputs, kernel }: KernelShape,
  filter: FilterShape,
  engine: Engine,
): { bits: PackedBits; codebook: number[] } | undefined {
  const { weightBits } = node;
  if (weightBits === undefined || filter.kind !== 'dense' || !hasOption(engine, 'weightExpanders'))
    return undefined;
  // The passes of an array of shifters have other values than the weights.
  if (filter.runs.some((run) => run.passes > 1)) return undefined;
  const values = codebookOf(node, 2 ** weightBits)!;
  const hasRoom = filter.runs.some(
    (run) => run.inputs * kernel[0] * filter.columns * CHANNELS_PER_PLANE > node.weights.length / outputs,
  );
  const codebook = hasRoom && !values.includes(0) ? [...values, 0] : values;
  const bits = PACKED_BITS.findLast((width) => width >= weightBits && codebook.length <= 2 ** width);
  return bits && { bits, codebook };
}

function writeParameters(
  rows: Int8Array,
  filter: FilterShape,
  parametersOf: (output: number) => ChannelParameters,
): void {
  for (const { index, parameters } of filterPlanes(filter))
    writeParameterRow(rows, parameters.start, (channel) =>
      parametersOf(index * CHANNELS_PER_PLANE + channel),
    );
}
