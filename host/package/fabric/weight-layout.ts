/**
 * How weights lie in a package. This is the only copy of them, so every later release has to be able to
 * read each format that was ever written.
 *
 * Each output plane has a row of parameters and then its steps, in the order pass, input plane, kernel row,
 * kernel column. A dense step is a row of [16 input bytes][16 output channels]. A depthwise step is an eighth
 * of a row: a word for its tap and a word for the next. With three taps it is a quarter.
 * The passes add up to weight - zeroPoint.
 * Format 1 stores those rows as they are, and format 2 in one of the forms of `stored-filter.ts`.
 * Format 3 is format 1 with a number of passes for each output plane.
 * Format 4 is any of the others with three taps a step, or with the rows in pairs as in `plane-pairs.ts`.
 * Format 5 has planes for the LUT lanes, as in `lut-planes.ts`.
 */
import { WEIGHT_ROW_BYTES, WORD_BYTES } from '../../../hw-design/interface/engines.js';
import { ZynapseError } from '../../base/errors.js';
import { PACKED_BITS } from '../../graph/codebook.js';
import type { Graph, Pair } from '../../graph/graph.js';
import { joinWeights, lstmSizes } from '../../graph/lstm.js';
import type { ConvNode } from '../../graph/operators/conv.js';
import type { FcNode } from '../../graph/operators/fc.js';
import type { WeightedNode } from '../../graph/operators/index.js';
import type { LstmNode } from '../../graph/operators/lstm.js';
import { mapShape } from '../../graph/shape.js';
import {
  CHANNELS_PER_PLANE,
  denseColumns,
  type FilterShape,
  type LutForm,
  type Passes,
  type PlaneRun,
  type StoredFilter,
  type StoredForm,
} from './filter.js';
import { withLutPlanes } from './lut-planes.js';
import { hasPairs, interleaveRows, withPairs } from './plane-pairs.js';
import { joinCentres, storedKernel } from './shared-centre.js';
import { restoreRows, storedBytes } from './stored-filter.js';
import { wordsFor } from './tensor-layout.js';

/** `planes` and `rows` are dense, for an input of that layout. The others are depthwise, by their taps a step. */
export type WeightForm = 'planes' | 'rows' | 'depthwise' | 'pairs' | 'triples';

const DEPTHWISE_TAPS: Partial<Record<WeightForm, number>> = { depthwise: 1, pairs: 2, triples: 3 };

function stepBytesOf(form: WeightForm): number {
  const taps = DEPTHWISE_TAPS[form];
  return taps === undefined ? WEIGHT_ROW_BYTES : (taps > 2 ? 4 : 2) * WORD_BYTES;
}

export interface FabricWeightLayout {
  format: 1 | 2 | 3 | 4 | 5;
  form: WeightForm;
  passes: Passes;
  /** Among the package's constants. */
  offset: number;
  stored?: StoredForm;
  /** Its rows are those of `shared-centre.ts`. From format 3 on. */
  sharesCentre?: boolean;
  paired?: boolean;
  /** An LSTM's second matrix. */
  recurrent?: FabricWeightLayout;
}

export function layoutOf(filter: StoredFilter, form: WeightForm): FabricWeightLayout {
  const [layout, paired] = [plainLayoutOf(filter, form), hasPairs(filter)];
  if (filter.stored?.kind === 'luts') return { ...layout, format: 5, stored: filter.stored };
  return paired || form === 'triples' ? { ...layout, format: 4, paired } : layout;
}

function plainLayoutOf({ runs, offset, stored }: StoredFilter, form: WeightForm): FabricWeightLayout {
  const [{ passes }] = runs;
  if (runs.some((run) => run.passes !== passes))
    return {
      format: 3,
      form,
      passes: runs.flatMap((run) => Array<number>(run.outputs).fill(run.passes)),
      offset,
    };
  return stored ? { format: 2, form, passes, offset, stored } : { format: 1, form, passes, offset };
}

/** A convolution's weights are [outputs][kernel rows][kernel columns][inputs / groups]. */
export interface KernelShape {
  outputs: number;
  inputs: number;
  groups: number;
  kernel: Pair;
}

/** An FC layer is a convolution whose kernel covers its whole input. */
export function kernelShape(graph: Graph, node: ConvNode | FcNode): KernelShape {
  const { height, width, channels } = mapShape(graph.tensors[node.inputs[0]].shape);
  const shape = { outputs: node.bias.length, inputs: channels };
  return node.op === 'conv'
    ? { ...shape, groups: node.groups, kernel: node.kernel }
    : { ...shape, groups: 1, kernel: [height, width] };
}

