/** The plain interpreter that defines the right answer. It knows nothing of engines or tiling. */
import { ZynapseError } from '../../base/errors.js';
import type { Progress } from '../../base/progress.js';
import { endsOf, type Graph, type TensorId } from '../graph.js';
import { operatorOf, type Node } from '../operators/index.js';
import type { CarriedStates } from '../operators/operator.js';
import { elementBytes, elementCount, macCount } from '../shape.js';
import { bytesOfValues, newValues, valuesOf } from '../values.js';

/** The stored values of the graph's outputs, from those of its inputs. All are channels last, as their bytes. */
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
  const ends = endsOf(graph, node);
  const output = newValues(ends.output);
  const operands = inputs.map((bytes, index) => valuesOf(bytes, ends.inputs[index]));
  operatorOf(node).run(node, operands, output, ends, carried);
  return bytesOfValues(output);
}

function checkInputs(graph: Graph, inputs: Int8Array[]): void {
  const tensors = graph.inputs.map((port) => graph.tensors[port.tensor]);
  const expected = tensors.map((tensor) => elementCount(tensor.shape) * elementBytes(tensor)).join(', ');
  const given = inputs.map((input) => input.length).join(', ');
  if (given !== expected) {
    throw new ZynapseError(`${graph.name} takes inputs of [${expected}] bytes, but was given [${given}].`);
  }
}
