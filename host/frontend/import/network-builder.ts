import { MAX_FORMULA_TERMS, MAX_LOOPS } from '../../../hw-design/interface/package.js';
import type { Padding, Pair, Quantisation, TensorId, Window } from '../../graph/graph.js';
import { elementCount, mapShape, sameShape, type MapShape } from '../../graph/shape.js';
import { windowOutput } from '../../graph/window.js';
import { termCount, type Expression } from '../network/expression.js';
import {
  ONE_BY_ONE,
  UNLIMITED,
  type ConvGeometry,
  type Filters,
  type FloatFilters,
  type Layer,
  type Network,
  type Operation,
  type Range,
  type TransposedGeometry,
} from '../network/network.js';
import { checkLimit, LIMITS } from './limits.js';
import { checkSize, refuseUnless, showShape } from './refusal.js';

/** Appends layers to a network. Each method infers its output's shape, or refuses operands that do not fit. */
export class NetworkBuilder {
  readonly network: Network;
  /** The name that new layers get: that of the node being imported. */
  layerName = '';
  private constantElements = 0;

  constructor(name: string) {
    this.network = { name, tensors: [], nodes: [], inputs: [], outputs: [] };
  }

  tensor(name: string, shape: number[]): TensorId {
    const areSizes = shape.every((size) => Number.isInteger(size) && size > 0);
    refuseUnless(areSizes, `it gives a tensor of shape ${showShape(shape)}`);
    checkSize(shape);
    return this.network.tensors.push({ name, shape }) - 1;
  }

  shapeOf(tensor: TensorId): number[] {
    return this.network.tensors[tensor].shape;
  }

  /** Undefined for an input. */
  producerOf(tensor: TensorId): Layer | undefined {
    return this.network.nodes.findLast(({ output }) => output === tensor);
  }

  featureMap(tensor: TensorId): MapShape {
    const shape = this.shapeOf(tensor);
    refuseUnless(shape.length === 4, `${showShape(shape)} is not one feature map`);
    refuseUnless(
      shape[0] === 1,
      `it works on a batch of ${shape[0]} that cannot be taken apart; convert the model with a batch of 1`,
    );
    return mapShape(shape);
  }

  conv(input: TensorId, geometry: ConvGeometry, filters: Filters, limits: Range = UNLIMITED): TensorId {
    this.checkKernels(input, geometry, filters);
    const size = this.slide(input, geometry, geometry.dilation);
    return this.layer(
      { op: 'conv', ...geometry, filters, limits },
      [input],
      [1, ...size, filters.bias.length],
    );
  }

  transposedConv(input: TensorId, geometry: TransposedGeometry, filters: FloatFilters, size: Pair): TensorId {
    this.checkKernels(input, geometry, filters);
    const { kernel, stride, dilation, crop } = geometry;
    checkSteps({ kernel, stride, dilation });
    refuseUnless(
      crop.every((side) => side >= 0),
      'its padding is negative',
    );
    // It becomes a convolution with an output for each pixel of a stride, and with the dilation's gaps filled.
    const padded = kernel.map((side, axis) => side * dilation[axis] + stride[axis]);
    this.reserve((filters.weights.length / elementCount(kernel)) * elementCount(padded));
    return this.layer(
      { op: 'transposedConv', ...geometry, filters },
      [input],
      [1, ...size, filters.bias.length],
    );
  }

  /** Multiplies each run of `features` values by the filters. Several runs make a 1x1 convolution. */
  dense(input: TensorId, features: number, filters: Filters, limits: Range = UNLIMITED): TensorId {
    const shape = this.shapeOf(input);
    const rows = elementCount(shape) / features;
    refuseUnless(Number.isInteger(rows), `${showShape(shape)} does not divide into rows of ${features}`);
    this.checkFilters(filters, features);
    if (rows === 1) return this.layer({ op: 'fc', filters, limits }, [input], [1, filters.bias.length]);
    const isMap = shape.length === 4 && shape[0] === 1 && shape[3] === features;
    const map = isMap ? input : this.reshape(input, [1, 1, rows, features]);
    return this.conv(map, { ...ONE_BY_ONE, groups: 1 }, filters, limits);
  }