/** Joins output planes into runs. `inputsOf` gives the first and last input plane that a plane needs. */
export function planeRuns(
  planes: number,
  inputsOf: (plane: number) => Pair,
  planeRows: (inputs: number, passes: number) => number,
  allPasses: Passes = 1,
): PlaneRun[] {
  const runs: PlaneRun[] = [];
  for (let plane = 0, firstRow = 0; plane < planes; plane++) {
    const [firstInput, lastInput] = inputsOf(plane);
    const inputs = lastInput - firstInput + 1;
    const passes = typeof allPasses === 'number' ? allPasses : allPasses[plane];
    const run = runs.at(-1);
    const isAlike = run?.inputs === inputs && run.passes === passes;
    if (isAlike && run.outputs === 1) run.advances = firstInput === run.firstInput + 1;
    if (isAlike && firstInput === run.firstInput + (run.advances ? run.outputs : 0)) run.outputs++;
    else
      runs.push({
        firstOutput: plane,
        outputs: 1,
        firstInput,
        inputs,
        advances: false,
        passes,
        planeRows: planeRows(inputs, passes),
        firstRow,
      });
    firstRow += planeRows(inputs, passes);
  }
  return runs;
}

export function filterShape(
  { outputs, inputs, groups, kernel }: KernelShape,
  form: WeightForm,
  passes: Passes,
): FilterShape {
  const planes = wordsFor(outputs);
  const taps = DEPTHWISE_TAPS[form];
  if (taps !== undefined) {
    const columns = Math.ceil(kernel[1] / taps);
    const passBytes = kernel[0] * columns * stepBytesOf(form);
    const runs = planeRuns(
      planes,
      (plane) => [plane, plane],
      (_, ownPasses) => 1 + Math.ceil((ownPasses * passBytes) / WEIGHT_ROW_BYTES),
      passes,
    );
    return { kind: 'depthwise', columns, pairTaps: taps > 1, thirdTap: taps > 2, runs };
  }

  const columns = denseColumns(kernel[1], inputs, form === 'rows' ? 'rows' : 'planes');
  const groupOf = (output: number): number => Math.floor(Math.min(output, outputs - 1) / (outputs / groups));
  const planeOf = (input: number): number => (form === 'rows' ? 0 : Math.floor(input / CHANNELS_PER_PLANE));
  const inputsOf = (plane: number): Pair => [
    planeOf(groupOf(plane * CHANNELS_PER_PLANE) * (inputs / groups)),
    planeOf((groupOf((plane + 1) * CHANNELS_PER_PLANE - 1) + 1) * (inputs / groups) - 1),
  ];
  const runs = planeRuns(
    planes,
    inputsOf,
    (inputPlanes, ownPasses) => 1 + ownPasses * inputPlanes * kernel[0] * columns,
    passes,
  );
  return { kind: 'dense', columns, pairTaps: false, runs };
}

/** `count` weights of one output channel, consecutive from `source`, that lie a word apart from `packed`. */
export type StripVisitor = (
  output: number,
  source: number,
  packed: number,
  count: number,
  passBytes: number,
) => void;

/** Says where each weight of the first pass lies among the filter's bytes. */
export function visitWeights(
  shape: KernelShape,
  form: WeightForm,
  filter: FilterShape,
  visit: StripVisitor,
): void {
  const [kernelRows, kernelColumns] = shape.kernel;
  const groupInputs = shape.inputs / shape.groups;
  const stepBytes = stepBytesOf(form);
  const taps = DEPTHWISE_TAPS[form];
  const inputPlaneBytes = kernelRows * filter.columns * stepBytes;

  const visitRow = (
    output: number,
    source: number,
    at: number,
    firstInput: number,
    passBytes: number,
  ): void => {
    if (form === 'rows') return visit(output, source, at, kernelColumns * groupInputs, passBytes);
    for (let column = 0; column < kernelColumns; column += taps ?? 1, at += stepBytes) {
      if (taps !== undefined)
        visit(output, source + column, at, Math.min(taps, kernelColumns - column), passBytes);
      else {
        for (let input = firstInput, end = firstInput + groupInputs; input < end;) {
          const slot = input % CHANNELS_PER_PLANE;
          const count = Math.min(CHANNELS_PER_PLANE - slot, end - input);
          visit(
            output,
            source,
            at + ((input - slot) / CHANNELS_PER_PLANE) * inputPlaneBytes + slot * WORD_BYTES,
            count,
            passBytes,
          );
          source += count;
          input += count;
        }
      }
    }
  };

  for (const run of filter.runs) {
    const end = Math.min(shape.outputs, (run.firstOutput + run.outputs) * CHANNELS_PER_PLANE);
    for (let output = run.firstOutput * CHANNELS_PER_PLANE; output < end; output++) {
      const plane = Math.floor(output / CHANNELS_PER_PLANE) - run.firstOutput;
      const at =
        (run.firstRow + plane * run.planeRows + 1) * WEIGHT_ROW_BYTES + (output % CHANNELS_PER_PLANE);
      const firstPlane = run.firstInput + (run.advances ? plane : 0);
      const firstInput =
        Math.floor(output / (shape.outputs / shape.groups)) * groupInputs - firstPlane * CHANNELS_PER_PLANE;
      for (let row = 0; row < kernelRows; row++) {
        const source = (output * kernelRows + row) * kernelColumns * groupInputs;
        visitRow(
          output,
          source,
          at + row * filter.columns * stepBytes,
          firstInput,
          run.inputs * inputPlaneBytes,
        );
      }
    }
  }
}

