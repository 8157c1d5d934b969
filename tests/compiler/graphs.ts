/** Small seeded graphs for the tests of the back end, the package and the harness. */
import { compileGraph } from '../../host/backend/engine/compile.js';
import { Random } from '../../host/base/random.js';
import type { Graph, Port, Quantisation, Tensor, TensorId, Weighted } from '../../host/graph/graph.js';
import type { Node } from '../../host/graph/operators/index.js';
import { addRescales, toRescale } from '../../host/graph/rescale.js';
import { elementBytes, elementCount } from '../../host/graph/shape.js';
import { readPackage, type FcPlacement, type Package } from '../../host/package/index.js';
import { BOARDS } from '../../hw-design/interface/boards.js';
import { DOUBLE_CLOCKED, ENGINES } from '../../hw-design/interface/engines.js';
import type { Platform } from '../../hw-design/interface/platform.js';

const FULL_CLAMP = { min: -128, max: 127 };

/** Buffers so small that little graphs need every kind of tiling. */
const CRAMPED_ENGINES = [
  {
    name: 'cramped4',
    pixels: 4,
    outputPixels: 2,
    activationKiB: 8,
    weightKiB: 8,
    readPorts: 3,
    vectorUnit: true,
  },
  { name: 'cramped3', pixels: 3, outputPixels: 1, activationKiB: 5, weightKiB: 5, readPorts: 1 },
  // Each bank of its activation buffers is two RAMs deep.
  {
    name: 'twins2',
    pixels: 2,
    outputPixels: 1,
    activationKiB: 144,
    weightKiB: 8,
    readPorts: 2,
    twins: true,
    weightExpanders: false,
  },
  // Between them, these have each option of the double-clocked engines on and off.
  {
    ...{ name: 'paired4', pixels: 4, outputPixels: 2, activationKiB: 8, weightKiB: 24, readPorts: 2 },
    ...{ ...DOUBLE_CLOCKED, planePairs: true, sharedTables: true },
  },
  {
    name: 'doubled3',
    pixels: 3,
    outputPixels: 1,
    activationKiB: 8,
    weightKiB: 8,
    readPorts: 2,
    ...DOUBLE_CLOCKED,
  },
  // Between them, these have the LUT lanes, the shifters, zero skipping, and compression for both widths of port.
  {
    ...{ name: 'hybrid2', pixels: 2, outputPixels: 1, activationKiB: 26, weightKiB: 576, readPorts: 2 },
    ...{ ...DOUBLE_CLOCKED, planePairs: true, lutLanes: true, activationCompression: true, gateUnit: false },
  },
  {
    ...{ name: 'sparse1', pixels: 1, outputPixels: 1, activationKiB: 8, weightKiB: 64, readPorts: 2 },
    ...{ multipliers: false, zeroGating: false, gateUnit: false },
    ...{ thirdTap: true, zeroSkipping: true, activationCompression: true },
  },
];

export function platformOf(engineName = 'e256', boardName = 'zcu102'): Platform {
  const board = BOARDS.find(({ name }) => name === boardName)!;
  const engine = [...ENGINES, ...CRAMPED_ENGINES].find(({ name }) => name === engineName)!;
  return { board, engine, clockMHz: board.clockMHz };
}

export function compiled(graph: Graph, fc: FcPlacement = 'ps', platform = platformOf()): Package {
  return readPackage(compileGraph(graph, { platform, fc }), 'test.zyn');
}

export function randomInputs(graph: Graph, seed: number): Int8Array[] {
  const random = new Random(seed);
  return graph.inputs.map((port) =>
    random.int8Array(elementCount(port.shape) * elementBytes(graph.tensors[port.tensor])),
  );
}

export class GraphBuilder {
  private readonly tensors: Tensor[] = [];
  private readonly nodes: Node[] = [];
  private readonly inputs: TensorId[] = [];
  private readonly random: Random;

  constructor(seed = 1) {
    this.random = new Random(seed);
  }

  input(shape: number[]): TensorId {
    this.inputs.push(this.tensor(shape));
    return this.inputs.at(-1)!;
  }

  /** 3 x 3, keeping height and width. `like` gives the output another tensor's quantisation. */
  conv(input: TensorId, channels: number, like?: TensorId): TensorId {
    const [, height, width, inputChannels] = this.tensors[input].shape;
    const output = this.tensor(
      [1, height, width, channels],
      like === undefined ? undefined : this.tensors[like],
    );
    return this.node({
      op: 'conv',
      name: `conv${this.nodes.length}`,
      inputs: [input],
      output,
      kernel: [3, 3],
      stride: [1, 1],
      dilation: [1, 1],
      groups: 1,
      padding: { top: 1, left: 1, bottom: 1, right: 1 },
      ...this.weighted(channels, 9 * inputChannels),
    });
  }

