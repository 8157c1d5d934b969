/** The fabric's view of a network: every operator as sums over a window, with an output stage. */
import type { Engine } from '../../../hw-design/interface/engines.js';
import { hasOption } from '../../../hw-design/interface/options.js';
import type { Range } from '../../base/range.js';
import type { Clamp, Tensor, TensorId } from '../../graph/graph.js';
import { FULL_RANGE, WIDE_RANGE } from '../../graph/quantisation.js';
import { elementBytes, mapShape, type MapShape } from '../../graph/shape.js';
import type { StoredFilter } from '../../package/fabric/filter.js';
import { planeCount, rowWords, WIDE_WORDS, type FabricLayout } from '../../package/fabric/tensor-layout.js';
import type { VectorOperation } from './vector/operation.js';

export interface FabricShape extends MapShape {
  /** 2 for int16, whose planes each have a byte plane of low bytes and one of high bytes. */
  bytePlanes: number;
}

/** An input that is row-major in DDR, and gets its layout from the unpacker as it is loaded. */
export interface Packed {
  /** Set if a run may give it as pixels. Without tables among the constants, a stored value is the pixel less 128. */
  pixels?: { reverses: boolean; tablesOffset?: number };
}

/** Room for a tensor, or for several that are concatenated in place. */
export interface Storage {
  shape: FabricShape;
  layout: FabricLayout;
  planes: number;
  rowWords: number;
  words: number;
  /** It has to be in DDR, whole. */
  inDdr: boolean;
  /** With `inDdr`: it may also stay on chip for its readers, while it is stored. */
  mayStayOnChip?: boolean;
  /** Set for the segment's inputs and outputs. */
  tensor?: TensorId;
  packed?: Packed;
  /** Set for a tensor that lies among the package's constants, and not in the arena. */
  constantOffset?: number;
  /** Set for what an LSTM carries from run to run: the index of its node. */
  stateOf?: number;
  /** Which sample of a batch it belongs to. */
  sample?: number;
  /** Set where it holds so many samples, whose rows take turns. */
  samples?: number;
}

/** The planes of a storage that hold one tensor. */
export interface View {
  storage: Storage;
  firstPlane: number;
  planes: number;
}

/**
 * One spatial axis of a part. Output i is written at `first + i * step`, and is the largest of `pool` sums,
 * where sum p reads the input at `start + i * stride + p * poolStep + k * dilation` for each tap k.
 */
export interface Axis {
  count: number;
  first: number;
  step: number;
  start: number;
  stride: number;
  kernel: number;
  dilation: number;
  pool: number;
  poolStep: number;
}

/** Each output plane's steps are `rows` runs of words in a plane of `weights`, one from each of as many rows. */
export interface MadeWeights {
  weights: Storage;
  /** Of the first output plane's first run, counted from the start of the storage. */
  firstWord: number;
  runWords: number;
  rows: number;
  /** Further kernel rows, which read nothing but padding. */
  paddingRows: number;
}

export interface Filter extends StoredFilter {
  /** The array subtracts the input's zero point, which is the pad value, and gates the products of zeros. */
  centred?: boolean;
  /** Depthwise: the two steps of a kernel row overlap, and both read its centre. */
  sharesCentre?: boolean;
  /** Its parameters have a negative side. */
  twoSided?: boolean;
  /** Every channel `suitsShortSums`. */
  shortSums?: boolean;
  /** Each row of the array passes over its activations of zero. */
  skipsZeros?: boolean;
  /** Set where an earlier layer makes the weights. The constants then hold just one parameter row. */
  made?: MadeWeights;
}

/** A lattice of output pixels that are all computed alike. Most layers have just one. */
export interface Part {
  y: Axis;
  x: Axis;
  filter: Filter;
  /** In place of the layer's. */
  clamp?: Clamp;
}

export interface EngineLayer {
  /** The graph's nodes that it computes. Cycles are charged to the first. */
  nodes: number[];
  input: View;
  residual?: View;
  output: View;
  /** Set where it writes only these rows and columns of its output, and other layers the rest. */
  region?: { y: Range; x: Range };
  parts: Part[];
  padValue: number;
  zeroPoint: number;
  clamp: Clamp;
  /** A curve takes 16-bit values, and its clamp is on 16-bit results. */
  table?: { offset: number; clamp: Clamp; isCurve: boolean };
  /** Its sums are too long for the buffers, so each takes several descriptors. */
  splitsSums: boolean;
  /** Set where the vector unit runs it. It then has no parts, and its residual is its second operand. */
  vector?: VectorOperation;
}

export function fabricShape(tensor: Tensor): FabricShape {
  return { ...mapShape(tensor.shape), bytePlanes: elementBytes(tensor) };
}

export function hasBytePlanes({ bytePlanes }: FabricShape): boolean {
  return bytePlanes > 1;
}

/** The clamp that changes no value. */
export function fullRange(shape: FabricShape): Clamp {
  return hasBytePlanes(shape) ? WIDE_RANGE : FULL_RANGE;
}

export function newStorage(shape: FabricShape, layout: FabricLayout = 'planes', tensor?: TensorId): Storage {
  const planes = planeCount(shape, layout);
  const words = rowWords(shape, layout);
  return {
    shape,
    layout,
    planes,
    rowWords: words,
    words: planes * shape.bytePlanes * shape.height * words,
    inDdr: tensor !== undefined,
    tensor,
  };
}

export function wholeView(storage: Storage): View {
  return { storage, firstPlane: 0, planes: storage.planes };
}

/** An axis that maps `count` inputs straight to outputs, with whatever differs from that. */
export function axis(count: number, changes: Partial<Axis> = {}): Axis {
  return {
    count,
    first: 0,
    step: 1,
    start: 0,
    stride: 1,
    kernel: 1,
    dilation: 1,
    pool: 1,
    poolStep: 0,
    ...changes,
  };
}

/** Input pixels from the first that one output reads to the last. */
export function reach({ kernel, dilation, pool, poolStep }: Axis): number {
  return (kernel - 1) * dilation + (pool - 1) * poolStep + 1;
}

/** Words of one input plane that one output pixel needs on chip. */
export function windowWords(y: Axis, x: Axis, input: FabricShape): number {
  return Math.min(reach(y), input.height) * Math.min(reach(x), input.width) * input.bytePlanes;
}

/** Words from one result of a layer to its neighbour's. */
export function resultWords({ output }: EngineLayer): number {
  return output.storage.layout === 'gateSums' ? WIDE_WORDS : 1;
}

/** Whether each result takes two words, and so two cycles of the output stage. */
export function hasWideResults({ output: { storage } }: EngineLayer): boolean {
  return storage.layout === 'gateSums' || hasBytePlanes(storage.shape);
}

/** Whether an engine with one DSP slice for each result can give this layer's at its full rate. */
export function takesShortSums(layer: EngineLayer, filter: Filter, engine: Engine): boolean {
  const has16Bits = hasWideResults(layer) || layer.table?.isCurve;
  return hasOption(engine, 'doubleClock') && filter.shortSums === true && !has16Bits;
}

export function inputsOf(layer: EngineLayer): View[] {
  return layer.residual ? [layer.input, layer.residual] : [layer.input];
}

export function madeWeightsOf(layer: EngineLayer): Storage | undefined {
  return layer.parts.at(0)?.filter.made?.weights;
}
