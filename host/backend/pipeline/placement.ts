/** Cuts a graph in three: what the CPU does first, the pipeline, and what the CPU does last. */
import { MAX_PIPELINE_PORTS } from '../../../hw-design/interface/pipeline.js';
import { ZynapseError } from '../../base/errors.js';
import type { Graph, TensorId } from '../../graph/graph.js';
import type { Node } from '../../graph/operators/index.js';
import { isFloat, isWide, mapShape } from '../../graph/shape.js';
import { runsOnCpu } from '../program/cpu/operators.js';
import type { Placement } from '../program/phases.js';
import { hasStage, PIPELINE_OPERATORS } from './operators.js';

/** For a graph that is beyond some limit of a pipeline. */
export function wayOutFor({ nodes }: Graph): string {
  return nodes.some(({ op }) => op === 'spectralConv')
    ? 'The shared engine has no such limit, but it takes only plain convolutions, and no spectral ones.'
    : 'The shared engine has no such limit: use `zynapse compile` or `zynapse run`.';
}

/** A pixel is one item of a stream, and this keeps it within 4,096 bits. */
export const MAX_CHANNELS = 512;

/** A window's corner is a pair of 16-bit numbers. */
const MAX_SIDE = 30_000;

export interface Cut {
  /** Indices into `graph.nodes`. */
  before: number[];
  inside: number[];
  after: number[];
  inputs: TensorId[];
  outputs: TensorId[];
  placements: Placement[];
}

/** A convolution whose one window is its whole input has an FC layer's weights, and runs as one. */
export function isFullyConnected(graph: Graph, node: Node): boolean {
  if (node.op !== 'conv') return node.op === 'fc';
  const { height, width } = mapShape(graph.tensors[node.inputs[0]].shape);
  const isUnpadded = Object.values(node.padding).every((size) => size === 0);
  return isUnpadded && node.groups === 1 && node.kernel[0] === height && node.kernel[1] === width;
}

/** Why the pipeline has no stage for a node, if it has none. */
export function refusalOf(graph: Graph, node: Node): string | undefined {
  const tensors = [...node.inputs, node.output].map((id) => graph.tensors[id]);
  if (tensors.some(isWide)) return 'it works in int16';
  if (!hasStage(node)) return 'a pipeline has no such stage';
  if (tensors.some(isFloat)) return 'it works in float';
  if (PIPELINE_OPERATORS[node.op] === 'values' || isFullyConnected(graph, node)) return undefined;
  for (const { height, width, channels } of tensors.map(({ shape }) => mapShape(shape))) {
    if (channels > MAX_CHANNELS) return `it has ${channels} channels, and a stage takes ${MAX_CHANNELS}`;
    const side = Math.max(height, width);
    if (side > MAX_SIDE) return `its map has a side of ${side}, and a stage takes ${MAX_SIDE}`;
  }
  return undefined;
}

function adviceFor(graph: Graph): string {
  const narrowing = graph.tensors.some(isWide) ? 'A pipeline computes in int8: add --precision int8. ' : '';
  return narrowing + wayOutFor(graph);
}

/** The nodes without a stage that come before all layers with weights or windows, and whatever feeds them. */
function leadingNodes(graph: Graph, refusals: (string | undefined)[]): Set<number> {
  const early = new Set(graph.inputs.map((port) => port.tensor));
  for (const node of graph.nodes) {
    if (runsOnCpu(node) && node.op !== 'fc' && node.inputs.every((id) => early.has(id)))
      early.add(node.output);
  }
  const wanted = new Set<TensorId>();
  const leading = new Set<number>();
  for (const [index, node] of [...graph.nodes.entries()].reverse()) {
    if (!early.has(node.output) || !(refusals[index] || wanted.has(node.output))) continue;
    leading.add(index);
    for (const id of node.inputs) wanted.add(id);
  }
  return leading;
}

export function cutGraph(graph: Graph): Cut {
  const refusals = graph.nodes.map((node) => refusalOf(graph, node));
  const leading = leadingNodes(graph, refusals);
  const cut: Cut = { before: [], inside: [], after: [], inputs: [], outputs: [], placements: [] };
  /** For each tensor that is made after the pipeline, the node that ended the pipeline on its way. */
  const enders = new Map<TensorId, number>();
  const culprits = new Set<number>();

  graph.nodes.forEach((node, index) => {
    const earlierEnder = node.inputs.map((id) => enders.get(id)).find((found) => found !== undefined);
    const ender = earlierEnder ?? (refusals[index] ? index : undefined);
    if (leading.has(index)) {
      cut.before.push(index);
      cut.placements.push({ where: 'cpu', why: refusals[index] ?? 'it comes before the pipeline' });
    } else if (ender === undefined) {
      cut.inside.push(index);
      cut.placements.push({ where: 'fabric', why: 'the pipeline has a stage for it' });
    } else {
      if (!runsOnCpu(node)) culprits.add(refusals[index] ? index : ender);
      enders.set(node.output, ender);
      cut.after.push(index);
      cut.placements.push({ where: 'cpu', why: refusals[index] ?? 'it comes after the pipeline' });
    }
  });
  if (culprits.size > 0) {
    const lines = [...culprits].map((index) => {
      const { name, op } = graph.nodes[index];
      return `  "${name}" (${op}): ${refusals[index]}`;
    });
    throw new ZynapseError(
      `${graph.name}: these layers run neither in a pipeline nor on the CPU at its ends.\n` +
        `${lines.join('\n')}\n${adviceFor(graph)}`,
    );
  }
  return { ...cut, ...portsOf(graph, cut) };
}

function portsOf(graph: Graph, { inside, after }: Cut): Pick<Cut, 'inputs' | 'outputs'> {
  const operandsOf = (nodes: number[]): TensorId[] => nodes.flatMap((index) => graph.nodes[index].inputs);
  const made = new Set(inside.map((index) => graph.nodes[index].output));
  const readOutside = new Set([...graph.outputs.map((port) => port.tensor), ...operandsOf(after)]);
  const inputs = [...new Set(operandsOf(inside))].filter((id) => !made.has(id));
  const outputs = [...made].filter((id) => readOutside.has(id));
  if (outputs.length === 0) {
    throw new ZynapseError(`${graph.name} has no layer that a pipeline could run. ${adviceFor(graph)}`);
  }
  if (inputs.length + outputs.length > MAX_PIPELINE_PORTS) {
    throw new ZynapseError(
      `${graph.name} would give a pipeline ${inputs.length + outputs.length} inputs and outputs, and it can have ` +
        `${MAX_PIPELINE_PORTS}. ${wayOutFor(graph)}`,
    );
  }
  return { inputs, outputs };
}