  add(a: TensorId, b: TensorId, limits: Range = UNLIMITED): TensorId {
    const [first, second] = [showShape(this.shapeOf(a)), showShape(this.shapeOf(b))];
    refuseUnless(first === second, `it broadcasts ${first} with ${second}; the shapes must be equal`);
    return this.layer({ op: 'add', limits }, [a, b], this.shapeOf(a));
  }

  pool(input: TensorId, pooling: Extract<Operation, { op: 'maxPool' | 'averagePool' }>): TensorId {
    const { channels } = this.featureMap(input);
    const size = this.slide(input, pooling, [1, 1]);
    const { kernel, padding } = pooling;
    // Exporters that imitate ceil mode add padding that no window reaches.
    const bottom = Math.min(padding.bottom, kernel[0] - 1);
    const right = Math.min(padding.right, kernel[1] - 1);
    const trimmed = { ...pooling, padding: { ...padding, bottom, right } };
    const keepsSize = showShape(this.slide(input, trimmed, [1, 1])) === showShape(size);
    refuseUnless(
      keepsSize && padding.top < kernel[0] && padding.left < kernel[1],
      'one of its windows lies wholly in the padding',
    );
    return this.layer(trimmed, [input], [1, ...size, channels]);
  }

  mean(input: TensorId): TensorId {
    return this.layer({ op: 'mean', limits: UNLIMITED }, [input], [1, 1, 1, this.featureMap(input).channels]);
  }

  clip(input: TensorId, limits: Range): TensorId {
    refuseUnless(limits.min <= limits.max, `its limits are ${limits.min} to ${limits.max}`);
    return this.layer({ op: 'clip', limits }, [input], this.shapeOf(input));
  }

  /** The same values, rounded to a quantisation that the file gives. */
  quantise(input: TensorId, quantisation: Quantisation): TensorId {
    const output = this.clip(input, UNLIMITED);
    this.network.tensors[output].quantisation = quantisation;
    return output;
  }

  formula(inputs: TensorId[], expression: Expression, shape: number[]): TensorId {
    refuseUnless(termCount(expression) <= MAX_FORMULA_TERMS, 'it has too many operands');
    return this.layer({ op: 'formula', expression }, inputs, shape);
  }

  rearrange(input: TensorId, offsets: Int32Array[], shape: number[], fill = 0): TensorId {
    refuseUnless(offsets.length <= MAX_LOOPS, `it needs more than ${MAX_LOOPS} nested loops`);
    refuseUnless(Number.isFinite(fill), `it pads with ${fill}`);
    this.reserve(offsets.reduce((sum, table) => sum + table.length, 0));
    return this.layer({ op: 'rearrange', offsets, fill }, [input], shape);
  }

  /** `scale` and `offset` each hold one value, or one for each channel. */
  affine(input: TensorId, scale: ArrayLike<number>, offset: ArrayLike<number>): TensorId {
    const { channels } = mapShape(this.shapeOf(input));
    const perChannel = (values: ArrayLike<number>): Float64Array => {
      if (values.length === 1) return new Float64Array(channels).fill(values[0]);
      refuseUnless(values.length === channels, `it has ${values.length} constants for ${channels} channels`);
      return Float64Array.from(values);
    };
    const operation: Operation = { op: 'affine', scale: perChannel(scale), offset: perChannel(offset) };
    return this.layer(operation, [input], this.shapeOf(input));
  }

  pad(input: TensorId, padding: Padding): TensorId {
    const size = this.slide(input, { ...ONE_BY_ONE, padding }, [1, 1]);
    return this.layer({ op: 'pad', padding }, [input], [1, ...size, this.featureMap(input).channels]);
  }

