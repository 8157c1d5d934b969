/**
 * The weights' gradient, as a convolution of a layer's input whose kernel is its errors. The 16 samples take the
 * place of the input channels, so each pixel of the input is transposed first. Its channels then fill the lanes.
 */
import { activationWords, WORD_BYTES, type Engine } from '../../../hw-design/interface/engines.js';
import { PARAMETER_FORMS, TRAINING_BATCH } from '../../../hw-design/interface/training.js';
import { length, pieces, range, type Range } from '../../base/range.js';
import { WIDE_RANGE } from '../../graph/quantisation.js';
import { WIDE_WORDS } from '../../package/fabric/tensor-layout.js';
import { axis, newStorage, wholeView, type EngineLayer, type Part, type View } from '../engine/layer.js';
import { LONGEST_LOOP, streamedWeightRows } from '../engine/limits.js';
import { boxWords, inputBox, place, type Box } from '../engine/schedule/box.js';
import { sampleShape, windowAxes, type WindowAxis } from './batch.js';
import { FILTERS_IN_ARENA, type TrainingContext } from './context.js';
import { GRADIENT_SHARE, INPUT_SHARE, type GradientChain } from './gradient-chain.js';
import { ONE_CHANNEL, type ParameterPlace, type WeightPlace } from './places.js';
import { isDepthwise, type TrainedNode } from './trained-part.js';

/** Offsets count from the start of `view`. */
export interface LayerGradient {
  view: View;
  taps: WeightPlace[];
  parameters: ParameterPlace;
  partialSums: number;
  partialPitch: number;
  highBytes: number;
}

/** Rows and columns, of the errors or of the kernel. */
type Area = [Range, Range];

function areas(height: number, width: number, [rows, columns]: number[]): Area[] {
  return pieces(height, rows).flatMap((y) => pieces(width, columns).map((x): Area => [y, x]));
}

/** The fewest areas of one size that cover a rectangle. Whole rows win a tie. */
function fewestAreas(height: number, width: number, fits: (sizes: number[]) => boolean): Area[] {
  let best = [1, 1];
  const count = ([rows, columns]: number[]): number => Math.ceil(height / rows) * Math.ceil(width / columns);
  for (let columns = 1; columns <= Math.min(width, LONGEST_LOOP) && fits([1, columns]); columns++) {
    let rows = 1;
    while (rows < Math.min(height, LONGEST_LOOP) && fits([rows + 1, columns])) rows++;
    if (count([rows, columns]) <= count(best)) best = [rows, columns];
  }
  return areas(height, width, best);
}

/** Cuts the kernel so that its gradient fits, and the errors so that they fit the weight buffer. */
function tile(
  windows: WindowAxis[],
  errors: View,
  lanes: number,
  engine: Engine,
): Record<'taps' | 'sums', Area[]> {
  const words = activationWords(engine);
  const inputFits = (sums: number[], taps: number[]): boolean => {
    const [rows, columns] = windows.map(({ size, stride, dilation }, along) =>
      Math.min(size, (sums[along] - 1) * stride + (taps[along] - 1) * dilation + 1),
    );
    return rows * columns * lanes <= words * INPUT_SHARE;
  };
  const taps = fewestAreas(
    windows[0].kernel,
    windows[1].kernel,
    (sizes) => sizes[0] * sizes[1] * lanes * WIDE_WORDS <= words * GRADIENT_SHARE && inputFits([1, 1], sizes),
  );
  const { height, width } = sampleShape(errors);
  const sums = fewestAreas(
    height,
    width,
    (sizes) => sizes[0] * sizes[1] < streamedWeightRows(engine) && inputFits(sizes, taps[0].map(length)),
  );
  return { taps, sums };
}

/** The input as the CPU transposes it: a word of all samples for each channel, with no gaps if there are few. */
export function transposedView(input: View): View {
  const { height, width, channels } = sampleShape(input);
  const shape = {
    height,
    width: width * Math.min(channels, WORD_BYTES),
    channels: input.planes * WORD_BYTES,
  };
  return wholeView(newStorage({ ...shape, bytePlanes: 1 }));
}

