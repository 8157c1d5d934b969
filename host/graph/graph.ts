/**
 * The quantised graph: what importers and the quantiser produce, what the reference interpreter defines,
 * and what the compiler turns into a package. Tensors are row-major with channels last, at batch 1.
 */
import type { REDUCTIONS } from '../../hw-design/interface/package.js';
import type { Formula } from './formula.js';

/** Index into `Graph.tensors`. */
export type TensorId = number;

/** real = scale * (stored - zeroPoint) */
export interface Quantisation {
  scale: number;
  zeroPoint: number;
}

export interface Tensor extends Quantisation {
  name: string;
  /** [1, height, width, channels] for a feature map, [1, features] for a vector. */
  shape: number[];
  /** Absent for int8. A float tensor stays on the CPU, travels as its bytes, and has scale 1 and zero point 0. */
  type?: 'float32';
}

/** [vertical, horizontal] */
export type Pair = [number, number];

export interface Padding {
  top: number;
  left: number;
  bottom: number;
  right: number;
}

/** Limits on the stored output value. A fused ReLU or ReLU6 is a narrower clamp. */
export interface Clamp {
  min: number;
  max: number;
}

/** A factor of multiplier / 2^(31 + shift), with the multiplier in [0, 2^31) and the shift in [-30, 31]. */
export interface Rescale {
  multiplier: number;
  shift: number;
}

/** The parameters of a layer that sums products. All but `weights` have one entry for each output channel. */
export interface Weighted {
  weights: Int8Array;
  weightZeroPoints: Int8Array;
  bias: Int32Array;
  multipliers: Int32Array;
  shifts: Int8Array;
  clamp: Clamp;
  /**
   * Absent for 8. The weights less their zero points take at most 2^weightBits values, all within +-127, so a
   * package can hold an index for each. It never changes what the node computes.
   */
  weightBits?: PackedBits;
}

export type PackedBits = 4 | 2 | 1;

export interface Window {
  kernel: Pair;
  stride: Pair;
  padding: Padding;
}

interface NodeBase {
  name: string;
  inputs: TensorId[];
  output: TensorId;
}

/** Weights are [output channel][row][column][input channel of the group]. Depthwise has one group a channel. */
export interface ConvNode extends NodeBase, Weighted, Window {
  op: 'conv';
  dilation: Pair;
  groups: number;
}

/** Reads its whole input, of any shape, as one row-major vector. Weights are [output][input]. */
export interface FcNode extends NodeBase, Weighted {
  op: 'fc';
}

/**
 * One direction of an LSTM with no peepholes; `host/graph/reference/lstm.ts` has its arithmetic.
 *
 * The first input is the sequence: its last axis is the features, and its pixels in row-major order are the
 * steps. A second and third input, if there are any, replace the initial states: the hidden state, quantised as
 * `hidden`, and the cell, quantised as `cellByteQuantisation` says.
 */
export interface LstmNode extends NodeBase {
  op: 'lstm';
  /** [unit][gate][features, then units], within +-127. The gates are input, forget, candidate and output. */
  weights: Int8Array;
  /** These three are [unit][gate], and take the sum over the features to Q3.12. No shift is under -13. */
  bias: Int32Array;
  multipliers: Int32Array;
  shifts: Int8Array;
  /** One for each gate, from the sum over the units to Q3.12. No shift is under -13. */
  recurrentRescales: Rescale[];
  /** Its scale is between 2^-15 and 1. */
  hidden: Quantisation;
  /** From 0 to 7. The cell has 16 bits, and a range of +-8 x 2^cellShift. */
  cellShift: number;
  /** The stored cell is clamped to this, either way. At most `LARGEST_CELL`. */
  cellLimit: number;
  initialHidden: Int8Array;
  initialCell: Int16Array;
  /** Goes from the last step to the first. A `sequence` keeps the input's order. */
  reverse: boolean;
  /**
   * - `sequence`: every step's hidden state, in the input's shape with units for features, quantised as `hidden`.
   * - `hidden`: the final one, as a vector.
   * - `cell`: the final cell rounded to its high byte, as a vector quantised as `cellByteQuantisation` says.
   */
  result: 'sequence' | 'hidden' | 'cell';
}

/** TFLite's add of two tensors of one shape: inputs shifted left by 20, rescaled, summed and rescaled. */
export interface AddNode extends NodeBase {
  op: 'add';
  inputRescales: [Rescale, Rescale];
  outputRescale: Rescale;
  clamp: Clamp;
}

/** Keeps its input's quantisation. Padding takes no part. */
export interface MaxPoolNode extends NodeBase, Window {
  op: 'maxPool';
  clamp: Clamp;
}

/** Keeps its input's quantisation: the mean of the stored values, halves away from zero. */
export interface AveragePoolNode extends NodeBase, Window {
  op: 'averagePool';
  /** Whether padding counts as real zeros (ONNX's count_include_pad), or takes no part. */
  countPadding: boolean;
  clamp: Clamp;
}

/** The sum of (stored - zeroPoint) over height and width, rescaled as a convolution's sum is. */
export interface MeanNode extends NodeBase {
  op: 'mean';
  /** Includes the division by the number of pixels. */
  rescale: Rescale;
  clamp: Clamp;
}

