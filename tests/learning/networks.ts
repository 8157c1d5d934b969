/** Small seeded float networks, each with one batch of samples, for training on the fabric. */
import { Random } from '../../host/base/random.js';
import type { ModelOptions } from '../../host/compiler/options.js';
import { elementCount } from '../../host/graph/shape.js';
import { quantise } from '../../host/graph/quantisation.js';
import { encodeNpy } from '../../host/io/npy.js';
import type { Package } from '../../host/package/index.js';
import { loadModel } from '../../host/tools/subject.js';
import { TRAINING_BATCH } from '../../hw-design/interface/training.js';
import { onnxFile, type NodeSpec, type OnnxSpec } from '../import/onnx-file.js';
import type { Files } from './lessons.js';

export const CLASSES = 4;

interface Value {
  name: string;
  /** Channels first. */
  shape: number[];
}

interface ConvOptions {
  kernel?: [number, number];
  stride?: number;
  dilation?: number;
  /** Top, left, bottom and right. */
  pads?: number[];
  groups?: number;
}

export class Network {
  readonly input: Value;
  readonly spec: Required<Pick<OnnxSpec, 'input' | 'nodes' | 'floats' | 'opset'>>;
  /** Channels first, from 0 to 1. Sample n is of class n % CLASSES. */
  readonly samples: number[][];
  private readonly random = new Random(5);

  constructor(...shape: number[]) {
    this.input = { name: 'x', shape };
    this.spec = { input: [1, ...shape], nodes: [], floats: {}, opset: 14 };
    // The first rows are flat, as a background is, so that pooling meets ties.
    const flatValues = 3 * shape[2];
    const patterns = Array.from({ length: CLASSES }, () => this.values(elementCount(shape), 1));
    this.samples = Array.from({ length: TRAINING_BATCH }, (_, sample) =>
      patterns[sample % CLASSES].map((value, index) => {
        const isFlat = index % (shape[1] * shape[2]) < flatValues;
        return Math.round(isFlat ? 200 : 128 + 80 * value + this.random.integer(-47, 47)) / 255;
      }),
    );
  }

  conv(input: Value, channels: number, options: ConvOptions = {}): Value {
    const { kernel = [3, 3], stride = 1, dilation = 1, groups = 1 } = options;
    const reaches = kernel.map((size) => (size - 1) * dilation + 1);
    const { pads = [...reaches, ...reaches].map((reach) => Math.floor(reach / 2)) } = options;
    const sizes = reaches.map(
      (reach, axis) => Math.floor((input.shape[axis + 1] + pads[axis] + pads[axis + 2] - reach) / stride) + 1,
    );
    const attributes = { strides: [stride, stride], dilations: [dilation, dilation], pads, group: groups };
    const operands = [input.name, ...this.parameters([channels, input.shape[0] / groups, ...kernel])];
    return this.node('Conv', operands, [channels, ...sizes], attributes);
  }

  fc(input: Value, outputs: number): Value {
    const features = elementCount(input.shape);
    const flat = input.shape.length > 1 ? this.node('Flatten', [input.name], [features]) : input;
    return this.node('Gemm', [flat.name, ...this.parameters([outputs, features])], [outputs], { transB: 1 });
  }

  pool(op: string, input: Value, kernel: number, stride: number, pad = 0): Value {
    const [channels, ...sizes] = input.shape;
    const shape = [channels, ...sizes.map((size) => Math.floor((size + 2 * pad - kernel) / stride) + 1)];
    const attributes = {
      kernel_shape: [kernel, kernel],
      strides: [stride, stride],
      pads: [pad, pad, pad, pad],
    };
    return this.node(op, [input.name], shape, attributes);
  }

  mean(input: Value): Value {
    return this.node('GlobalAveragePool', [input.name], [input.shape[0], 1, 1]);
  }

  /** Any operator that works on each value. */
  map(op: string, ...inputs: Value[]): Value {
    return this.node(
      op,
      inputs.map(({ name }) => name),
      inputs[0].shape,
    );
  }

  relu(input: Value): Value {
    return this.map('Relu', input);
  }

  scalar(value: number): Value {
    const name = `c${Object.keys(this.spec.floats).length}`;
    this.spec.floats[name] = { shape: [], values: [value] };
    return { name, shape: [] };
  }

  concat(first: Value, second: Value): Value {
    const shape = first.shape.with(0, first.shape[0] + second.shape[0]);
    return this.node('Concat', [first.name, second.name], shape, { axis: 1 });
  }

  /** Ends the network. */
  classify(features: Value): this {
    this.spec.nodes.push(`y = Softmax(${this.fc(features, CLASSES).name})`);
    return this;
  }

  /** In int8, with the float weights' own proportions. */
  compile(write: (name: string, bytes: Uint8Array) => string, options: ModelOptions): Promise<Package> {
    const samples = encodeNpy([TRAINING_BATCH, ...this.input.shape], Float32Array.from(this.samples.flat()));
    const calibration = { calibrate: [write('samples.npy', samples)], precision: 'int8', equalise: false };
    return loadModel(write('network.onnx', onnxFile(this.spec).bytes), { ...calibration, ...options });
  }

