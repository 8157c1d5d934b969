/**
 * The network in real numbers: what every importer produces and the quantiser turns into a `Graph`.
 * Tensors are channels last at batch 1. Whatever a file has quantised already is carried along and kept.
 */
import type {
  NodeBase,
  Padding,
  Pair,
  Port,
  Quantisation,
  Rescale,
  TensorId,
  Window,
} from '../../graph/graph.js';
import type { NodeOf } from '../../graph/operators/index.js';
import type { LstmNode } from '../../graph/operators/lstm.js';
import { clampTo } from '../../graph/quantisation.js';
import { elementCount, mapShape } from '../../graph/shape.js';
import type { SparseKernels } from '../../graph/spectral/bins.js';
import type { Expression } from './expression.js';
import { NO_PADDING } from './padding.js';

export interface Range {
  min: number;
  max: number;
}

export const UNLIMITED: Readonly<Range> = { min: -Infinity, max: Infinity };

export interface NetworkTensor {
  name: string;
  shape: number[];
  /** Absent where calibration has to choose it. */
  quantisation?: Quantisation;
  /** Positions, counts or truth values, which calibrated steps would miss. */
  holdsIntegers?: true;
}

/** For each output channel: the int8 steps on which a file's weights lie already. */
export interface WeightGrid {
  scales: Float32Array;
  zeroPoints: Int8Array;
}

/** Weights are ordered as in graph.ts. Each layer owns its arrays, so a pass may change them in place. */
export interface FloatFilters {
  kind: 'float';
  weights: Float32Array;
  bias: Float32Array;
  grid?: WeightGrid;
}

/** A scale, a zero point and a bias for each output channel. The bias has the scale input * weight. */
export interface QuantisedFilters extends WeightGrid {
  kind: 'quantised';
  weights: Int8Array;
  bias: Int32Array;
  /** For each output channel, where the file's runtime does not round as the nearest rescale would. */
  rescales?: Rescale[];
}

export type Filters = FloatFilters | QuantisedFilters;

export interface ConvGeometry extends Window {
  dilation: Pair;
  groups: number;
}

/** Input pixel i adds to output pixel i * stride + tap * dilation - crop. */
export interface TransposedGeometry extends Omit<ConvGeometry, 'padding'> {
  crop: Pair;
}

/** A row of each matrix for every unit. Both biases count. */
export interface Gate {
  input: FloatFilters;
  recurrent: FloatFilters;
}

/** One direction of an LSTM. Its layers share these arrays, so no pass may change them in place. */
export interface LstmParameters {
  /** Input, forget, candidate and output. */
  gates: readonly Gate[];
  /** A second and a third input take the place of these. */
  initialHidden: Float32Array;
  initialCell: Float32Array;
  /** The cell is clamped to this, either way. */
  cellClip: number;
  reverse: boolean;
  /** Present where the file has quantised the state. The cell's range is then `cellClip`. */
  hiddenQuantisation?: Quantisation;
}

/** Operators whose parameters are the same in real numbers as in the graph, which defines them. */
export type SharedOp =
  | 'concat'
  | 'stack'
  | 'upsample'
  | 'selectChannels'
  | 'depthToSpace'
  | 'rearrange'
  | 'reshape'
  | 'detect'
  | 'softmax'
  | 'gather'
  | 'scatter'
  | 'topK'
  | 'suppress'
  | 'reduce'
  | 'blend';

type SharedOperation = { [Name in SharedOp]: Omit<NodeOf<Name>, keyof NodeBase> }[SharedOp];

/**
 * A formula's results as the file's runtime rounds them, between the int8 tensors that the file states. It is the
 * table of a `table` node, or with a second input or a constant that of a `pairTable`.
 */
export type StoredResults = Pick<NodeOf<'pairTable'>, 'table' | 'constant'>;

/** Marks a quantised file's sum of a tensor and a constant, which an `add` with that constant gives exactly. */
export interface StoredAddend {
  quantisation: Quantisation;
  limits: Range;
}

