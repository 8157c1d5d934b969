import { demand } from './demands.js';
import { endsOf, type ElementType, type Graph, type Tensor } from './graph.js';
import { operatorOf, OPERATORS, SHARE_QUANTISATION, type Node } from './operators/index.js';
import { sameQuantisation, typeOf } from './quantisation.js';

/** Throws the bare reason why a node is not valid. Its tensors must exist. */
export function checkNode(graph: Graph, node: Node): void {
  demand(Object.hasOwn(OPERATORS, node.op), 'its operator is unknown');
  const operator = operatorOf(node);
  const ends = endsOf(graph, node);
  const { inputs, output } = ends;
  const inputCount =
    typeof operator.inputCount === 'number' ? operator.inputCount : operator.inputCount(node);
  demand(inputs.length === inputCount, `it has ${inputs.length} inputs and needs ${inputCount}`);

  const { types } = operator;
  checkType(output, types.output === 'same' ? types.inputs : types.output);
  for (const input of inputs) {
    checkType(input, types.output === 'same' ? [typeOf(output)] : types.inputs);
    if (SHARE_QUANTISATION.has(node.op)) checkKeepsQuantisation(input, output);
  }
  operator.check(node, ends);
}

function checkType(tensor: Tensor, types: readonly ElementType[]): void {
  demand(types.includes(typeOf(tensor)), `tensor "${tensor.name}" should be ${types.join(' or ')}`);
}

function checkKeepsQuantisation(input: Tensor, output: Tensor): void {
  demand(sameQuantisation(input, output), `"${input.name}" and "${output.name}" differ in quantisation`);
}
