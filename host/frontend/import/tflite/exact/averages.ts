/** MEAN and uint8 average pooling. TFLite has four kernels for a mean, and each rounds in a way of its own. */
import type { Clamp, Quantisation, TensorId, Window } from '../../../../graph/graph.js';
import { clampTo, FULL_RANGE, roundHalfAway, sameQuantisation } from '../../../../graph/quantisation.js';
import { divideTiesAway } from '../../../../graph/reference/rounding.js';
import { factorOf, toSingleRounding } from '../../../../graph/rescale.js';
import { elementCount } from '../../../../graph/shape.js';
import { negate } from '../../../network/activations.js';
import { add, divide, floor, maximum, multiply, round, subtract } from '../../../network/expression.js';
import { ONE_BY_ONE, UNLIMITED, type Range } from '../../../network/network.js';
import { hasPadding } from '../../../network/padding.js';
import type { NetworkBuilder } from '../../network-builder.js';
import { byteOffset } from '../../values/constant.js';
import { elementwise } from '../../values/elementwise.js';
import { mean, reduce } from '../../values/reduce.js';
import { permuted, type Value, type View } from '../../values/view.js';
import type { TfliteNode } from '../rule.js';
import { byteTypeOf } from '../tensors.js';
import { fittedSums } from './fitted.js';
import { fileRescale, scaleBy } from './kernels.js';
import { cornersOf, fitRescale, type Point } from './staircase.js';
import { relabelled, stated, stepLimits } from './stored.js';

const { fround } = Math;

/** A fitted convolution has a weight for each value that it sums. Over more pixels, they would outweigh the model's. */
const MOST_FITTED_PIXELS = 1024;

/** From the sum of a window's steps to the steps of its result. */
type Average = (sum: number) => number;

interface Averaging {
  tensor: TensorId;
  window: Window;
  input: Quantisation;
  output: Quantisation;
  limits: Range;
}

/** The result keeps the axes that it reduces. Undefined where the plain import is as near as any. */
export function exactMean(
  node: TfliteNode,
  builder: NetworkBuilder,
  axes: number[],
  keepsAxes: boolean,
): Value | undefined {
  const ends = node.byteQuantisations(1);
  const view = node.value(0);
  if (!ends || view.kind !== 'view') return undefined;
  const [[input], output] = [ends.inputs, ends.output];
  const offset = byteOffset(byteTypeOf(node.output));
  const count = elementCount(permuted(view.shape, axes));
  const hasMapKernel = keepsAxes && view.shape.length === 4 && axes.toSorted().join() === '1,2';
  const truncates = !hasMapKernel && sameQuantisation(input, output);

  const plain = mean(builder, view, axes) as View;
  const layer = builder.producerOf(plain.tensor);
  if (layer?.op !== 'mean')
    return truncates ? truncatedInFloat(builder, view, axes, input, offset) : undefined;
  const [tensor] = layer.inputs;
  const { height, width } = builder.featureMap(tensor);
  const averaging: Averaging = {
    tensor,
    window: { ...ONE_BY_ONE, kernel: [height, width] },
    input,
    output,
    limits: UNLIMITED,
  };

  let result: TensorId | undefined;
  if (truncates) result = truncatedMean(builder, averaging, offset);
  else if (!hasMapKernel) result = averaged(builder, averaging, floatMean(count, input, output, offset));
  else
    result = averaged(builder, averaging, (offset === 0 ? int8MapMean : uint8MapMean)(count, input, output));
  layer.rescale = toSingleRounding(factorOf(fileRescale(input.scale / (output.scale * count))));
  return { ...plain, tensor: result ?? plain.tensor };
}

