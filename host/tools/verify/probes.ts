/** Variants of a graph whose outputs show its inner tensors, so that any target can return them. */
import type { Graph, Port, TensorId } from '../../graph/graph.js';
import { typeOf } from '../../graph/quantisation.js';

function withOutputs(graph: Graph, nodes: Graph['nodes'], tensors: TensorId[]): Graph {
  const outputs = tensors.map((id): Port => {
    const { name, shape } = graph.tensors[id];
    return { name, tensor: id, elementType: typeOf(graph.tensors[id]), shape, channelsFirst: false };
  });
  return { ...graph, nodes, outputs, labels: undefined };
}

/** Every layer's result is an output. None can then be fused, or stay on chip. */
export function everyLayer(graph: Graph): Graph {
  return withOutputs(
    graph,
    graph.nodes,
    graph.nodes.map((node) => node.output),
  );
}

/** The first layers only. Their outputs are just what the rest would read, so they are fused as in the whole. */
export function firstLayers(graph: Graph, count: number): Graph {
  const nodes = graph.nodes.slice(0, count);
  const needed = new Set([
    ...graph.nodes.slice(count).flatMap((node) => node.inputs),
    ...graph.outputs.map((port) => port.tensor),
    nodes[count - 1].output,
  ]);
  return withOutputs(
    graph,
    nodes,
    nodes.map((node) => node.output).filter((id) => needed.has(id)),
  );
}
