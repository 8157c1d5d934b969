/** The pipeline before it has any parallelism: layers, and the flows of pixels between them. */
import { PIPELINE_WORD_BYTES } from '../../../hw-design/interface/pipeline.js';
import type { Graph, TensorId } from '../../graph/graph.js';
import { elementCount, mapShape, type MapShape } from '../../graph/shape.js';
import type { StageNode } from './operators.js';
import { isFullyConnected, MAX_CHANNELS, type Cut } from './placement.js';
import { copySweep, windowSweep, type Sweep } from './sweep.js';

/** A tensor's row-major values, cut into pixels. */
export interface Flow {
  pixels: number;
  channels: number;
  /** The pixels that are sent, in turn. order.ts fills it. */
  order: number[];
}

/** What one output pixel depends on: the same pixel of each input, a window, all pixels, or all of them in turn. */
export const REACH = {
  read: 'run',
  write: 'run',
  regroup: 'run',
  fc: 'all',
  mean: 'all',
  // An output depends on every pixel of the tiles near it, and those cover the map.
  spectral: 'all',
  conv: 'window',
  depthwise: 'window',
  maxPool: 'window',
  averagePool: 'window',
  copy: 'window',
  add: 'pixel',
  table: 'pixel',
  concat: 'pixel',
  select: 'pixel',
  fork: 'pixel',
} as const;

export type LayerKind = keyof typeof REACH;

export interface PipelineLayer {
  kind: LayerKind;
  inputs: Flow[];
  outputs: Flow[];
  /** Index into `graph.nodes`. Absent for what only moves values. */
  node?: number;
  sweep?: Sweep;
  /** For `read` and `write`: among the pipeline's inputs and then its outputs. */
  port?: number;
}

export function newFlow(pixels: number, channels: number): Flow {
  return { pixels, channels, order: [] };
}

/** The last axis, or if that is too long for a stream, the largest equal parts of it that are not. */
function streamChannels(shape: number[]): number {
  const { channels } = mapShape(shape);
  let part = Math.min(channels, MAX_CHANNELS);
  while (channels % part !== 0) part--;
  return part;
}

class LayerList {
  readonly layers: PipelineLayer[] = [];
  /** Each tensor in every size of pixel that it has so far, the original first. */
  private readonly flows = new Map<TensorId, Flow[]>();

  constructor(private readonly graph: Graph) {}

  read(tensor: TensorId, port: number): void {
    this.flows.set(tensor, [this.add({ kind: 'read', inputs: [], port }, tensor, PIPELINE_WORD_BYTES)]);
  }

  write(tensor: TensorId, port: number): void {
    this.layers.push({
      kind: 'write',
      inputs: [this.flowOf(tensor, PIPELINE_WORD_BYTES)],
      outputs: [],
      port,
    });
  }

  lower(index: number): void {
    const node = this.graph.nodes[index] as StageNode;
    const isAlias = node.op === 'reshape' || (node.op === 'concat' && node.inputs.length === 1);
    this.flows.set(node.output, isAlias ? this.flows.get(node.inputs[0])! : [this.compute(node, index)]);
  }

  private compute(node: Exclude<StageNode, { op: 'reshape' }>, index: number): Flow {
    if (node.op === 'fc' || isFullyConnected(this.graph, node)) {
      return this.add({ kind: 'fc', inputs: [this.anyFlowOf(node.inputs[0])], node: index }, node.output);
    }
    const inputs = node.inputs.map((id) => this.flowOf(id));
    const [from, to] = [node.inputs[0], node.output].map((id) => this.mapOf(id));
    const add = (kind: LayerKind, sweep?: Sweep): Flow =>
      this.add({ kind, inputs, node: index, sweep }, node.output);
    switch (node.op) {
      case 'conv': {
        const isDepthwise = node.groups === from.channels && node.groups === to.channels;
        return add(isDepthwise ? 'depthwise' : 'conv', windowSweep(from, to, node, node.dilation));
      }
      case 'spectralConv':
        return add('spectral');
      case 'maxPool':
      case 'averagePool':
        return add(node.op, windowSweep(from, to, node));
      case 'upsample':
        return add('copy', copySweep(from, node.factor));
      case 'selectChannels':
        return add('select');
      case 'add':
      case 'table':
      case 'mean':
        return add(node.op);
      case 'concat':
        return inputs.reduce((joined, next) => {
          const output = newFlow(joined.pixels, joined.channels + next.channels);
          this.layers.push({ kind: 'concat', inputs: [joined, next], outputs: [output], node: index });
          return output;
        });
    }
  }

  private add(
    layer: Omit<PipelineLayer, 'outputs'>,
    tensor: TensorId,
    channels = this.channelsOf(tensor),
  ): Flow {
    const output = newFlow(Math.ceil(this.sizeOf(tensor) / channels), channels);
    this.layers.push({ ...layer, outputs: [output] });
    return output;
  }

  private flowOf(tensor: TensorId, channels = this.channelsOf(tensor)): Flow {
    const flows = this.flows.get(tensor)!;
    const found = flows.find((flow) => flow.channels === channels);
    if (found) return found;
    const regrouped = this.add({ kind: 'regroup', inputs: [flows[0]] }, tensor, channels);
    flows.push(regrouped);
    return regrouped;
  }

  /** An FC layer takes pixels of any size, but not the filling after the last word of an input. */
  private anyFlowOf(tensor: TensorId): Flow {
    const [original] = this.flows.get(tensor)!;
    return original.pixels * original.channels === this.sizeOf(tensor) ? original : this.flowOf(tensor);
  }

  private mapOf(tensor: TensorId): MapShape {
    return mapShape(this.graph.tensors[tensor].shape);
  }

  private sizeOf(tensor: TensorId): number {
    return elementCount(this.graph.tensors[tensor].shape);
  }

  private channelsOf(tensor: TensorId): number {
    return streamChannels(this.graph.tensors[tensor].shape);
  }
}

/** In an order in which they can run. */
export function lowerToLayers(graph: Graph, { inputs, inside, outputs }: Cut): PipelineLayer[] {
  const list = new LayerList(graph);
  inputs.forEach((tensor, port) => list.read(tensor, port));
  for (const index of inside) list.lower(index);
  outputs.forEach((tensor, index) => list.write(tensor, inputs.length + index));
  return list.layers;
}