/** TFLite rounds an average of the file's own values, so the ties of uint8 go upward and those of int8 outward. */
export function exactAveragePool(
  node: TfliteNode,
  builder: NetworkBuilder,
  pooling: Window & { limits: Range },
): TensorId | undefined {
  const ends = node.byteQuantisations(1);
  const { limits, ...window } = pooling;
  const count = elementCount(window.kernel);
  const canTie = count % 2 === 0;
  if (!ends || node.output.type !== 'uint8' || !canTie || hasPadding(window.padding)) return undefined;
  const averaging = { tensor: node.input(0), window, input: ends.inputs[0], output: ends.output, limits };
  if (!sameQuantisation(averaging.input, averaging.output)) return undefined;
  return averaged(builder, averaging, (sum) => Math.round(sum / count));
}

function int8MapMean(count: number, input: Quantisation, output: Quantisation): Average {
  const rescale = scaleBy(input.scale / output.scale);
  return (sum) => divideTiesAway(rescale(sum), count);
}

/** It rescales the input's zero point apart from the sum. */
function uint8MapMean(count: number, input: Quantisation, output: Quantisation): Average {
  const zeroPoint = input.zeroPoint + byteOffset('uint8');
  const rescale = scaleBy(fround(input.scale / fround(count * output.scale)));
  const bias = roundHalfAway(fround(fround(zeroPoint * input.scale) / output.scale));
  return (sum) => rescale(sum + count * zeroPoint) - bias;
}

function floatMean(count: number, input: Quantisation, output: Quantisation, offset: number): Average {
  const zeroPoint = input.zeroPoint + offset;
  const factor = fround(input.scale / output.scale);
  const bias = fround(-zeroPoint * factor);
  return (sum) => roundHalfAway(fround(fround(fround((sum + count * zeroPoint) / count) * factor) + bias));
}

/** The file's own values are divided as integers. For int8 that turns at a stored 0, so the halves meet there. */
function truncatedMean(builder: NetworkBuilder, averaging: Averaging, offset: number): TensorId | undefined {
  const { output, window } = averaging;
  const count = elementCount(window.kernel);
  if (offset !== 0) return averaged(builder, averaging, (sum) => Math.floor(sum / count));
  const centred = { scale: output.scale, zeroPoint: 0 };
  const result = averaged(builder, { ...averaging, output: centred }, (sum) =>
    Math.trunc(sum / count + output.zeroPoint),
  );
  return result === undefined ? undefined : relabelled(builder, result, centred, output);
}

function truncatedInFloat(
  builder: NetworkBuilder,
  view: View,
  axes: number[],
  { scale, zeroPoint }: Quantisation,
  offset: number,
): Value {
  const count = elementCount(permuted(view.shape, axes));
  return elementwise(builder, [reduce(builder, view, axes, 'sum')], (sum) => {
    const quotient = divide(add(round(divide(sum, scale)), count * (zeroPoint + offset)), count);
    const truncated = subtract(floor(maximum(quotient, 0)), floor(maximum(negate(quotient), 0)));
    return multiply(subtract(truncated, zeroPoint + offset), scale);
  });
}

/** A mean if a rescale alone can give these results, which costs least. Otherwise a fitted convolution, or undefined. */
function averaged(builder: NetworkBuilder, averaging: Averaging, average: Average): TensorId | undefined {
  const { tensor, window, input, output, limits } = averaging;
  const { height, width, channels } = builder.featureMap(tensor);
  const count = elementCount(window.kernel);
  const clamp = stepLimits(limits, output);
  const sums: Clamp = {
    min: count * (FULL_RANGE.min - input.zeroPoint),
    max: count * (FULL_RANGE.max - input.zeroPoint),
  };
  const points = cornersOf((sum) => clampTo(average(sum), clamp), sums);

  const isGlobal = window.kernel[0] === height && window.kernel[1] === width;
  const rescale = isGlobal && fitRescale(points, clamp);
  if (rescale)
    return stated(
      builder,
      builder.layer({ op: 'mean', limits, rescale }, [tensor], [1, 1, 1, channels]),
      output,
    );
  if (count > MOST_FITTED_PIXELS) return undefined;
  return fittedSums(builder, { ...averaging, clamp, channels: new Array<Point[]>(channels).fill(points) });
}
