/** The plain interpreter that defines the right answer. It knows nothing of engines or tiling. */
import { ZynapseError } from '../../base/errors.js';
import type { Progress } from '../../base/progress.js';
import { bytesOfFloats, floatsOf } from '../float-bytes.js';
import type { Graph, Node, TensorId } from '../graph.js';
import { ownsState } from '../lstm.js';
import { quantise } from '../quantisation.js';
import { elementCount, isFloat, macCount, mapShape } from '../shape.js';
import { runAdd } from './add.js';
import { runFloatOperator, type FloatOperator } from './float/operators.js';
import { initialState, runLstm, type LstmState } from './lstm.js';
import { concatenate, depthToSpace, rearrange, selectChannels, upsample } from './movement.js';
import { runMean, runPool } from './pool.js';
import { runScaleChannels } from './scale-channels.js';
import { runSoftmax } from './softmax.js';
import { runConv, runFc } from './weighted.js';

export { addValues } from './add.js';
export { divideTiesAway, multiplyRounded, rescaleTiesAway, rescaleTiesUp } from './rounding.js';

/** Give the same one to several runs, and each goes on from where the one before ended. */
export type CarriedStates = Map<Node, LstmState>;

/** The stored values of the graph's outputs, from those of its inputs. All are channels last, and a float is its bytes. */
export function runReference(
  graph: Graph,
  inputs: Int8Array[],
  progress?: Progress,
  carried?: CarriedStates,
): Int8Array[] {
  const values = traceReference(graph, inputs, progress, carried);
  return graph.outputs.map((port) => values.get(port.tensor)!);
}

/** The stored values of every tensor. */
export function traceReference(
  graph: Graph,
  inputs: Int8Array[],
  progress?: Progress,
  carried?: CarriedStates,
): Map<TensorId, Int8Array> {
  checkInputs(graph, inputs);
  const values = new Map<TensorId, Int8Array>(
    graph.inputs.map((port, index) => [port.tensor, inputs[index]]),
  );
  const workOf = (node: Node): number => macCount(graph, node) + 1;
  const totalWork = graph.nodes.reduce((sum, node) => sum + workOf(node), 0);
  let workDone = 0;
  for (const node of graph.nodes) {
    const operands = node.inputs.map((id) => values.get(id)!);
    values.set(node.output, runNode(graph, node, operands, carried));
    workDone += workOf(node);
    progress?.('Running the reference', workDone, totalWork);
  }
  return values;
}

export function runNode(graph: Graph, node: Node, inputs: Int8Array[], carried?: CarriedStates): Int8Array {
  const [input] = inputs;
  const output = graph.tensors[node.output];
  if (node.op === 'dequantise')
    return bytesOfFloats(Float32Array.from(input, (stored) => node.table[stored + 128]));
  if (node.op === 'formula' || node.op === 'reduce' || node.op === 'blend' || isFloat(output)) {
    const inputShape = graph.tensors[node.inputs[0]]?.shape ?? [];
    return bytesOfFloats(
      runFloatOperator(node as FloatOperator, inputs.map(floatsOf), inputShape, output.shape),
    );
  }

  const inputMap = mapShape(graph.tensors[node.inputs[0]].shape);
  const newOutput = (): Int8Array => new Int8Array(elementCount(output.shape));
  switch (node.op) {
    case 'conv':
      return runConv(graph, node, input);
    case 'fc':
      return runFc(graph, node, input);
    case 'lstm': {
      const state = carried?.get(node) ?? initialState(node, inputs);
      if (ownsState(node)) carried?.set(node, state);
      return runLstm(graph, node, input, state);
    }
    case 'add':
      return runAdd(graph, node, input, inputs[1]);
    case 'maxPool':
    case 'averagePool':
      return runPool(graph, node, input);
    case 'mean':
      return runMean(graph, node, input);
    case 'table':
      return input.map((stored) => node.table[stored + 128]);
    case 'concat':
      return concatenate(inputs, inputMap.height * inputMap.width, newOutput());
    case 'upsample':
      return upsample(input, inputMap, node.factor, newOutput());
    case 'selectChannels':
      return selectChannels(input, inputMap.channels, node.sources, newOutput());
    case 'depthToSpace':
      return depthToSpace(input, inputMap, node, mapShape(output.shape), newOutput());
    case 'scaleChannels':
      return runScaleChannels(graph, node, input, inputs[1]);
    case 'rearrange':
      return rearrange(input, node.offsets, node.fill, newOutput());
    case 'quantise': {
      const quantisation = { scale: Math.fround(output.scale), zeroPoint: output.zeroPoint };
      return Int8Array.from(floatsOf(input), (real) => quantise(real, quantisation));
    }
    case 'reshape':
      return input.slice();
    case 'softmax':
      return runSoftmax(graph, node, input);
  }
}

function checkInputs(graph: Graph, inputs: Int8Array[]): void {
  const expected = graph.inputs.map((port) => elementCount(graph.tensors[port.tensor].shape)).join(', ');
  const given = inputs.map((input) => input.length).join(', ');
  if (given !== expected) {
    throw new ZynapseError(`${graph.name} takes inputs of [${expected}] values, but was given [${given}].`);
  }
}