  concat(inputs: TensorId[]): TensorId {
    refuseUnless(inputs.length > 0, 'it has no input');
    const shapes = inputs.map((input) => this.shapeOf(input));
    const leading = shapes[0].slice(0, -1);
    const doFit = shapes.every((shape) => showShape(shape.slice(0, -1)) === showShape(leading));
    refuseUnless(doFit, `${shapes.map(showShape).join(' and ')} differ in more than their channels`);
    const channels = shapes.reduce((sum, shape) => sum + mapShape(shape).channels, 0);
    return this.layer({ op: 'concat' }, inputs, [...leading, channels]);
  }

  upsample(input: TensorId, factor: Pair): TensorId {
    const { height, width, channels } = this.featureMap(input);
    refuseUnless(factor.every(isPositiveInteger), `its factors ${factor.join(' x ')} are not whole numbers`);
    const shape = [1, height * factor[0], width * factor[1], channels];
    return this.layer({ op: 'upsample', factor }, [input], shape);
  }

  reshape(input: TensorId, shape: number[]): TensorId {
    const from = this.shapeOf(input);
    refuseUnless(elementCount(from) === elementCount(shape), `${showShape(from)} is not ${showShape(shape)}`);
    return this.layer({ op: 'reshape' }, [input], shape);
  }

  /** Reshapes only where the shape differs. */
  shaped(input: TensorId, shape: number[]): TensorId {
    return sameShape(this.shapeOf(input), shape) ? input : this.reshape(input, shape);
  }

  softmax(input: TensorId, beta: number, sumsInFloat = false): TensorId {
    refuseUnless(beta > 0 && Number.isFinite(beta), `its beta is ${beta}`);
    return this.layer(
      { op: 'softmax', beta, ...(sumsInFloat && { sumsInFloat }) },
      [input],
      this.shapeOf(input),
    );
  }

  /** For a layer whose shape its caller has worked out. */
  layer(operation: Operation, inputs: TensorId[], shape: number[]): TensorId {
    checkLimit(this.network.name, this.network.nodes.length + 1, LIMITS.nodes, 'layers');
    const output = this.tensor(this.layerName, shape);
    this.network.nodes.push({ ...operation, name: this.layerName, inputs, output });
    return output;
  }

  /** Counts weights and tables, so that a small file cannot ask for the same large ones again and again. */
  reserve(elements: number): void {
    this.constantElements += elements;
    checkLimit(
      this.network.name,
      this.constantElements,
      LIMITS.constantElements,
      'weights and table entries',
    );
  }

  private checkKernels(
    input: TensorId,
    { groups, kernel }: Pick<ConvGeometry, 'groups' | 'kernel'>,
    filters: Filters,
  ): void {
    const { channels } = this.featureMap(input);
    const outputChannels = filters.bias.length;
    refuseUnless(
      isPositiveInteger(groups) && channels % groups === 0 && outputChannels % groups === 0,
      `${groups} groups do not divide ${channels} input and ${outputChannels} output channels`,
    );
    this.checkFilters(filters, (elementCount(kernel) * channels) / groups);
  }

  private checkFilters(filters: Filters, weightsPerChannel: number): void {
    const expected = filters.bias.length * weightsPerChannel;
    const found = filters.weights.length;
    refuseUnless(found === expected, `it has ${found} weights, where its input and bias need ${expected}`);
    this.reserve(found);
  }

  /** The height and width that a window makes of a map. */
  slide(input: TensorId, window: Window, dilation: Pair): Pair {
    const { height, width } = this.featureMap(input);
    const { kernel, stride, padding } = window;
    checkSteps({ kernel, stride, dilation });
    refuseUnless(Math.min(...Object.values(padding)) >= 0, 'its padding is negative');
    const size = windowOutput([height, width], window, dilation);
    refuseUnless(Math.min(...size) >= 1, `its window is larger than its ${height} x ${width} input`);
    return size;
  }
}

function isPositiveInteger(value: number): boolean {
  return Number.isInteger(value) && value > 0;
}

function checkSteps(pairs: Record<string, Pair>): void {
  for (const [name, pair] of Object.entries(pairs)) {
    refuseUnless(pair.every(isPositiveInteger), `its ${name} is ${pair.join(' x ')}`);
  }
}
