import { Random } from '../../host/base/random.js';
import type { Graph, PackedBits, Weighted } from '../../host/graph/graph.js';
import { GraphBuilder } from '../compiler/graphs.js';

/** Gives a layer 2^bits values, none of them zero, on top of its zero points. */
export function givePackedWeights(layer: Weighted, bits: PackedBits, random = new Random(bits)): void {
  const values = Array.from({ length: 2 ** bits }, (_, index) => (index % 2 ? 1 : -1) * (122 - 7 * index));
  const perOutput = layer.weights.length / layer.bias.length;
  layer.weights = layer.weights.map(
    (_, index) => random.pick(values) + layer.weightZeroPoints[Math.floor(index / perOutput)],
  );
  layer.weightBits = bits;
}

export function oneFcLayer(inputs: number, outputs: number, bits: PackedBits | 8): Graph {
  const builder = new GraphBuilder(inputs + outputs);
  const graph = builder.finish(builder.fc(builder.input([1, inputs]), outputs));
  if (bits !== 8) givePackedWeights(graph.nodes[0] as Weighted, bits);
  return graph;
}

/** Every form that an FC layer has on the CPU, when it is compiled with `skipZeros`. */
export function everyCpuForm(): Graph {
  const builder = new GraphBuilder();
  const input = builder.input([1, 150]);
  const graph = builder.finish(...[5, 6, 7, 33, 34, 35, 36].map((outputs) => builder.fc(input, outputs)));
  ([4, 2, 1, 4, 2, 1] as const).forEach((bits, index) =>
    givePackedWeights(graph.nodes[index] as Weighted, bits),
  );
  return graph;
}

/** Noise, with about this share of the values at the zero point. */
export function sparseInputs(graph: Graph, share: number, seed = 1): Int8Array[] {
  const random = new Random(seed);
  return graph.inputs.map((port) => {
    const { shape, zeroPoint } = graph.tensors[port.tensor];
    return random.int8Array(shape[1]).map((value) => (random.chance(share) ? zeroPoint : value));
  });
}
