import { Random } from '../../base/random.js';
import type { Graph, Pair, Port, Quantisation, Tensor, TensorId } from '../../graph/graph.js';
import type { Node } from '../../graph/operators/index.js';
import { FULL_RANGE } from '../../graph/quantisation.js';
import { addRescales, toRescale } from '../../graph/rescale.js';
import { elementCount, mapShape } from '../../graph/shape.js';
import {
  addSamples,
  joinSamples,
  mapSample,
  maxPoolSample,
  meanSample,
  momentsOf,
  uniformSample,
  type ActivationSample,
} from './activation-sample.js';
import { seededWeights, SUM_SPREAD } from './seeded-weights.js';
import { pairOf, windowGeometry, type PaddingRule } from './window-geometry.js';

/** A ReLU's range ends at 6, so ReLU and ReLU6 are the same clamp. */
export type Activation = 'relu' | 'none';

export interface ConvShape {
  channels: number;
  kernel: number;
  stride?: number | Pair;
  /** Half the kernel unless given. */
  padding?: PaddingRule;
  groups?: number;
  /** ReLU unless given. */
  activation?: Activation;
}

export interface PoolShape {
  kernel: number;
  stride: number;
  padding?: PaddingRule;
}

const SEED = 1;
/** Standard deviations between a tensor's mean and the end of its range. */
const HEADROOM = 4;
const SUM_LIMIT = HEADROOM * SUM_SPREAD;
const LEAKY_SLOPE = 0.1;

function covering(low: number, high: number): Quantisation {
  const scale = Math.fround((high - low) / 255);
  return { scale, zeroPoint: Math.round(-128 - low / scale) };
}

/** With a ReLU the zero point is -128, so the int8 range itself is the clamp. */
function rangeAfter(activation: Activation, limit: number): Quantisation {
  return covering(activation === 'relu' ? 0 : -limit, limit);
}

function leaky(value: number): number {
  return value < 0 ? LEAKY_SLOPE * value : value;
}

/** Builds a quantised graph, with seeded weights scaled to keep every layer alive. */
export class NetworkBuilder {
  readonly input: TensorId;
  private readonly tensors: Tensor[] = [];
  private readonly samples: ActivationSample[] = [];
  private readonly nodes: Node[] = [];
  private readonly random = new Random(SEED);

  constructor(
    private readonly name: string,
    inputSize: number | Pair,
    inputChannels = 3,
  ) {
    const shape = [1, ...pairOf(inputSize), inputChannels];
    this.input = this.addTensor('image', shape, covering(0, 1), uniformSample(this.random));
  }

  channels(tensor: TensorId): number {
    return mapShape(this.tensors[tensor].shape).channels;
  }

  conv(name: string, input: TensorId, shape: ConvShape): TensorId {
    const { channels, kernel, stride = 1, groups = 1, activation = 'relu' } = shape;
    const padding = shape.padding ?? Math.floor(kernel / 2);
    const { window, outputSize, coverage } = windowGeometry(
      this.size(input),
      kernel,
      pairOf(stride),
      padding,
    );
    const quantisation = rangeAfter(activation, SUM_LIMIT);
    const { parameters, sums } = seededWeights(this.random, {
      outputChannels: channels,
      weightsPerChannel: (kernel * kernel * this.channels(input)) / groups,
      coverage,
      input: this.tensors[input],
      inputSample: this.samples[input],
      output: quantisation,
    });
    const output = this.addTensor(name, [1, ...outputSize, channels], quantisation, sums);
    this.nodes.push({
      op: 'conv',
      name,
      inputs: [input],
      output,
      dilation: [1, 1],
      groups,
      ...window,
      ...parameters,
    });
    return output;
  }

  /** The 3 x 3 depthwise layer of the MobileNets. */
  depthwise(name: string, input: TensorId, stride: number): TensorId {
    const channels = this.channels(input);
    return this.conv(name, input, { channels, kernel: 3, stride, padding: 'same', groups: channels });
  }

  fc(name: string, input: TensorId, features: number, activation: Activation): TensorId {
    const quantisation = rangeAfter(activation, SUM_LIMIT);
    const { parameters, sums } = seededWeights(this.random, {
      outputChannels: features,
      weightsPerChannel: elementCount(this.tensors[input].shape),
      coverage: 1,
      input: this.tensors[input],
      inputSample: this.samples[input],
      output: quantisation,
    });
    const output = this.addTensor(name, [1, features], quantisation, sums);
    this.nodes.push({ op: 'fc', name, inputs: [input], output, ...parameters });
    return output;
  }

