/** The products that TFLite rounds with ties away from zero: depthwise convolutions, and a map times a gate. */
import type { Quantisation, Rescale, TensorId } from '../../../../graph/graph.js';
import { FULL_RANGE } from '../../../../graph/quantisation.js';
import type { ConvGeometry, QuantisedFilters, Range } from '../../../network/network.js';
import type { NetworkBuilder } from '../../network-builder.js';
import { alongChannels } from '../../values/elementwise.js';
import { elementCount } from '../../../../graph/shape.js';
import { alongAxis, type View } from '../../values/view.js';
import type { ByteQuantisations } from '../rule.js';
import { forNegatedSums, negatedTensor, negatedWeights, withTiesAway } from './halves.js';
import { fileRescale, productFactor } from './kernels.js';
import { stated } from './stored.js';

export function exactDepthwise(
  builder: NetworkBuilder,
  layer: { input: TensorId; geometry: ConvGeometry; filters: QuantisedFilters; limits: Range },
  { inputs: [{ scale: inputScale }], output }: ByteQuantisations,
): TensorId {
  const { input, geometry, filters, limits } = layer;
  const rescales =
    filters.rescales ??
    Array.from(filters.scales, (scale) => fileRescale((inputScale * scale) / output.scale));
  const negatedFilters = (): QuantisedFilters => ({
    ...filters,
    ...negatedWeights(filters.weights, filters.zeroPoints),
    bias: filters.bias.map((bias) => -bias),
    rescales: rescales.map(forNegatedSums),
  });
  const signed = {
    direct: (own: Range) => builder.conv(input, geometry, filters, own),
    negated: (own: Range) => builder.conv(input, geometry, negatedFilters(), own),
  };
  return withTiesAway(builder, signed, rescales, limits, output);
}

/** Undefined unless one operand has a value for each channel of the other. */
export function exactGate(
  builder: NetworkBuilder,
  operands: View[],
  { inputs, output }: ByteQuantisations,
  limits: Range,
): View | undefined {
  const [firstCount, secondCount] = operands.map(({ shape }) => elementCount(shape));
  if (firstCount === secondCount) return undefined;
  const position = firstCount > secondCount ? 0 : 1;
  const map = alongChannels(builder, operands[position], operands[1 - position]);
  if (!map) return undefined;

  const shape = builder.shapeOf(map.tensor);
  const axis = operands[1 - position].shape.findIndex((size) => size > 1);
  const gate = alongAxis(builder, operands[1 - position], axis).tensor;
  const rescale = fileRescale(productFactor(inputs[0].scale, inputs[1].scale, output));
  const scaled = (by: TensorId, own: Range, factor: Rescale): TensorId =>
    builder.layer({ op: 'scaleChannels', limits: own, rescale: factor }, [map.tensor, by], shape);
  const signed = {
    direct: (own: Range) => scaled(gate, own, rescale),
    negated: (own: Range) =>
      scaled(negatedTensor(builder, gate, inputs[1 - position]), own, forNegatedSums(rescale)),
  };
  const isNeverNegative = ({ zeroPoint }: Quantisation): boolean => zeroPoint === FULL_RANGE.min;
  const tensor = inputs.every(isNeverNegative)
    ? stated(builder, signed.direct(limits), output)
    : withTiesAway(builder, signed, [rescale], limits, output);
  return { ...map, tensor };
}