/** `limits` clamps the result: a fused ReLU is [0, Infinity]. A `rescale` is the file's runtime's own. */
export type Operation =
  | ({ op: 'conv'; filters: Filters; limits: Range } & ConvGeometry)
  /** The weights of `spectra` are the real and the imaginary part for each of `bins`. */
  | ({ op: 'spectralConv'; spectra: FloatFilters; limits: Range } & Window & SparseKernels)
  | ({ op: 'transposedConv'; filters: FloatFilters } & TransposedGeometry)
  | { op: 'fc'; filters: Filters; limits: Range }
  | ({ op: 'lstm'; result: LstmNode['result'] } & LstmParameters)
  | { op: 'add'; limits: Range }
  | ({ op: 'maxPool'; limits: Range } & Window)
  | ({ op: 'averagePool'; countPadding: boolean; limits: Range } & Window)
  | { op: 'mean'; limits: Range; rescale?: Rescale }
  /** With no limits it is the identity, which changes the quantisation and nothing else. */
  | { op: 'clip'; limits: Range }
  /** An input that is shorter than the output repeats. `leak` marks a leaky ReLU, and is its slope. */
  | { op: 'formula'; expression: Expression; leak?: number; stored?: StoredResults; addend?: StoredAddend }
  | { op: 'scaleChannels'; limits: Range; rescale?: Rescale }
  /** Either operand repeats along a height, width or depth of 1. */
  | { op: 'product'; limits: Range; rescale?: Rescale }
  /** `stored` is the file's runtime's own arithmetic. */
  | { op: 'prelu'; slopes: Float32Array; stored?: Pick<NodeOf<'prelu'>, 'rescale' | 'slopes' | 'negative'> }
  | Omit<NodeOf<'resize'>, keyof NodeBase>
  /** value * scale[channel] + offset[channel]: batch norm, and arithmetic with constants. */
  | { op: 'affine'; scale: Float64Array; offset: Float64Array }
  /** The graph's node of the same name says what it multiplies. `factor` scales every result. */
  | { op: 'matMul'; heads: number; transposed: boolean; factor: number; limits: Range }
  | { op: 'rowSoftmax'; beta: number }
  | { op: 'layerNorm'; centred: boolean; epsilon: number }
  | { op: 'constant'; values: Float32Array }
  /** Surrounds a feature map with real zeros. */
  | { op: 'pad'; padding: Padding }
  | SharedOperation;

export type Layer = Operation & { name: string; inputs: TensorId[]; output: TensorId };

export type LayerOf<Op extends Layer['op']> = Extract<Layer, { op: Op }>;

export interface Network {
  name: string;
  tensors: NetworkTensor[];
  /** In an order in which they can run. */
  nodes: Layer[];
  inputs: Port[];
  outputs: Port[];
}

export function isUnlimited(limits: Range): boolean {
  return limits.min === -Infinity && limits.max === Infinity;
}

/** A new tensor between the layers that a pass makes. */
export function addTensor(
  network: Network,
  name: string,
  shape: number[],
  quantisation?: Quantisation,
): TensorId {
  return network.tensors.push({ name, shape, quantisation }) - 1;
}

/** The steps that hold the negative of each value. For int8 that inverts the bits, with no overflow at -128. */
export function mirrored(quantisation: Quantisation): Quantisation {
  return quantisation.type ? quantisation : { scale: quantisation.scale, zeroPoint: ~quantisation.zeroPoint };
}

export const ONE_BY_ONE: Readonly<Omit<ConvGeometry, 'groups'>> = {
  kernel: [1, 1],
  stride: [1, 1],
  dilation: [1, 1],
  padding: NO_PADDING,
};

export function dequantiseFilters(filters: QuantisedFilters, inputScale: number): FloatFilters {
  const { weights, scales, zeroPoints, bias } = filters;
  const filterLength = weights.length / bias.length;
  return {
    kind: 'float',
    weights: Float32Array.from(weights, (stored, index) => {
      const channel = Math.floor(index / filterLength);
      return (stored - zeroPoints[channel]) * scales[channel];
    }),
    bias: Float32Array.from(bias, (stored, channel) => stored * scales[channel] * inputScale),
  };
}

/** The products in each of its sums. */
export function termsOf({ tensors }: Pick<Network, 'tensors'>, layer: LayerOf<'matMul'>): number {
  return mapShape(tensors[layer.inputs[0]].shape).channels / (layer.transposed ? layer.heads : 1);
}

export function layerMacs({ tensors }: Network, layer: Layer): number {
  if (layer.op === 'lstm') {
    const { height, width } = mapShape(tensors[layer.inputs[0]].shape);
    return (
      height *
      width *
      layer.gates.reduce((sum, gate) => sum + gate.input.weights.length + gate.recurrent.weights.length, 0)
    );
  }
  if (layer.op === 'matMul') return elementCount(tensors[layer.output].shape) * termsOf({ tensors }, layer);
  const { height, width } = mapShape(tensors[layer.output].shape);
  return 'filters' in layer ? height * width * layer.filters.weights.length : 0;
}

export function macsOf(network: Network): number {
  return network.nodes.reduce((sum, layer) => sum + layerMacs(network, layer), 0);
}

export function union(a: Range, b: Range): Range {
  return { min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) };
}

export function within({ min, max }: Range, limits: Range): Range {
  return { min: clampTo(min, limits), max: clampTo(max, limits) };
}

/** Whether a positive factor gives the same before these limits as after them. */
export function commutesWithGain({ min, max }: Range): boolean {
  return [min, max].every((limit) => limit === 0 || !Number.isFinite(limit));
}
