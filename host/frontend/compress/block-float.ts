/** The tensors' half of block floating point. The encoder gives the filters their scales. */
import type { Clamp, Graph, Node, Quantisation, Rescale, Tensor, TensorId } from '../../graph/graph.js';
import { dequantise, FULL_RANGE, quantise } from '../../graph/quantisation.js';
import { addRescales, factorOf, toRescale } from '../../graph/rescale.js';
import { SHARE_QUANTISATION } from '../quantise/scales.js';

/** Those whose stored values a caller sees or gives, or whose scale an operator sets. */
function fixedTensors({ nodes, inputs, outputs }: Graph): Set<TensorId> {
  const ports = [...inputs, ...outputs.filter((port) => port.elementType !== 'float32')];
  const fixed = new Set(ports.map((port) => port.tensor));
  for (const node of nodes) {
    if (node.op === 'softmax' || node.op === 'lstm') fixed.add(node.output);
    if (node.op === 'lstm') node.inputs.forEach((id) => fixed.add(id));
  }
  const sharing: ReadonlySet<string> = SHARE_QUANTISATION;
  const groups = nodes.filter(({ op }) => sharing.has(op)).map((node) => [...node.inputs, node.output]);
  for (let count = 0; count < fixed.size;) {
    count = fixed.size;
    for (const group of groups) {
      if (group.some((id) => fixed.has(id))) group.forEach((id) => fixed.add(id));
    }
  }
  return fixed;
}

/** Raises each scale to a power of two. Zero points stay, so no value that fitted is clipped. */
export function withPowerOfTwoTensors(graph: Graph): Graph {
  const fixed = fixedTensors(graph);
  const tensors = graph.tensors.map((tensor, id): Tensor => {
    const scale = 2 ** Math.ceil(Math.log2(tensor.scale));
    return fixed.has(id) || scale === tensor.scale ? tensor : { ...tensor, scale };
  });
  return { ...graph, tensors, nodes: graph.nodes.map((node) => rescaled(node, graph.tensors, tensors)) };
}

function requantise(stored: number, from: Quantisation, to: Quantisation): number {
  return quantise(dequantise(stored, from), to);
}

function rescaled(node: Node, before: Tensor[], after: Tensor[]): Node {
  if ([...node.inputs, node.output].every((id) => before[id] === after[id])) return node;
  const growthOf = (id: TensorId): number => after[id].scale / before[id].scale;
  const outputGrowth = growthOf(node.output);
  const gain = node.inputs.reduce((product, id) => product * growthOf(id), 1) / outputGrowth;
  const scaled = (rescale: Rescale): Rescale => toRescale(gain * factorOf(rescale));
  const toOutput = (stored: number): number => requantise(stored, before[node.output], after[node.output]);
  // The top of the old range may stand for a ReLU6, so it stays a limit.
  const clampOf = ({ min, max }: Clamp): Clamp => ({ min: toOutput(min), max: toOutput(max) });
  const oldIndex = (index: number): number =>
    requantise(index + FULL_RANGE.min, after[node.inputs[0]], before[node.inputs[0]]) - FULL_RANGE.min;

  switch (node.op) {
    case 'conv':
    case 'fc': {
      const rescales = Array.from(node.multipliers, (multiplier, filter) =>
        scaled({ multiplier, shift: node.shifts[filter] }),
      );
      return {
        ...node,
        bias: node.bias.map((value) => Math.round(value / growthOf(node.inputs[0]))),
        multipliers: Int32Array.from(rescales, ({ multiplier }) => multiplier),
        shifts: Int8Array.from(rescales, ({ shift }) => shift),
        clamp: clampOf(node.clamp),
      };
    }
    case 'add': {
      const [first, second] = node.inputs.map((id) => after[id]);
      return { ...node, ...addRescales(first, second, after[node.output]), clamp: clampOf(node.clamp) };
    }
    case 'mean':
    case 'scaleChannels':
      return { ...node, rescale: scaled(node.rescale), clamp: clampOf(node.clamp) };
    case 'maxPool':
    case 'averagePool': {
      // Their inputs keep to the old range, and a clamp that does nothing lets the fabric fuse them.
      const isOpen = node.clamp.min === FULL_RANGE.min && node.clamp.max === FULL_RANGE.max;
      return isOpen ? node : { ...node, clamp: clampOf(node.clamp) };
    }
    case 'table':
      return { ...node, table: node.table.map((_, index) => toOutput(node.table[oldIndex(index)])) };
    case 'dequantise':
      return { ...node, table: node.table.map((_, index) => node.table[oldIndex(index)]) };
    case 'rearrange':
      return { ...node, fill: toOutput(node.fill) };
    case 'concat':
    case 'upsample':
    case 'selectChannels':
    case 'depthToSpace':
    case 'reshape':
    case 'softmax':
    case 'quantise':
    case 'lstm':
    case 'formula':
    case 'reduce':
    case 'blend':
      return node;
  }
}