  /** Class folders in `root`. */
  files(model: Package, root: string): Files {
    const [channels] = this.input.shape;
    const entries = this.samples.map((values, sample) => {
      const pixels = values.length / channels;
      const stored = Int8Array.from(values, (_, index) =>
        quantise(
          values[(index % channels) * pixels + Math.floor(index / channels)],
          model.tensors[model.inputs[0].tensor],
        ),
      );
      return [`${root}/${sample % CLASSES}/${sample}.in`, new Uint8Array(stored.buffer)];
    });
    return Object.fromEntries(entries) as Files;
  }

  private values(count: number, reach: number): number[] {
    return Array.from({ length: count }, () => Math.fround(reach * (2 * this.random.fraction() - 1)));
  }

  private parameters(shape: number[]): string[] {
    const [weights, bias] = ['w', 'b'].map((letter) => `${letter}${this.spec.nodes.length}`);
    const reach = Math.sqrt(4 / elementCount(shape.slice(1)));
    this.spec.floats[weights] = { shape, values: this.values(elementCount(shape), reach) };
    this.spec.floats[bias] = { shape: [shape[0]], values: this.values(shape[0], 0.2) };
    return [weights, bias];
  }

  private node(
    op: string,
    operands: string[],
    shape: number[],
    attributes: Exclude<NodeSpec, string>[1] = {},
  ): Value {
    const name = `${op.toLowerCase()}${this.spec.nodes.length}`;
    this.spec.nodes.push([`${name} = ${op}(${operands.join(', ')})`, attributes]);
    return { name, shape };
  }
}

/** A convolution, whose gradient has to come through what follows it, and a head. */
function around(layers: (network: Network, map: Value) => Value, channels = 18): () => Network {
  return () => {
    const network = new Network(2, 9, 8);
    return network.classify(layers(network, network.conv(network.input, channels)));
  };
}

export const KINDS: Record<string, () => Network> = {
  convolution: around((n, map) => n.conv(map, 17, { kernel: [3, 2], pads: [1, 0, 0, 1] })),
  'strided convolution': around((n, map) => n.conv(map, 5, { stride: 2, pads: [0, 0, 1, 1] })),
  'strided 1 x 1 convolution': around((n, map) => n.conv(map, 20, { kernel: [1, 1], stride: 2 })),
  'dilated convolution': around((n, map) => n.conv(map, 5, { dilation: 2, stride: 3 })),
  depthwise: around((n, map) => n.conv(map, 18, { groups: 18 })),
  'strided depthwise': around((n, map) => n.conv(map, 18, { groups: 18, kernel: [5, 5], stride: 2 })),
  'FC layers': around((n, map) => n.fc(n.relu(n.fc(n.conv(map, 3, { stride: 3 }), 20)), 17)),
  ReLU: around((n, map) => n.relu(map)),
  ReLU6: around((n, map) => n.map('Clip', n.map('Mul', map, n.scalar(6)), n.scalar(0), n.scalar(6))),
  'leaky ReLU': around((n, map) => n.map('LeakyRelu', map)),
  sigmoid: around((n, map) => n.map('Sigmoid', n.map('Mul', map, n.scalar(3)))),
  tanh: around((n, map) => n.map('Tanh', map)),
  'hard swish': around((n, map) => n.map('HardSwish', n.map('Mul', map, n.scalar(3)))),
  SiLU: around((n, map) => n.map('Mul', map, n.map('Sigmoid', map))),
  'max pooling': around((n, map) => n.pool('MaxPool', n.relu(map), 2, 2)),
  'overlapping max pooling': around((n, map) => n.pool('MaxPool', map, 3, 2, 1)),
  'average pooling': around((n, map) => n.pool('AveragePool', n.relu(map), 2, 2)),
  'overlapping average pooling': around((n, map) => n.pool('AveragePool', map, 3, 2, 1)),
  'global average pooling': around((n, map) => n.mean(n.relu(map))),
  'residual add': around((n, map) => n.relu(n.map('Add', map, n.conv(map, 8))), 8),
  concatenation: around((n, map) => n.concat(n.relu(map), n.conv(map, 3)), 16),
};

function residualNetwork(): Network {
  const n = new Network(3, 12, 12);
  const block = (map: Value, channels: number, stride: number): Value => {
    const branch = n.conv(n.relu(n.conv(map, channels, { stride })), channels);
    const shortcut = stride > 1 ? n.conv(map, channels, { kernel: [1, 1], stride }) : map;
    return n.relu(n.map('Add', shortcut, branch));
  };
  const stem = n.pool('MaxPool', n.relu(n.conv(n.input, 8)), 2, 2);
  return n.classify(n.mean(block(block(block(stem, 8, 1), 18, 2), 18, 1)));
}

/** Most kinds of layer, each as small as it can be. Seven have weights. */
export function mixedNetwork(): Network {
  const n = new Network(2, 8, 6);
  const stem = n.pool('MaxPool', n.relu(n.conv(n.input, 6)), 2, 2);
  const filtered = n.map('HardSwish', n.conv(stem, 6, { groups: 6 }));
  const block = n.relu(n.map('Add', filtered, n.conv(n.relu(n.conv(filtered, 18, { kernel: [1, 1] })), 6)));
  return n.classify(n.relu(n.fc(n.mean(n.relu(n.conv(block, 12, { stride: 2 }))), 12)));
}

export const NETWORKS = { ...KINDS, 'residual network': residualNetwork } as Record<string, () => Network>;