/** `transposed` is given where the CPU has the input in its hands anyway. */
export function emitGradient(
  index: number,
  errors: View,
  transposed: View | undefined,
  chain: GradientChain,
  context: TrainingContext,
): LayerGradient {
  const node = context.nodeAt(index) as TrainedNode;
  const { engine } = context.platform;
  const shape = sampleShape(context.values.get(node.inputs[0])!);
  const input = transposed ?? context.saved(node.inputs[0]);
  const lanes = input.storage.shape.width / shape.width;
  const [rows, columns] = windowAxes(shape, node);
  const { taps, sums } = tile([rows, columns], errors, lanes, engine);

  // Its rows are those of the kernel, for each partial sum and input plane. A depthwise layer needs the diagonal.
  const depthwise = isDepthwise(node);
  const partialRows = (depthwise ? 1 : input.planes) * rows.kernel;
  const gradient = newStorage({
    height: sums.length * partialRows,
    width: columns.kernel * lanes,
    channels: node.bias.length,
    bytePlanes: WIDE_WORDS,
  });
  const view = context.keep(wholeView(gradient));
  const parameterRow = context.reserveRows(1);

  const layerFor = (partial: number, plane: number): EngineLayer => {
    const [y, x] = sums[partial];
    const along = (first: number, count: number, tap: number): Part['x'] =>
      axis(count, {
        first,
        start: (x.start * columns.stride + tap * columns.dilation - columns.padding) * lanes,
        kernel: length(x),
        dilation: columns.stride * lanes,
      });
    const run = {
      firstOutput: depthwise ? plane : 0,
      outputs: depthwise ? 1 : errors.planes,
      firstInput: plane,
      inputs: 1,
      advances: false,
      passes: 1,
      planeRows: 1 + length(y) * length(x),
      firstRow: 0,
    };
    const part = {
      y: axis(rows.kernel, {
        first: partial * partialRows + (depthwise ? 0 : plane * rows.kernel),
        start: y.start * rows.stride - rows.padding,
        stride: rows.dilation,
        kernel: length(y),
        dilation: rows.stride,
      }),
      filter: {
        ...({ kind: 'dense', columns: length(x), pairTaps: false, centred: true } as const),
        runs: [run],
        offset: FILTERS_IN_ARENA + parameterRow,
      },
    };
    const axes =
      columns.dilation === 1
        ? [along(0, columns.kernel * lanes, 0)]
        : Array.from({ length: columns.kernel }, (_, tap) => along(tap * lanes, lanes, tap));
    const padValue = context.graph.tensors[node.inputs[0]].zeroPoint;
    const settings = { padValue, zeroPoint: 0, clamp: WIDE_RANGE, splitsSums: false };
    return {
      nodes: [index],
      input,
      output: view,
      parts: axes.map((own) => ({ ...part, x: own })),
      ...settings,
    };
  };

  chain.list.layer = index;
  for (const [partial, [y, x]] of sums.entries()) {
    const { rowWords, shape: errorShape } = errors.storage;
    const made = {
      weights: errors.storage,
      firstWord: (errors.firstPlane * errorShape.height + y.start) * rowWords + x.start * TRAINING_BATCH,
      runWords: length(x) * TRAINING_BATCH,
      rows: length(y),
      paddingRows: 0,
    };
    for (const [tapRows, tapColumns] of taps) {
      const boxOf = ({ parts: [part] }: EngineLayer, planes: Range): Box => ({
        y: range(part.y.first + tapRows.start, part.y.first + tapRows.end),
        x: range(tapColumns.start * lanes, tapColumns.end * lanes),
        planes,
      });
      const first = layerFor(partial, 0);
      const window = inputBox(first, boxOf(first, range(0, 1)));
      const planesThatFit = (share: number, words: number): number =>
        Math.max(1, Math.floor((activationWords(engine) * share) / words));
      const outputPlanes = Math.min(
        planesThatFit(GRADIENT_SHARE, boxWords(gradient, boxOf(first, range(0, 1)))),
        Math.floor(streamedWeightRows(engine) / (1 + length(y) * length(x))),
      );
      for (const planes of pieces(
        input.planes,
        planesThatFit(INPUT_SHARE, place(input.storage, window).planeWords),
      )) {
        const onChip = chain.load(input.storage, { ...window, planes }, transposed === undefined);
        // The errors change least often, since they are the larger load.
        for (const outputs of depthwise ? [undefined] : pieces(errors.planes, outputPlanes)) {
          for (let plane = planes.start; plane < planes.end; plane++) {
            const layer = layerFor(partial, plane);
            chain.multiply(layer, boxOf(layer, outputs ?? range(plane, plane + 1)), onChip, made);
          }
        }
      }
    }
  }

  const rowBytes = gradient.rowWords * WORD_BYTES;
  const highBytes = gradient.shape.height * rowBytes;
  return {
    view,
    taps: Array.from({ length: rows.kernel * columns.kernel }, (_, tap) => ({
      first: Math.floor(tap / columns.kernel) * rowBytes + (tap % columns.kernel) * lanes * WORD_BYTES,
      output: { plane: WIDE_WORDS * highBytes, lane: depthwise ? WORD_BYTES + 1 : 1 },
      input: depthwise ? ONE_CHANNEL : { plane: rows.kernel * rowBytes, lane: WORD_BYTES },
    })),
    parameters: {
      form: PARAMETER_FORMS.centred.value,
      first: parameterRow,
      channel: { plane: 0, lane: WORD_BYTES },
    },
    partialSums: sums.length,
    partialPitch: partialRows * rowBytes,
    highBytes,
  };
}