  fc(input: TensorId, features: number): TensorId {
    const weighted = this.weighted(features, elementCount(this.tensors[input].shape));
    const output = this.tensor([1, features]);
    return this.node({ op: 'fc', name: `fc${this.nodes.length}`, inputs: [input], output, ...weighted });
  }

  /** A tiny `outputScale` makes one that the fabric refuses. */
  add(first: TensorId, second: TensorId, outputScale = 0.1): TensorId {
    const output = this.tensor(this.tensors[first].shape, { scale: outputScale, zeroPoint: 3 });
    const rescales = addRescales(this.tensors[first], this.tensors[second], this.tensors[output]);
    const name = `add${this.nodes.length}`;
    return this.node({ op: 'add', name, inputs: [first, second], output, clamp: FULL_CLAMP, ...rescales });
  }

  concat(inputs: TensorId[]): TensorId {
    const first = this.tensors[inputs[0]];
    const channels = inputs.reduce((sum, id) => sum + this.tensors[id].shape.at(-1)!, 0);
    const output = this.tensor(first.shape.with(-1, channels), first);
    return this.node({ op: 'concat', name: `concat${this.nodes.length}`, inputs, output });
  }

  reshape(input: TensorId, shape: number[]): TensorId {
    const output = this.tensor(shape, this.tensors[input]);
    return this.node({ op: 'reshape', name: `reshape${this.nodes.length}`, inputs: [input], output });
  }

  softmax(input: TensorId): TensorId {
    const output = this.tensor(this.tensors[input].shape, { scale: 1 / 256, zeroPoint: -128 });
    return this.node({
      op: 'softmax',
      name: `softmax${this.nodes.length}`,
      inputs: [input],
      output,
      beta: 1,
    });
  }

  finish(...outputs: TensorId[]): Graph {
    const portOf = (tensor: TensorId): Port => {
      const { name, shape } = this.tensors[tensor];
      return { name, tensor, shape, elementType: 'int8', channelsFirst: false };
    };
    const { tensors, nodes } = this;
    return { name: 'test', tensors, nodes, inputs: this.inputs.map(portOf), outputs: outputs.map(portOf) };
  }

  private tensor(shape: number[], quantisation?: Quantisation): TensorId {
    const scale = quantisation?.scale ?? 0.03 + 0.04 * this.random.fraction();
    const zeroPoint = quantisation?.zeroPoint ?? this.random.integer(-20, 20);
    return this.tensors.push({ name: `t${this.tensors.length}`, shape, scale, zeroPoint }) - 1;
  }

  private node(node: Node): TensorId {
    this.nodes.push(node);
    return node.output;
  }

  /** With zero points and weights of -128, scaled so that most outputs neither vanish nor saturate. */
  private weighted(channels: number, weightsPerChannel: number): Weighted {
    const { random } = this;
    const rescales = Array.from({ length: channels }, () =>
      toRescale((0.5 + random.fraction()) / (100 * Math.sqrt(weightsPerChannel))),
    );
    return {
      weights: random.int8Array(channels * weightsPerChannel).with(0, -128),
      weightZeroPoints: random.int8Array(channels, -5, 5),
      bias: Int32Array.from(rescales, () => random.integer(-2000, 2000)),
      multipliers: Int32Array.from(rescales, ({ multiplier }) => multiplier),
      shifts: Int8Array.from(rescales, ({ shift }) => shift),
      clamp: { min: -120, max: 125 },
    };
  }
}

/** An image classifier with a residual block. */
export function smallClassifier(seed = 1): Graph {
  const builder = new GraphBuilder(seed);
  const stem = builder.conv(builder.input([1, 6, 5, 3]), 20);
  const block = builder.add(stem, builder.conv(stem, 20));
  return builder.finish(builder.softmax(builder.fc(block, 10)));
}

/** Goes from the fabric to the CPU and back, and has results from both. */
export function alternating(seed = 1): Graph {
  const builder = new GraphBuilder(seed);
  const first = builder.conv(builder.input([1, 4, 6, 5]), 18);
  const second = builder.conv(builder.reshape(first, [1, 3, 4, 36]), 7);
  return builder.finish(second, builder.fc(second, 9));
}
