/** The forward pass over a batch. It gives the bytes that inference does, and leaves what the other passes need. */
import type { Pair, TensorId } from '../../graph/graph.js';
import type { MeanNode } from '../../graph/operators/mean.js';
import { mapShape } from '../../graph/shape.js';
import { wordsFor } from '../../package/fabric/tensor-layout.js';
import type { KernelShape } from '../../package/fabric/weight-layout.js';
import { axis, type EngineLayer, type View } from '../engine/layer.js';
import { withOutputStage } from '../engine/lower/output-stage.js';
import { rescaling } from '../engine/lower/parameters.js';
import { averagePoolSums, maxPoolSums } from '../engine/lower/unweighted.js';
import type { Sums } from '../engine/lower/weighted.js';
import { batchView, sampleShape, windowAxes } from './batch.js';
import { planesOf, type TrainingContext } from './context.js';
import { planInput, unfolded, type BatchInput } from './inputs.js';
import { winnerLayers } from './max-pool.js';
import type { FilterPlaces } from './places.js';
import { hasWeights, isDepthwise, type PassableNode, type TrainedNode } from './trained-part.js';

export interface ForwardPass {
  layers: EngineLayer[];
  inputs: Map<TensorId, BatchInput>;
  /** By the index of a node with weights. */
  filters: Map<number, FilterPlaces>;
  /** By the index of a max pooling: which pixel of each window was the largest. */
  winners: Map<number, View>;
}

/** An FC layer's kernel covers the map that its input was before any reshape. */
export function kernelOf(node: TrainedNode, { values }: TrainingContext): KernelShape {
  const input = sampleShape(values.get(node.inputs[0])!);
  return {
    outputs: node.bias.length,
    inputs: input.channels,
    groups: isDepthwise(node) ? input.channels : 1,
    kernel: windowAxes(input, node).map(({ kernel }) => kernel) as Pair,
  };
}

export function lowerForward(context: TrainingContext): ForwardPass {
  const { part, values } = context;
  const pass: ForwardPass = { layers: [], inputs: new Map(), filters: new Map(), winners: new Map() };
  for (const id of part.inputs) {
    const input = planInput(id, context);
    pass.inputs.set(id, input);
    values.set(id, input.isFolded ? batchView(input.shape) : input.view);
  }
  for (const index of part.nodes) {
    const node = context.nodeAt(index);
    const isAlias = node.op === 'reshape';
    values.set(node.output, isAlias ? values.get(node.inputs[0])! : viewOf(node.output, context));
    if (!isAlias) pass.layers.push(...layersOf(node, index, pass, context));
  }
  return pass;
}

function viewOf(tensor: TensorId, { graph }: TrainingContext): View {
  return batchView(mapShape(graph.tensors[tensor].shape));
}

function layersOf(
  node: Exclude<PassableNode, { op: 'reshape' }>,
  index: number,
  pass: ForwardPass,
  context: TrainingContext,
): EngineLayer[] {
  const { values, engineContext } = context;
  const ends = { nodes: [index], input: values.get(node.inputs[0])!, output: values.get(node.output)! };
  const batched = ({ parts, ...settings }: Sums): EngineLayer => ({
    ...ends,
    ...context.sums(ends.input, parts, settings),
  });
  if (hasWeights(node)) return [{ ...ends, ...weightedSums(node, index, pass, context) }];

  switch (node.op) {
    case 'table':
    case 'add': {
      const fused = node.op === 'add' ? { add: node } : { table: node };
      const unit = { head: node, ...fused, nodes: [index], output: node.output, addOperand: 0 };
      return [withOutputStage({ ...ends, ...context.copy(ends.input) }, unit, values, engineContext)];
    }
    case 'averagePool':
      return [batched(averagePoolSums(node, engineContext))];
    case 'mean':
      return [{ ...ends, ...meanSums(node, ends.input, context) }];
    case 'maxPool': {
      const pooling = batched(maxPoolSums(node, engineContext)[0]);
      const winners = winnerLayers(node, pooling, context);
      pass.winners.set(index, winners.at(-1)!.output);
      return [pooling, ...winners];
    }
    case 'concat':
      return slicesOf(node.inputs, ends.output, context).map((output, position) => {
        const input = values.get(node.inputs[position])!;
        return { ...ends, ...context.copy(input), input, output };
      });
  }
}

/** The planes that each input of a concat has in its result. */
export function slicesOf(inputs: TensorId[], joined: View, { graph }: TrainingContext): View[] {
  let next = joined.firstPlane;
  return inputs.map((id) => {
    const planes = wordsFor(mapShape(graph.tensors[id].shape).channels);
    next += planes;
    return { storage: joined.storage, firstPlane: next - planes, planes };
  });
}

function meanSums(node: MeanNode, input: View, context: TrainingContext): Sums {
  const [from, to] = [node.inputs[0], node.output].map((id) => context.graph.tensors[id].zeroPoint);
  const { height, width } = sampleShape(input);
  const parameters = rescaling(node.rescale, -height * width * from);
  const filter = context.engineContext.packer.unit(planesOf(input), width, false, parameters);
  const part = { y: axis(1, { kernel: height }), x: axis(1, { kernel: width }), filter };
  return context.sums(input, [part], { zeroPoint: to, clamp: node.clamp });
}

function weightedSums(
  node: TrainedNode,
  index: number,
  pass: ForwardPass,
  context: TrainingContext,
): Sums & { input: View } {
  const { tensors } = context.graph;
  const whole = context.values.get(node.inputs[0])!;
  const { height, width } = mapShape(tensors[node.output].shape);
  const [y, columns] = windowAxes(sampleShape(whole), node).map(
    ({ kernel, stride, dilation, padding }, along) =>
      axis([height, width][along], { start: -padding, stride, kernel, dilation }),
  );
  const kernel = kernelOf(node, context);
  const given = pass.inputs.get(node.inputs[0]);
  const folded = given?.isFolded ? given.view : undefined;
  const [input, x] = folded ? [folded, axis(width)] : [whole, columns];
  const shape: KernelShape = folded
    ? { ...kernel, inputs: folded.storage.shape.channels, kernel: [y.kernel, 1] }
    : kernel;
  const { filter, places } = context.trainedFilter(shape, y, x, input);
  pass.filters.set(index, folded ? unfolded(places, kernel) : places);
  const sums = context.sums(input, [{ y, x, filter }], {
    padValue: tensors[node.inputs[0]].zeroPoint,
    zeroPoint: tensors[node.output].zeroPoint,
    clamp: node.clamp,
  });
  return { ...sums, input };
}