/** Any pointwise function: output = table[stored + 128]. */
export interface TableNode extends NodeBase {
  op: 'table';
  table: Int8Array;
}

/** Joins along the last axis. Inputs and output share one quantisation. */
export interface ConcatNode extends NodeBase {
  op: 'concat';
}

/** Repeats each pixel. Keeps its input's quantisation. */
export interface UpsampleNode extends NodeBase {
  op: 'upsample';
  factor: Pair;
}

/** output[..., c] = input[..., sources[c]]: a split, slice or shuffle of channels. Keeps its input's quantisation. */
export interface SelectChannelsNode extends NodeBase {
  op: 'selectChannels';
  sources: Int32Array;
}

/**
 * Spreads each pixel's channels over a block of pixels. With Y = y + crop[0], X = x + crop[1] and C output
 * channels, output[y][x][c] = input[Y / factor[0]][X / factor[1]][(Y % factor[0] * factor[1] + X % factor[1]) * C + c].
 * The output tensor's shape gives its size. Keeps its input's quantisation.
 */
export interface DepthToSpaceNode extends NodeBase {
  op: 'depthToSpace';
  factor: Pair;
  crop: Pair;
}

/** Inputs are a map and a gate with one value a channel. Their product is rescaled as a convolution's sum is. */
export interface ScaleChannelsNode extends NodeBase {
  op: 'scaleChannels';
  rescale: Rescale;
  clamp: Clamp;
}

/** The same row-major values under another shape. */
export interface ReshapeNode extends NodeBase {
  op: 'reshape';
}

/** Over the last axis, in int8 or in float. An int8 output has scale 1/256 and zero point -128. */
export interface SoftmaxNode extends NodeBase {
  op: 'softmax';
  beta: number;
}

/**
 * Any movement of values. The output is a nest of loops with one table of offsets each, outermost first, and
 * each value comes from the sum of its offsets. Where an offset is `OUTSIDE`, the value is `fill` instead.
 */
export interface RearrangeNode extends NodeBase {
  op: 'rearrange';
  offsets: Int32Array[];
  /** A stored value. */
  fill: number;
}

/** From float to int8: divides in float32, and rounds halves to even. */
export interface QuantiseNode extends NodeBase {
  op: 'quantise';
}

/** From int8 to float, with any pointwise function on the way: output = table[stored + 128]. */
export interface DequantiseNode extends NodeBase {
  op: 'dequantise';
  table: Float32Array;
}

/** Elementwise float arithmetic. An input that is shorter than the output repeats. */
export interface FormulaNode extends NodeBase {
  op: 'formula';
  formula: Formula;
}

export type Reduction = keyof typeof REDUCTIONS;

/** Shrinks one axis of a float tensor to a size of 1. */
export interface ReduceNode extends NodeBase {
  op: 'reduce';
  axis: number;
  reduction: Reduction;
}

/** Each position of an axis as a weighted sum of the input's. Both arrays are [output position][tap]. */
export interface Taps {
  sources: Int32Array;
  factors: Float32Array;
}

/** A filter along one axis of a float tensor: interpolation, or a sliding sum. */
export interface BlendNode extends NodeBase, Taps {
  op: 'blend';
  axis: number;
}

export type Node =
  | ConvNode
  | FcNode
  | LstmNode
  | AddNode
  | MaxPoolNode
  | AveragePoolNode
  | MeanNode
  | TableNode
  | ConcatNode
  | UpsampleNode
  | SelectChannelsNode
  | DepthToSpaceNode
  | ScaleChannelsNode
  | ReshapeNode
  | SoftmaxNode
  | RearrangeNode
  | QuantiseNode
  | DequantiseNode
  | FormulaNode
  | ReduceNode
  | BlendNode;

export type WeightedNode = ConvNode | FcNode | LstmNode;

/** An input or output as the model file declares it. */
export interface Port {
  name: string;
  tensor: TensorId;
  /** A uint8 port holds the tensor's stored value plus 128; a float32 port holds the real value. */
  elementType: 'int8' | 'uint8' | 'float32';
  /** In the model's own layout, with a batch of 1. */
  shape: number[];
  /** The model has this port as NCHW, while its tensor is NHWC. */
  channelsFirst: boolean;
  /** Added to an input's real values before they are quantised. The layers that read it take it out again. */
  offset?: number;
}

/** How pixels become the first input: (pixel - mean) / std, in the model's channel order. */
export interface Preprocessing {
  /** One value, or one for each channel. */
  mean: number[];
  std: number[];
  bgr: boolean;
}

/** @internal The compiler's own form of a network. It is in the public declarations only for `Package`'s sake. */
export interface Graph {
  name: string;
  tensors: Tensor[];
  /** In an order in which they can run. */
  nodes: Node[];
  inputs: Port[];
  outputs: Port[];
  /** Absent when the first input is not an image. */
  preprocessing?: Preprocessing;
  labels?: string[];
}

/** A graph without its nodes: name, tensors, inputs, outputs, preprocessing and labels. */
export type GraphOutline = Omit<Graph, 'nodes'>;
