/** The firmware trains only FC layers with plain int8 weights on the CPU. This gives a package such a head. */
import { sourceOf } from '../../backend/program/head.js';
import { ZynapseError } from '../../base/errors.js';
import { packageOf } from '../../compiler/compression.js';
import type { Listeners } from '../../compiler/options.js';
import type { Graph, Weighted } from '../../graph/graph.js';
import type { ConvNode } from '../../graph/operators/conv.js';
import type { FcNode } from '../../graph/operators/fc.js';
import type { Node } from '../../graph/operators/index.js';
import { pruned } from '../../graph/prune.js';
import { sameQuantisation } from '../../graph/quantisation.js';
import { factorOf, toRescale } from '../../graph/rescale.js';
import { mapShape } from '../../graph/shape.js';
import { packageGraph, type Package } from '../../package/index.js';
import { bytesOf, decodeRecord } from '../../package/records.js';
import { chooseScheduling } from '../../package/scheduling.js';
import { withInt8Results } from './int8-results.js';

const ACTIVATION_OPS: readonly Node['op'][] = ['softmax', 'table', 'dequantise'];

/** Why the firmware would not train so many layers, if it would not. */
function refusalOf({ bytes }: Package, layers: number): string | undefined {
  const header = decodeRecord('header', bytes);
  if (header.head.bytes === 0) return 'its package does not describe its head. Compile it again.';
  const constants = bytesOf(bytes, header.constants);
  const { depth, refusal } = decodeRecord('head', constants, header.head.offset);
  return layers > depth ? Buffer.from(bytesOf(constants, refusal)).toString() : undefined;
}

/** MobileNets and their like end in a 1 x 1 convolution of a single pixel. */
function isFcInDisguise(graph: Graph, node: ConvNode): boolean {
  const sides = [node.inputs[0], node.output].flatMap((id) => {
    const { height, width } = mapShape(graph.tensors[id].shape);
    return [height, width];
  });
  return node.groups === 1 && [...sides, ...node.kernel].every((size) => size === 1);
}

function asPlainFc(node: ConvNode | FcNode): FcNode {
  const { name, inputs, output, weights, weightZeroPoints, bias, multipliers, shifts, clamp } = node;
  return { op: 'fc', name, inputs, output, weights, weightZeroPoints, bias, multipliers, shifts, clamp };
}

/** ONNX Runtime's quantiser adds an FC layer's bias in a layer of its own, which has one weight a channel. */
function withBiasLayer(graph: Graph, node: ConvNode): FcNode | undefined {
  const fc = sourceOf(graph, node.inputs[0]);
  const factors = Array.from(node.weights, (weight, row) => weight - node.weightZeroPoints[row]);
  const isOneWeightEach = node.groups === factors.length && factors.every((factor) => factor > 0);
  if (fc?.op !== 'fc' || !isOneWeightEach || fc.bias.length !== factors.length) return undefined;
  const sums = graph.tensors[fc.output];
  const isLinear = fc.clamp.min < sums.zeroPoint && sameQuantisation(sums, graph.tensors[node.inputs[0]]);
  if (!isLinear || fc.multipliers.includes(0)) return undefined;
  const rowFactor = ({ multipliers, shifts }: Weighted, row: number): number =>
    factorOf({ multiplier: multipliers[row], shift: shifts[row] });
  const rescales = factors.map((factor, row) =>
    toRescale(rowFactor(fc, row) * factor * rowFactor(node, row)),
  );
  return {
    ...asPlainFc(fc),
    output: node.output,
    bias: fc.bias.map((bias, row) => bias + Math.round(node.bias[row] / (factors[row] * rowFactor(fc, row)))),
    multipliers: Int32Array.from(rescales, ({ multiplier }) => multiplier),
    shifts: Int8Array.from(rescales, ({ shift }) => shift),
    clamp: node.clamp,
  };
}

function plainFcFor(graph: Graph, node: Node | undefined): FcNode | undefined {
  if (node?.op === 'fc') return asPlainFc(node);
  if (node?.op !== 'conv') return undefined;
  return isFcInDisguise(graph, node) ? asPlainFc(node) : withBiasLayer(graph, node);
}

/** It computes the same bytes, but for the rounding that a layer for the bias had before it. */
function withPlainHead(graph: Graph, layers: number): Graph {
  const nodes = [...graph.nodes];
  let tensor = graph.outputs[0].tensor;
  for (let count = 0; count < layers; count++) {
    let node = sourceOf(graph, tensor);
    if (node && ACTIVATION_OPS.includes(node.op)) node = sourceOf(graph, node.inputs[0]);
    const fc = plainFcFor(graph, node);
    if (!fc) break;
    nodes[nodes.indexOf(node!)] = fc;
    [tensor] = fc.inputs;
  }
  return pruned({ ...graph, nodes });
}

/** The package itself, if it will do. */
export function trainablePackage(model: Package, layers: number, { notice, progress }: Listeners): Package {
  if (refusalOf(model, layers) === undefined) return model;
  const scheduling = chooseScheduling({ batch: 1, skipZeros: false }, model);
  const graph = withPlainHead(withInt8Results(packageGraph(model)), layers);
  const trainable = packageOf(graph, model.platform, { ...scheduling, fc: 'ps', progress });
  const refusal = refusalOf(trainable, layers);
  if (refusal !== undefined) {
    throw new ZynapseError(
      `${model.name} cannot learn ${layers === 1 ? 'a new head' : 'two layers'}: ${refusal}`,
    );
  }
  if (model.pipeline)
    notice?.('A pipeline has its weights in the bitstream, so the result is for the shared engine.');
  notice?.(`For learning, ${model.name} is compiled again with its head as plain FC layers on the CPU.`);
  return trainable;
}
