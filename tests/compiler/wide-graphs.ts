/** Seeded graphs with int16 and float tensors, whose nodes all run on the CPU. */
import { Random } from '../../host/base/random.js';
import type {
  Clamp,
  ElementType,
  Graph,
  PackedBits,
  Pair,
  Port,
  Tensor,
  TensorId,
} from '../../host/graph/graph.js';
import { OUTSIDE, stridedOffsets } from '../../host/graph/offsets.js';
import { KNOT_INPUTS } from '../../host/graph/operators/curve.js';
import type { FloatConvNode } from '../../host/graph/operators/float-conv.js';
import type { Node } from '../../host/graph/operators/index.js';
import { storedRange, typeOf, WIDE_RANGE } from '../../host/graph/quantisation.js';
import { channelRescales, toRescale } from '../../host/graph/rescale.js';
import { elementCount, mapShape } from '../../host/graph/shape.js';
import { windowOutput } from '../../host/graph/window.js';

type Unplaced<N> = N extends Node ? Omit<N, 'name' | 'output'> : never;

const STEPS = { int8: 2 ** 7, int16: 2 ** 15, float32: 1 };

/** Every tensor's real values are mostly between -1 and 1. */
export class WideBuilder {
  private readonly graph: Graph = { name: 'wide', tensors: [], nodes: [], inputs: [], outputs: [] };
  readonly random: Random;

  constructor(seed = 1) {
    this.random = new Random(seed);
  }

  input(shape: number[], type: ElementType, port: Partial<Port> = {}): TensorId {
    const tensor = this.tensor(shape, type);
    this.graph.inputs.push({ ...this.portOf(tensor), ...port });
    return tensor;
  }

  /** Without a type, the output has the quantisation of the first input. */
  add(node: Unplaced<Node>, type?: ElementType, shape = this.shapeOf(node.inputs[0])): TensorId {
    const { tensors, nodes } = this.graph;
    const name = `${node.op}${nodes.length}`;
    const output = type
      ? this.tensor(shape, type)
      : tensors.push({ ...tensors[node.inputs[0]], name, shape }) - 1;
    nodes.push({ ...node, name, output } as Node);
    return output;
  }

  /** The same values, as the fabric leaves them. */
  onTheFabric(input: TensorId): TensorId {
    const padding = { top: 0, left: 0, bottom: 0, right: 0 };
    const clamp = storedRange(this.graph.tensors[input]);
    return this.add({ op: 'maxPool', inputs: [input], kernel: [1, 1], stride: [1, 1], padding, clamp });
  }

  quantise(input: TensorId, type: ElementType): TensorId {
    return this.add({ op: 'quantise', inputs: [input] }, type);
  }

  toFloat(input: TensorId): TensorId {
    const length = this.shapeOf(input).at(-1)!;
    const scales = Float32Array.from({ length }, () => (0.5 + this.random.fraction()) / STEPS.int16);
    return this.add({ op: 'toFloat', inputs: [input], scales }, 'float32');
  }

  rescale(input: TensorId, type: ElementType): TensorId {
    const rescales = this.rescales(this.shapeOf(input).at(-1)!, this.gain(input, type));
    return this.add({ op: 'rescale', inputs: [input], ...rescales, clamp: this.clamp(type) }, type);
  }

  sum(first: TensorId, second: TensorId): TensorId {
    return this.add({ op: 'sum', inputs: [first, second], clamp: this.clamp('int16') });
  }

  /** The knots jump about, so that a wrong segment or a short product shows. */
  curve(input: TensorId, type: ElementType): TensorId {
    const knots = Int16Array.from(KNOT_INPUTS, () =>
      this.random.pick([-32768, 32767, this.random.integer(-32768, 32767)]),
    );
    return this.add({ op: 'curve', inputs: [input], knots }, type);
  }

  fc(input: TensorId, features: number, type: ElementType, weightBits?: PackedBits): TensorId {
    const { random } = this;
    const columns = elementCount(this.shapeOf(input));
    const weightZeroPoints = random.int8Array(features, -5, 5);
    const codebook = [-90, 70, ...random.int8Array(14, -100, 100)].slice(0, 2 ** (weightBits ?? 0));
    const weights = Int8Array.from({ length: features * columns }, (_, index) =>
      weightBits
        ? random.pick(codebook) + weightZeroPoints[Math.floor(index / columns)]
        : random.integer(-128, 127),
    );
    const node = {
      op: 'fc' as const,
      inputs: [input],
      weights,
      weightZeroPoints,
      ...(weightBits && { weightBits }),
      bias: Int32Array.from(weightZeroPoints, () => random.integer(-2000, 2000)),
      ...this.rescales(features, this.gain(input, type) / (100 * Math.sqrt(columns))),
      clamp: this.clamp(type),
    };
    return this.add(node, type, [1, features]);
  }

  /** By default it is a 1 x 1 convolution with no limits. */
  floatConv(input: TensorId, channels: number, changes: Partial<FloatConvNode> = {}): TensorId {
    const map = mapShape(this.shapeOf(input));
    const { kernel = [1, 1], stride = [1, 1], dilation = [1, 1], groups = 1 } = changes;
    const window = { kernel, stride, padding: changes.padding ?? { top: 0, left: 0, bottom: 0, right: 0 } };
    const floats = (length: number): Float32Array =>
      Float32Array.from({ length }, () => this.random.fraction() - 0.5);
    const node = {
      op: 'floatConv' as const,
      inputs: [input],
      ...window,
      dilation,
      groups,
      weights: floats((channels * elementCount(kernel) * map.channels) / groups),
      bias: floats(channels),
      limits: Float32Array.of(-Infinity, Infinity),
      ...changes,
    };
    return this.add(node, 'float32', [
      1,
      ...windowOutput([map.height, map.width], window, dilation),
      channels,
    ]);
  }

