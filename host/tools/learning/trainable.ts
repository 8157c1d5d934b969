/** Gives a package a head of plain int8 FC layers on the CPU, and a training program for any layers before those. */
import { LEARNING } from '../../../hw-design/interface/console.js';
import { sizeOfType } from '../../../hw-design/interface/package.js';
import { sourceOf } from '../../backend/program/head.js';
import { compileTrainable } from '../../backend/training/compile.js';
import { deepestTraining, layersWithWeights, type Depth } from '../../backend/training/trained-part.js';
import { UsageError, ZynapseError } from '../../base/errors.js';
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
import { packageGraph, readPackage, type Package } from '../../package/index.js';
import { bytesOf, decodeRecord } from '../../package/records.js';
import { chooseScheduling } from '../../package/scheduling.js';
import { withInt8Results } from './int8-results.js';
import { trainingRecordIn } from './trained-layers.js';

/** How many layers with weights are trained, counted from the last. */
export type Layers = number | 'all';

/** The most that the CPU trains by itself. */
const CPU_LAYERS = 2;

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

/** The refusal that the console gives for more than `layers`. */
function limitOf(graph: Graph, layers: number, deepest: Depth): string {
  if (layers < deepest.layers)
    return `it is prepared for ${layers} layers. Give zynapse sdcard --labelled more --layers.`;
  const reason = deepest.obstacle ?? `it has only ${layersWithWeights(graph).length} with weights`;
  return `${reason}. The most that works is --layers ${deepest.layers}.`;
}

function preparedLayers({ bytes }: Package): number {
  const header = decodeRecord('header', bytes);
  const training = trainingRecordIn(bytesOf(bytes, header.constants), header.head);
  return training ? training.layers.bytes / sizeOfType('trainedLayer') + 1 : 0;
}

/** With the training program, for more layers than the CPU trains by itself. `model` has a head that can learn. */
function forFabric(model: Package, layers: Layers, { notice, progress }: Listeners): Package {
  const { name, platform } = model;
  const graph = packageGraph(model);
  const count = layers === 'all' ? layersWithWeights(graph).length : layers;
  if (count <= preparedLayers(model)) return model;
  const deepest = deepestTraining(graph, platform);
  const refusal = limitOf(graph, count, deepest);
  if (count > deepest.layers) throw new ZynapseError(`${name} cannot learn ${layers} layers: ${refusal}`);
  notice?.(`For learning, ${name} is compiled again with a training program for its last ${count} layers.`);
  return readPackage(compileTrainable(graph, { platform, layers: count, refusal, progress }), name);
}

export function checkLayers(layers: Layers): void {
  if (layers === 'all' || (Number.isInteger(layers) && layers >= 1 && layers <= LEARNING.MAX_LAYERS)) return;
  throw new UsageError(`--layers ${layers} is out of range. Give a whole number from 1 up, or "all".`);
}

/** The package itself, if it will do. */
export function trainablePackage(model: Package, layers: Layers, listeners: Listeners): Package {
  const { notice, progress } = listeners;
  const countIn = (each: Package): number =>
    layers === 'all' ? each.report.layers.filter(({ macs }) => macs > 0).length : layers;
  if (refusalOf(model, Math.max(1, countIn(model))) === undefined) return model;
  if (preparedLayers(model) > 0) return forFabric(model, layers, listeners);

  const scheduling = chooseScheduling({ batch: 1, skipZeros: false }, model);
  const graph = withPlainHead(withInt8Results(packageGraph(model)), layers === 1 ? 1 : CPU_LAYERS);
  const trainable = packageOf(graph, model.platform, { ...scheduling, fc: 'ps', progress });
  const refusal = refusalOf(trainable, 1);
  if (refusal !== undefined) throw new ZynapseError(`${model.name} cannot learn a new head: ${refusal}`);
  const needsFabric = refusalOf(trainable, countIn(trainable)) !== undefined;
  const prepared = needsFabric ? forFabric(trainable, layers, listeners) : trainable;
  if (model.pipeline)
    notice?.('A pipeline has its weights in the bitstream, so the result is for the shared engine.');
  if (!needsFabric)
    notice?.(`For learning, ${model.name} is compiled again with its head as plain FC layers on the CPU.`);
  return prepared;
}