  leakyRelu(name: string, input: TensorId): TensorId {
    const from = this.tensors[input];
    const to = covering(leaky(-SUM_LIMIT), SUM_LIMIT);
    const table = Int8Array.from({ length: 256 }, (_, index) => {
      const real = leaky(from.scale * (index - 128 - from.zeroPoint));
      return Math.max(-128, Math.min(127, Math.round(real / to.scale) + to.zeroPoint));
    });
    const output = this.addTensor(name, from.shape, to, mapSample(this.samples[input], leaky));
    this.nodes.push({ op: 'table', name, inputs: [input], output, table });
    return output;
  }

  add(name: string, first: TensorId, second: TensorId, activation: Activation): TensorId {
    const sums = addSamples(this.samples[first], this.samples[second]);
    const { mean, channelVariance, pixelVariance } = momentsOf(sums);
    const quantisation = rangeAfter(activation, mean + HEADROOM * Math.sqrt(channelVariance + pixelVariance));
    const output = this.addTensor(name, this.tensors[first].shape, quantisation, sums);
    const rescales = addRescales(this.tensors[first], this.tensors[second], quantisation);
    this.nodes.push({ op: 'add', name, inputs: [first, second], output, ...rescales, clamp: FULL_RANGE });
    return output;
  }

  maxPool(name: string, input: TensorId, { kernel, stride, padding = 0 }: PoolShape): TensorId {
    const { window, outputSize } = windowGeometry(this.size(input), kernel, pairOf(stride), padding);
    const shape = [1, ...outputSize, this.channels(input)];
    const sample = maxPoolSample(this.samples[input], kernel * kernel);
    const output = this.addTensor(name, shape, this.tensors[input], sample);
    this.nodes.push({ op: 'maxPool', name, inputs: [input], output, ...window, clamp: FULL_RANGE });
    return output;
  }

  globalAverage(name: string, input: TensorId): TensorId {
    const shape = [1, 1, 1, this.channels(input)];
    const output = this.addTensor(name, shape, this.tensors[input], meanSample(this.samples[input]));
    const rescale = toRescale(1 / elementCount(this.size(input)));
    this.nodes.push({ op: 'mean', name, inputs: [input], output, rescale, clamp: FULL_RANGE });
    return output;
  }

  /** The inputs must end in the same activation, so that they share a quantisation. */
  concat(name: string, inputs: TensorId[]): TensorId {
    const size = this.size(inputs[0]);
    const channelCounts = inputs.map((input) => this.channels(input));
    const channels = channelCounts.reduce((sum, count) => sum + count);
    const parts = inputs.map((input) => this.samples[input]);
    const sample = joinSamples(parts, channelCounts);
    const output = this.addTensor(name, [1, ...size, channels], this.tensors[inputs[0]], sample);
    this.nodes.push({ op: 'concat', name, inputs, output });
    return output;
  }

  upsample(name: string, input: TensorId, factor: number): TensorId {
    const size = this.size(input).map((side) => side * factor);
    const shape = [1, ...size, this.channels(input)];
    const output = this.addTensor(name, shape, this.tensors[input], this.samples[input]);
    this.nodes.push({ op: 'upsample', name, inputs: [input], output, factor: [factor, factor] });
    return output;
  }

  finish(outputs: TensorId[]): Graph {
    return {
      name: this.name,
      tensors: this.tensors,
      nodes: this.nodes,
      inputs: [this.port(this.input)],
      outputs: outputs.map((output) => this.port(output)),
      preprocessing: { mean: [0], std: [255], bgr: false },
    };
  }

  private size(tensor: TensorId): Pair {
    const { height, width } = mapShape(this.tensors[tensor].shape);
    return [height, width];
  }

  private port(tensor: TensorId): Port {
    const { name, shape } = this.tensors[tensor];
    return { name, tensor, elementType: 'int8', shape, channelsFirst: false };
  }

  private addTensor(
    name: string,
    shape: number[],
    quantisation: Quantisation,
    sample: ActivationSample,
  ): TensorId {
    const { scale, zeroPoint } = quantisation;
    const low = scale * (-128 - zeroPoint);
    const high = scale * (127 - zeroPoint);
    this.samples.push(mapSample(sample, (value) => Math.max(low, Math.min(high, value))));
    return this.tensors.push({ name, shape, scale, zeroPoint }) - 1;
  }
}