  /** With no outputs named, every node's result is one. */
  finish(...outputs: TensorId[]): Graph {
    const tensors = outputs.length > 0 ? outputs : this.graph.nodes.map((node) => node.output);
    return { ...this.graph, outputs: tensors.map((tensor) => this.portOf(tensor)) };
  }

  shapeOf(id: TensorId): number[] {
    return this.graph.tensors[id].shape;
  }

  private tensor(shape: number[], type: ElementType): TensorId {
    const tensor: Tensor = {
      name: `t${this.graph.tensors.length}`,
      shape,
      scale: 1 / STEPS[type],
      zeroPoint: 0,
    };
    const own = type === 'int8' ? { zeroPoint: this.random.integer(-20, 20) } : { type };
    return this.graph.tensors.push({ ...tensor, ...own }) - 1;
  }

  private portOf(id: TensorId): Port {
    const tensor = this.graph.tensors[id];
    return {
      name: tensor.name,
      tensor: id,
      shape: tensor.shape,
      elementType: typeOf(tensor),
      channelsFirst: false,
    };
  }

  private gain(input: TensorId, type: ElementType): number {
    return this.graph.tensors[input].scale * STEPS[type];
  }

  private rescales(length: number, gain: number): ReturnType<typeof channelRescales> {
    return channelRescales(Array.from({ length }, () => toRescale(gain * (0.5 + this.random.fraction()))));
  }

  private clamp(type: ElementType): Clamp {
    const { min, max } = storedRange({ scale: 1, zeroPoint: 0, type: type === 'int16' ? type : undefined });
    return this.random.chance(0.5) ? { min, max } : { min: min + STEPS[type] / 4, max: max - 3 };
  }
}

/** Every pointwise and moving form on `rows` pixels of `channels` values, between inputs and outputs of each type. */
export function widePointwiseForms(
  rows: number,
  channels: number,
  builder = new WideBuilder(channels),
): WideBuilder {
  const shape = [1, rows, channels];
  const floats = builder.input(shape, 'float32');
  const wide = builder.quantise(floats, 'int16');
  const narrow = builder.quantise(floats, 'int8');
  for (const type of ['int8', 'int16'] as const) {
    builder.rescale(narrow, type);
    builder.rescale(wide, type);
    builder.curve(wide, type);
  }
  const offsets = [
    stridedOffsets(rows, channels),
    Int32Array.of(OUTSIDE, ...stridedOffsets(channels, 1).reverse()),
  ];
  const given = builder.add(
    { op: 'reshape', inputs: [builder.input([1, rows * channels], 'int16')] },
    undefined,
    shape,
  );
  const padded = builder.add({ op: 'rearrange', inputs: [given], offsets, fill: -1234 }, undefined, [
    1,
    rows,
    channels + 1,
  ]);
  const joined = builder.add({ op: 'concat', inputs: [padded, wide] }, undefined, [
    1,
    rows,
    2 * channels + 1,
  ]);
  const sources = Int32Array.from({ length: channels }, () => builder.random.integer(0, 2 * channels));
  const chosen = builder.add({ op: 'selectChannels', inputs: [joined], sources }, undefined, shape);
  builder.toFloat(builder.sum(chosen, builder.sum(given, wide)));
  return builder;
}

/** FC layers between each pair of types that has an int16, with plain and with packed weights. */
export function wideFcForms(inputs: number, outputs: number, builder = new WideBuilder(inputs)): WideBuilder {
  const wide = builder.input([1, inputs], 'int16');
  const narrow = builder.input([1, inputs], 'int8');
  for (const bits of [undefined, builder.random.pick([4, 2, 1] as const)]) {
    builder.fc(narrow, outputs, 'int16', bits);
    builder.fc(wide, outputs, 'int8', bits);
    builder.fc(wide, outputs, 'int16', bits);
  }
  return builder;
}

export function everyWideForm(): WideBuilder {
  const builder = widePointwiseForms(3, 7);
  wideFcForms(21, 5, builder);
  wideFcForms(19, 33, builder);
  const padding = { top: 1, left: 0, bottom: 1, right: 1 };
  builder.floatConv(builder.input([1, 3, 4, 4], 'float32'), 6, { kernel: [3, 2], groups: 2, padding });
  return builder;
}

/** Adds int16 maps that go to the fabric's byte planes and back: with part of a plane, a whole one, and several. */
export function throughTheFabric(builder = new WideBuilder()): WideBuilder {
  const padding = { top: 0, left: 0, bottom: 0, right: 0 };
  const pool = {
    op: 'maxPool' as const,
    kernel: [1, 1] as Pair,
    stride: [1, 1] as Pair,
    padding,
    clamp: WIDE_RANGE,
  };
  for (const channels of [3, 16, 37])
    builder.add({ ...pool, inputs: [builder.input([1, 2, 3, channels], 'int16')] });
  return builder;
}
