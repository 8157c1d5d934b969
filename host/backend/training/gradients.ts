/**
 * The weights' gradient, as a convolution of a layer's input whose kernel is its errors. The 16 samples take the
 * place of the input channels, so each pixel of the input is transposed first. Its channels then fill the lanes.
 */
import { activationWords, WORD_BYTES, type Engine } from '../../../hw-design/interface/engines.js';
import { PARAMETER_FORMS, TRAINING_BATCH } from '../../../hw-design/interface/training.js';
import { length, pieces, range, type Range } from '../../base/range.js';
import { WIDE_RANGE } from '../../graph/quantisation.js';
import { WIDE_WORDS } from '../../package/fabric/tensor-layout.js';
import {
  axis,
  newStorage,
  wholeView,
  type EngineLayer,
  type Filter,
  type MadeWeights,
  type View,
} from '../engine/layer.js';
import { LONGEST_LOOP, streamedWeightRows } from '../engine/limits.js';
import { boxWords, inputBox, wordsTouched, type Box } from '../engine/schedule/box.js';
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

interface Tiles {
  taps: Area[];
  /** Each gives a partial sum, and the CPU adds those up. */
  sums: Area[];
}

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
function tile(windows: WindowAxis[], errors: View, lanes: number, engine: Engine): Tiles {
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

/** One layer's gradient. Its rows are those of the kernel, for each partial sum and input plane. */
export class GradientEmitter {
  private readonly input: View;
  private readonly gradient: View;
  private readonly rows: WindowAxis;
  private readonly columns: WindowAxis;
  private readonly tiles: Tiles;
  /** Words of a transposed pixel: one for each channel of a plane. */
  private readonly lanes: number;
  /** A depthwise layer pairs each input plane with its own output plane, and needs only the diagonal of that. */
  private readonly isDepthwise: boolean;
  private readonly partialRows: number;
  private readonly padValue: number;
  private readonly parameterRow: number;

  /** `transposed` is given where the CPU has the input in its hands anyway. */
  constructor(
    private readonly index: number,
    private readonly errors: View,
    private readonly transposed: View | undefined,
    private readonly context: TrainingContext,
  ) {
    const node = context.nodeAt(index) as TrainedNode;
    const shape = sampleShape(context.values.get(node.inputs[0])!);
    this.input = transposed ?? context.saved(node.inputs[0]);
    this.lanes = this.input.storage.shape.width / shape.width;
    [this.rows, this.columns] = windowAxes(shape, node);
    this.tiles = tile([this.rows, this.columns], errors, this.lanes, context.platform.engine);
    this.isDepthwise = isDepthwise(node);
    this.partialRows = (this.isDepthwise ? 1 : this.input.planes) * this.rows.kernel;
    this.padValue = context.graph.tensors[node.inputs[0]].zeroPoint;
    this.parameterRow = context.reserveRows(1);
    const storage = newStorage({
      height: this.tiles.sums.length * this.partialRows,
      width: this.columns.kernel * this.lanes,
      channels: node.bias.length,
      bytePlanes: WIDE_WORDS,
    });
    this.gradient = context.keep(wholeView(storage));
  }

  emit(chain: GradientChain): LayerGradient {
    chain.list.layer = this.index;
    for (const partial of this.tiles.sums.keys())
      for (const taps of this.tiles.taps) this.emitTile(partial, taps, chain);
    return this.places();
  }

  private emitTile(partial: number, [tapRows, tapColumns]: Area, chain: GradientChain): void {
    const { input, errors, lanes } = this;
    const { engine } = this.context.platform;
    const boxOf = ({ parts: [{ y }] }: EngineLayer, planes: Range): Box => ({
      y: range(y.first + tapRows.start, y.first + tapRows.end),
      x: range(tapColumns.start * lanes, tapColumns.end * lanes),
      planes,
    });
    const planesThatFit = (share: number, words: number): number =>
      Math.max(1, Math.floor((activationWords(engine) * share) / words));

    const first = this.layerFor(partial, 0);
    const onePlane = boxOf(first, range(0, 1));
    const read = inputBox(first, onePlane);
    // Taps that meet only padding ask for a single word, and whole pixels are transposed.
    const pixels = wordsTouched(read.x, lanes);
    const window = { ...read, x: range(pixels.start * lanes, pixels.end * lanes) };
    const outputPlanes = Math.min(
      planesThatFit(GRADIENT_SHARE, boxWords(this.gradient.storage, onePlane)),
      Math.floor(streamedWeightRows(engine) / first.parts[0].filter.runs[0].planeRows),
    );
    for (const planes of pieces(input.planes, planesThatFit(INPUT_SHARE, boxWords(input.storage, window)))) {
      const onChip = chain.load(input.storage, { ...window, planes }, this.transposed === undefined);
      // The errors change least often, since they are the larger load.
      for (const outputs of this.isDepthwise ? [undefined] : pieces(errors.planes, outputPlanes)) {
        for (let plane = planes.start; plane < planes.end; plane++) {
          const layer = this.layerFor(partial, plane);
          chain.multiply(
            layer,
            boxOf(layer, outputs ?? range(plane, plane + 1)),
            onChip,
            this.weightsOf(partial),
          );
        }
      }
    }
  }

  private weightsOf(partial: number): MadeWeights {
    const [y, x] = this.tiles.sums[partial];
    const { storage, firstPlane } = this.errors;
    return {
      weights: storage,
      firstWord: (firstPlane * storage.shape.height + y.start) * storage.rowWords + x.start * TRAINING_BATCH,
      runWords: length(x) * TRAINING_BATCH,
      rows: length(y),
      paddingRows: 0,
    };
  }

  /** One partial sum over one input plane. The layer's stride is its dilation, and the other way round. */
  private layerFor(partial: number, plane: number): EngineLayer {
    const { rows, columns, lanes, isDepthwise, padValue } = this;
    const [summedRows, summedColumns] = this.tiles.sums[partial];
    const run = {
      firstOutput: isDepthwise ? plane : 0,
      outputs: isDepthwise ? 1 : this.errors.planes,
      firstInput: plane,
      inputs: 1,
      advances: false,
      passes: 1,
      planeRows: 1 + length(summedRows) * length(summedColumns),
      firstRow: 0,
    };
    const filter: Filter = {
      kind: 'dense',
      columns: length(summedColumns),
      pairTaps: false,
      centred: true,
      runs: [run],
      offset: FILTERS_IN_ARENA + this.parameterRow,
    };
    const y = axis(rows.kernel, {
      first: partial * this.partialRows + (isDepthwise ? 0 : plane * rows.kernel),
      start: summedRows.start * rows.stride - rows.padding,
      stride: rows.dilation,
      kernel: length(summedRows),
      dilation: rows.stride,
    });
    // Without a dilation, the channels of one tap run on into those of the next.
    const tapsInPart = columns.dilation === 1 ? columns.kernel : 1;
    const parts = pieces(columns.kernel, tapsInPart).map(({ start: tap }) => {
      const x = axis(tapsInPart * lanes, {
        first: tap * lanes,
        start: (summedColumns.start * columns.stride + tap * columns.dilation - columns.padding) * lanes,
        kernel: length(summedColumns),
        dilation: columns.stride * lanes,
      });
      return { y, x, filter };
    });
    const ends = { nodes: [this.index], input: this.input, output: this.gradient };
    return { ...ends, parts, padValue, zeroPoint: 0, clamp: WIDE_RANGE, splitsSums: false };
  }

  private places(): LayerGradient {
    const { gradient, rows, columns, lanes, isDepthwise } = this;
    const rowBytes = gradient.storage.rowWords * WORD_BYTES;
    const highBytes = gradient.storage.shape.height * rowBytes;
    return {
      view: gradient,
      taps: Array.from({ length: rows.kernel * columns.kernel }, (_, tap) => ({
        first: Math.floor(tap / columns.kernel) * rowBytes + (tap % columns.kernel) * lanes * WORD_BYTES,
        output: { plane: WIDE_WORDS * highBytes, lane: isDepthwise ? WORD_BYTES + 1 : 1 },
        input: isDepthwise ? ONE_CHANNEL : { plane: rows.kernel * rowBytes, lane: WORD_BYTES },
      })),
      parameters: {
        form: PARAMETER_FORMS.centred.value,
        first: this.parameterRow,
        channel: { plane: 0, lane: WORD_BYTES },
      },
      partialSums: this.tiles.sums.length,
      partialPitch: this.partialRows * rowBytes,
      highBytes,
    };
  }
}
