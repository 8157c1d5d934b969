import type { Network } from '../../host/frontend/network/network.js';
import { quantiseNetwork } from '../../host/frontend/quantise/quantise.js';
import { simplify } from '../../host/frontend/simplify/simplify.js';
import { checkGraph } from '../../host/graph/check.js';
import { outputToRaw, tensorToInput } from '../../host/graph/ports.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { largestDifference } from './float-run.js';

export interface LayerError {
  name: string;
  /** The largest difference from the other runtime, in steps of the layer's output. */
  steps: number;
}

/** Runs a piece of a quantised model in the reference interpreter. Values are the file's own. */
export function stepsFrom(piece: Network, inputs: ArrayLike<number>[], expected: ArrayLike<number>): number {
  const graph = quantiseNetwork(simplify(piece), undefined, {});
  checkGraph(graph);
  const stored = graph.inputs.map((port, index) => tensorToInput(graph, port, inputs[index], false));
  return largestDifference(outputToRaw(graph, graph.outputs[0], runReference(graph, stored)[0]), expected);
}