/** An LSTM's two matrices, as 1 x 1 convolutions over its input and over its hidden state. */
export function lstmKernels(graph: Graph, node: LstmNode): [KernelShape, KernelShape] {
  const { features, units } = lstmSizes(graph, node);
  const over = (inputs: number): KernelShape => ({
    outputs: node.bias.length,
    inputs,
    groups: 1,
    kernel: [1, 1],
  });
  return [over(features), over(units)];
}

/** A node's weights as the graph holds them, from the package's constants. Does not read `node.weights`. */
export function unpackFabricWeights(
  graph: Graph,
  node: WeightedNode,
  layout: FabricWeightLayout,
  constants: Uint8Array,
): Int8Array {
  const unpack = (shape: KernelShape, place: FabricWeightLayout | undefined): Int8Array => {
    const zeroPoints = node.op === 'lstm' ? new Int8Array(shape.outputs) : node.weightZeroPoints;
    const weights = place && unpackFilter(shape, place, zeroPoints, constants);
    if (weights) return weights;
    throw new ZynapseError(
      `The weights of "${node.name}" are not where the package says. Compile the model again.`,
    );
  };
  if (node.op === 'conv' && layout.sharesCentre)
    return joinCentres({
      weights: unpack(storedKernel(kernelShape(graph, node)), layout),
      weightZeroPoints: node.weightZeroPoints,
    });
  if (node.op !== 'lstm') return unpack(kernelShape(graph, node), layout);
  const [input, recurrent] = lstmKernels(graph, node);
  return joinWeights(unpack(input, layout), unpack(recurrent, layout.recurrent), node.bias.length);
}

function isLutForm({ slices, bits, lutBits }: LutForm): boolean {
  return (
    [1, 2].includes(slices) &&
    [8, 2, 1].includes(lutBits) &&
    (bits === undefined || PACKED_BITS.includes(bits))
  );
}

function isKnown({ format, form, passes, stored, paired }: FabricWeightLayout): boolean {
  if (stored?.kind === 'luts') return format === 5 && !paired && !DEPTHWISE_TAPS[form] && isLutForm(stored);
  if (typeof passes !== 'number') return (format === 3 || format === 4) && !stored && Array.isArray(passes);
  if (!stored) return format === 1 || format === 4;
  const isForm =
    stored.kind === 'packed'
      ? PACKED_BITS.includes(stored.bits)
      : ['gathered', 'stepsOnly'].includes(stored.kind);
  return (format === 2 || format === 4) && isForm;
}

function unpackFilter(
  shape: KernelShape,
  layout: FabricWeightLayout,
  zeroPoints: Int8Array,
  constants: Uint8Array,
): Int8Array | undefined {
  const { form, passes, offset, stored } = layout;
  if (!isKnown(layout)) return undefined;
  const filter = filterShape(shape, form, passes);
  const inTurns =
    stored?.kind === 'luts' ? withLutPlanes(filter, stored) : layout.paired ? withPairs(filter) : filter;
  const bytes = storedBytes(inTurns, stored);
  if (!(offset >= 0 && offset + bytes <= constants.length)) return undefined;

  let rows = stored
    ? restoreRows(constants.subarray(offset, offset + bytes), inTurns, stored)
    : new Int8Array(constants.buffer, constants.byteOffset + offset, bytes);
  if (layout.paired) {
    rows = rows.slice();
    interleaveRows(rows, inTurns, true);
  }
  const weights = new Int8Array(
    (shape.outputs * shape.kernel[0] * shape.kernel[1] * shape.inputs) / shape.groups,
  );
  visitWeights(shape, form, filter, (output, source, at, count, passBytes) => {
    const ownPasses = typeof passes === 'number' ? passes : passes[Math.floor(output / CHANNELS_PER_PLANE)];
    for (let index = 0; index < count; index++) {
      let weight = zeroPoints[output];
      for (let pass = 0; pass < ownPasses; pass++) weight += rows[at + index * WORD_BYTES + pass * passBytes];
      weights[source + index] = weight;
    }
  });
  return weights;
}
