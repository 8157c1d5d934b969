/**
 * A transposed convolution of stride s is an ordinary one that computes, for each input pixel, the s x s
 * output pixels that begin there. Each of those phases sees every s-th tap, so no product is spent on a gap.
 */
import type { Pair } from '../../graph/graph.js';
import { offsetTable } from '../../graph/offsets.js';
import { elementCount, mapShape } from '../../graph/shape.js';
import {
  addTensor,
  UNLIMITED,
  type FloatFilters,
  type Layer,
  type LayerOf,
  type Network,
} from '../network/network.js';

type TransposedConv = LayerOf<'transposedConv'>;

/** The ordinary convolution along one axis. */
interface Axis {
  taps: number;
  before: number;
  after: number;
  outputs: number;
  crop: number;
}

function planAxis(
  { kernel, stride, dilation, crop }: TransposedConv,
  axis: number,
  from: number,
  to: number,
): Axis {
  const taps = Math.ceil(((kernel[axis] - 1) * dilation[axis] + 1) / stride[axis]);
  // Blocks that the crop removes whole are not computed, as far as padding can leave them out.
  const firstBlock = Math.min(Math.floor(crop[axis] / stride[axis]), taps - 1);
  const lastBlock = Math.max(Math.floor((crop[axis] + to - 1) / stride[axis]), from - 1);
  return {
    taps,
    before: taps - 1 - firstBlock,
    after: lastBlock - (from - 1),
    outputs: lastBlock - firstBlock + 1,
    crop: crop[axis] - firstBlock * stride[axis],
  };
}

export function expandTransposedConv(network: Network, layer: TransposedConv): Layer[] {
  const { name, inputs, output, stride, groups } = layer;
  const from = mapShape(network.tensors[inputs[0]].shape);
  const to = mapShape(network.tensors[output].shape);
  const rows = planAxis(layer, 0, from.height, to.height);
  const columns = planAxis(layer, 1, from.width, to.width);
  const phases = elementCount(stride);
  const shape = [1, rows.outputs, columns.outputs, phases * to.channels];
  const [byGroup, byPhase] = [addTensor(network, name, shape), addTensor(network, name, shape)];

  // A convolution keeps each group's outputs together: [group][phase][channel of the group].
  const groupOutputs = to.channels / groups;
  const sources = offsetTable(phases * to.channels, (index) => {
    const [phase, channel] = [Math.floor(index / to.channels), index % to.channels];
    return (Math.floor(channel / groupOutputs) * phases + phase) * groupOutputs + (channel % groupOutputs);
  });
  const kernel: Pair = [rows.taps, columns.taps];
  const padding = { top: rows.before, left: columns.before, bottom: rows.after, right: columns.after };
  const filters = phaseFilters(layer, kernel, from.channels / groups, sources);
  const geometry = { kernel, stride: [1, 1] as Pair, dilation: [1, 1] as Pair, padding, groups };
  return [
    { op: 'conv', ...geometry, filters, limits: UNLIMITED, name, inputs, output: byGroup },
    { op: 'selectChannels', sources, name, inputs: [byGroup], output: byPhase },
    { op: 'depthToSpace', factor: stride, crop: [rows.crop, columns.crop], name, inputs: [byPhase], output },
  ];
}

/** `filterOf[phase * channels + channel]` is where that filter goes. */
function phaseFilters(
  layer: TransposedConv,
  taps: Pair,
  groupInputs: number,
  filterOf: Int32Array,
): FloatFilters {
  const { kernel, stride, dilation, filters } = layer;
  const channels = filters.bias.length;
  const weights = new Float32Array(filterOf.length * elementCount(taps) * groupInputs);
  const place = (axis: number, tap: number): { phase: number; position: number } => ({
    phase: (tap * dilation[axis]) % stride[axis],
    position: taps[axis] - 1 - Math.floor((tap * dilation[axis]) / stride[axis]),
  });
  for (let start = 0, index = 0; start < filters.weights.length; start += groupInputs, index++) {
    const column = place(1, index % kernel[1]);
    const row = place(0, Math.floor(index / kernel[1]) % kernel[0]);
    const channel = Math.floor(index / elementCount(kernel));
    const filter = filterOf[(row.phase * stride[1] + column.phase) * channels + channel];
    const target = ((filter * taps[0] + row.position) * taps[1] + column.position) * groupInputs;
    weights.set(filters.weights.subarray(start, start + groupInputs), target);
  }

  const spread = <T extends Float32Array | Int8Array>(values: T): T => {
    const result = new (values.constructor as new (length: number) => T)(filterOf.length);
    filterOf.forEach((filter, index) => (result[filter] = values[index % channels]));
    return result;
  };
  const grid = filters.grid && {
    scales: spread(filters.grid.scales),
    zeroPoints: spread(filters.grid.zeroPoints),
  };
  return { kind: 'float', weights, bias: spread(filters.bias), grid };
}
