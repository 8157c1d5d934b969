/**
 * Max pooling gives each window's error to one pixel, even where several are equal, as they often are in int8.
 * Each pixel has a rank that no other in a window with it has, and the ranks are pooled in the values' low bits.
 */
import { WORD_BYTES } from '../../../hw-design/interface/engines.js';
import type { MaxPoolNode } from '../../graph/operators/max-pool.js';
import { FULL_RANGE, WIDE_RANGE } from '../../graph/quantisation.js';
import { channelRescales, toRescale } from '../../graph/rescale.js';
import { elementCount } from '../../graph/shape.js';
import { axis, newStorage, wholeView, type EngineLayer, type Part, type View } from '../engine/layer.js';
import { batchView, phasesOf, sampleShape, windowAxes } from './batch.js';
import { planesOf, type TrainingContext } from './context.js';
import { ERROR_RANGE, gate, NO_ERROR } from './derivatives.js';
import type { ErrorLayers, Errors, Term } from './error-terms.js';
import { MOST_POOLED_PIXELS } from './trained-part.js';

/** Where windows do not overlap, the first pixel wins a tie. */
function rankOf({ kernel }: MaxPoolNode, row: number, column: number): number {
  return elementCount(kernel) - 1 - (row % kernel[0]) * kernel[1] - (column % kernel[1]);
}

/** The last gives each window's largest value, as 16 bits with its rank in the lowest. */
export function winnerLayers(
  node: MaxPoolNode,
  pooling: EngineLayer,
  context: TrainingContext,
): EngineLayer[] {
  const { nodes, input } = pooling;
  const shape = sampleShape(input);
  const { channels } = shape;
  const [rows, columns] = windowAxes(shape, node).map(({ size, kernel }) =>
    Array.from({ length: Math.min(kernel, size) }, (_, first) =>
      axis(Math.ceil((size - first) / kernel), { first, step: kernel, start: first, stride: kernel }),
    ),
  );
  const parts = rows.flatMap((y) =>
    columns.map((x): Part => {
      const ranking = {
        weights: new Int8Array(channels).fill(MOST_POOLED_PIXELS),
        weightZeroPoints: new Int8Array(channels),
        bias: new Int32Array(channels).fill(rankOf(node, y.first, x.first)),
        ...channelRescales(Array.from({ length: channels }, () => toRescale(1))),
        clamp: WIDE_RANGE,
      };
      const kernel = { outputs: channels, inputs: channels, groups: channels };
      const filter = context.engineContext.packer.weighted(
        ranking,
        { ...kernel, kernel: [1, 1] },
        'depthwise',
        1,
        0,
      );
      return { y, x, filter };
    }),
  );
  const ranked = batchView(shape, 2);
  return [
    { nodes, input, output: ranked, ...context.sums(input, parts, { clamp: WIDE_RANGE }) },
    { ...pooling, input: ranked, output: batchView(sampleShape(pooling.output), 2), clamp: WIDE_RANGE },
  ];
}

/** In DDR, a plane of a 16-bit map is also an 8-bit plane whose first half of the rows are the low bytes. */
function lowBytesOf({ storage: { shape, tensor } }: View): View {
  return wholeView(newStorage({ ...shape, height: 2 * shape.height, bytePlanes: 1 }, 'planes', tensor));
}

function leastCommonMultiple(a: number, b: number): number {
  let multiple = a;
  while (multiple % b !== 0) multiple += a;
  return multiple;
}

/** The errors of the pooling's input. With `isOpen`, those of windows with any other result are 0. */
export function routedErrors(
  index: number,
  errors: Errors,
  winners: View,
  isOpen: ((value: number) => boolean) | undefined,
  { layers, context }: ErrorLayers,
): Term {
  const node = context.nodeAt(index) as MaxPoolNode;
  const nodes = [index];
  const pooled = sampleShape(winners);
  const lowBytes = lowBytesOf(context.keep(winners));
  const ranks = batchView(pooled);
  layers.push({
    nodes,
    input: lowBytes,
    residual: isOpen && context.saved(node.output),
    output: ranks,
    ...context.copy(lowBytes, 0, pooled),
    table: context.table(
      (value) => value & (MOST_POOLED_PIXELS - 1),
      (value) => (!isOpen || isOpen(value) ? 0 : NO_ERROR),
      FULL_RANGE,
    ),
  });

  // Each rank gets planes of its own, with the errors of the windows that it has won.
  const { planes } = ranks;
  const rankCount = elementCount(node.kernel);
  const allRanks = { ...pooled, channels: rankCount * planes * WORD_BYTES };
  const { errorCode, activationCode, decode } = gate((difference) => difference === 0);
  const table = context.table(activationCode, errorCode, FULL_RANGE);
  let byRank = batchView(allRanks);
  for (let rank = 0; rank < rankCount; rank++) {
    const output = { storage: byRank.storage, firstPlane: rank * planes, planes };
    layers.push({ nodes, input: ranks, residual: errors.view, output, ...context.copy(ranks, -rank), table });
  }
  // Codes cannot be added up, as a pixel in several windows needs.
  const overlaps = node.kernel.some((size, along) => size > node.stride[along]);
  if (overlaps) {
    const [input, output] = [byRank, batchView(allRanks)];
    layers.push({
      nodes,
      input,
      output,
      ...context.copy(input),
      table: context.table(decode, () => 0, ERROR_RANGE),
    });
    byRank = output;
  }

  const shape = sampleShape(context.values.get(node.inputs[0])!);
  const [rows, columns] = windowAxes(shape, node).map((window) =>
    phasesOf(window, leastCommonMultiple(window.stride, window.kernel)),
  );
  const parts = rows.flatMap((y) =>
    columns.map((x): Part => {
      const own = planesOf(ranks, rankOf(node, y.axis.first, x.axis.first) * planes);
      const factor = Number(y.taps.length * x.taps.length > 0);
      return { y: y.axis, x: x.axis, filter: context.unitFilter(own, x.axis.kernel, factor) };
    }),
  );
  const sums = context.sums(byRank, parts, { clamp: overlaps ? ERROR_RANGE : FULL_RANGE });
  return {
    node: index,
    shape,
    input: byRank,
    sums,
    decode: overlaps ? undefined : decode,
    scale: errors.scale,
  };
}
