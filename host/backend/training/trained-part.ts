/** Which nodes take part when a model's last layers are trained, and which of them training cannot pass. */
import { WORD_BYTES } from '../../../hw-design/interface/engines.js';
import type { Platform } from '../../../hw-design/interface/platform.js';
import { TRAINING_BATCH } from '../../../hw-design/interface/training.js';
import type { Graph, TensorId } from '../../graph/graph.js';
import type { Node, NodeOf } from '../../graph/operators/index.js';
import { elementCount, macCount, mapShape, sameShape } from '../../graph/shape.js';
import { WIDE_WORDS } from '../../package/fabric/tensor-layout.js';
import { largestWindowWords } from '../engine/limits.js';
import { fabricRefusal } from '../engine/rules.js';

const PASSABLE_OPS = [
  'conv',
  'fc',
  'table',
  'add',
  'maxPool',
  'averagePool',
  'mean',
  'concat',
  'reshape',
] as const;

export type PassableNode = NodeOf<(typeof PASSABLE_OPS)[number]>;
export type TrainedNode = NodeOf<'conv' | 'fc'>;

/** A max pooling tells its window's pixels apart in the low bits of a 16-bit value. */
export const MOST_POOLED_PIXELS = 64;

export interface TrainedPart {
  /** The index of the last FC layer, which the CPU trains. */
  head: number;
  /** The trained layers before it and all nodes that depend on them, as indices in running order. */
  nodes: number[];
  /** What those read from the rest of the graph. */
  inputs: TensorId[];
}

/** The layers that `--layers` counts, as indices. */
export function layersWithWeights(graph: Graph): number[] {
  return [...graph.nodes.keys()].filter((index) => macCount(graph, graph.nodes[index]) > 0);
}

export function hasWeights(node: Node): node is TrainedNode {
  return node.op === 'conv' || node.op === 'fc';
}

export function isDepthwise(node: TrainedNode): boolean {
  return node.op === 'conv' && node.groups > 1;
}

export function readersOf({ nodes }: Graph, tensor: TensorId): Node[] {
  return nodes.filter(({ inputs }) => inputs.includes(tensor));
}

/** `layers` counts the head. */
export function trainedPart(graph: Graph, layers: number): TrainedPart {
  const trained = layersWithWeights(graph).slice(-layers);
  const head = trained.at(-1)!;
  const changed = new Set<TensorId>();
  const nodes = [...Array(head).keys()].filter((index) => {
    const { inputs, output } = graph.nodes[index];
    if (trained.includes(index) || inputs.some((id) => changed.has(id))) changed.add(output);
    return changed.has(output);
  });
  const inputs = nodes.flatMap((index) => graph.nodes[index].inputs).filter((id) => !changed.has(id));
  return { head, nodes, inputs: [...new Set(inputs)] };
}

/** An FC layer reads any shape alike. */
export function isReadFlat(graph: Graph, tensor: TensorId): boolean {
  return readersOf(graph, tensor).every(
    (reader) => reader.op === 'fc' || (reader.op === 'reshape' && isReadFlat(graph, reader.output)),
  );
}

function isPassable(node: Node): node is PassableNode {
  return (PASSABLE_OPS as readonly string[]).includes(node.op);
}

function obstacleIn(graph: Graph, node: Node, platform: Platform): string | undefined {
  if ([...node.inputs, node.output].some((id) => graph.tensors[id].type !== undefined))
    return 'it has more than 8 bits, which --precision int8 would change';
  if (!isPassable(node)) return 'there is no error pass for that operator';

  const [input, output] = [node.inputs[0], node.output].map((id) => mapShape(graph.tensors[id].shape));
  if (node.op === 'reshape') {
    const keepsMap = sameShape(Object.values(input), Object.values(output));
    return keepsMap || isReadFlat(graph, node.output) ? undefined : 'it gives a map another shape';
  }
  if (node.op === 'conv' && node.slopes) return 'it has a PReLU';
  if (
    node.op === 'conv' &&
    node.groups > 1 &&
    (node.groups < input.channels || node.groups < output.channels)
  )
    return 'it has groups, and is not plainly depthwise';
  if (node.op === 'concat') {
    const channels = node.inputs.slice(0, -1).map((id) => mapShape(graph.tensors[id].shape).channels);
    if (channels.some((count) => count % WORD_BYTES !== 0))
      return `its inputs' channels are no multiples of ${WORD_BYTES}`;
  }
  if (node.op === 'maxPool') {
    const pixels = elementCount(node.kernel);
    if (pixels > MOST_POOLED_PIXELS) return `its window has over ${MOST_POOLED_PIXELS} pixels`;
    if (pixels * TRAINING_BATCH * WIDE_WORDS > largestWindowWords(platform.engine))
      return 'a batch of its windows does not fit the activation buffer';
  }
  return fabricRefusal(graph, node, platform);
}

export interface Depth {
  /** The most layers that can be trained, the head included. */
  layers: number;
  /** What keeps one more from being trained, unless those are all. */
  obstacle?: string;
}

export function deepestTraining(graph: Graph, platform: Platform): Depth {
  const all = layersWithWeights(graph).length;
  const passed = new Set<number>();
  for (let layers = 2; layers <= all; layers++) {
    for (const index of trainedPart(graph, layers).nodes.toReversed()) {
      const node = graph.nodes[index];
      const reason = passed.has(index) ? undefined : obstacleIn(graph, node, platform);
      if (reason !== undefined)
        return {
          layers: layers - 1,
          obstacle: `training cannot pass "${node.name}" (${node.op}): ${reason}`,
        };
      passed.add(index);
    }
  }
  return { layers: all };
}
