import { UsageError } from '../../base/errors.js';
import type { Progress } from '../../base/progress.js';
import type { Graph, Pair, TensorId } from '../../graph/graph.js';
import { alexnet, alexnetConvolutions } from './alexnet.js';
import { NetworkBuilder } from './builder.js';
import { inceptionV1 } from './inception.js';
import { lstm256 } from './lstm.js';
import { mobilenetV1, mobilenetV2 } from './mobilenet.js';
import { resnet18, resnet50 } from './resnet.js';
import { cifarnet, kwsCnn, lenet, mnistCnn } from './small.js';
import { squeezenet10, squeezenet11 } from './squeezenet.js';
import { vgg16, vgg16Convolutions, vgg16FirstFc } from './vgg.js';
import { yolov3Tiny } from './yolo.js';

interface Topology {
  /** Or the height and the width. */
  inputSide: number | Pair;
  /** 3 unless given. */
  inputChannels?: number;
  /** Adds the layers and returns the outputs. */
  build: (network: NetworkBuilder) => TensorId[];
}

const TOPOLOGIES = new Map<string, Topology>([
  ['vgg16', { inputSide: 224, build: vgg16 }],
  ['vgg16-conv', { inputSide: 224, build: vgg16Convolutions }],
  ['vgg16-fc6', { inputSide: 7, inputChannels: 512, build: vgg16FirstFc }],
  ['resnet50', { inputSide: 224, build: resnet50 }],
  ['resnet18', { inputSide: 224, build: resnet18 }],
  ['inception-v1', { inputSide: 224, build: inceptionV1 }],
  ['mobilenet-v1', { inputSide: 224, build: mobilenetV1 }],
  ['mobilenet-v2', { inputSide: 224, build: mobilenetV2 }],
  ['squeezenet', { inputSide: 227, build: squeezenet11 }],
  ['squeezenet-1.0', { inputSide: 227, build: squeezenet10 }],
  ['yolov3-tiny', { inputSide: 416, build: yolov3Tiny }],
  ['alexnet', { inputSide: 227, build: alexnet }],
  ['alexnet-conv', { inputSide: 227, build: alexnetConvolutions }],
  ['lenet', { inputSide: 28, inputChannels: 1, build: lenet }],
  ['cifarnet', { inputSide: 24, build: cifarnet }],
  ['mnist-cnn', { inputSide: 28, inputChannels: 1, build: mnistCnn }],
  ['kws-cnn', { inputSide: [26, 49], inputChannels: 1, build: kwsCnn }],
]);

const LSTM_NETWORK = 'lstm256';

export const BENCH_NETWORKS: readonly string[] = [...TOPOLOGIES.keys(), LSTM_NETWORK];

/** A published topology with seeded weights, scaled for the input of `benchInputs`. It has no softmax. */
export function benchNetwork(name: string, progress?: Progress): Graph {
  if (name === LSTM_NETWORK) return lstm256(name);
  const topology = TOPOLOGIES.get(name);
  if (!topology) {
    throw new UsageError(
      `There is no benchmark network "${name}". Choose one of ${BENCH_NETWORKS.join(', ')}.`,
    );
  }
  const task = 'Making weights';
  progress?.(task, 0, 1);
  const network = new NetworkBuilder(name, topology.inputSide, topology.inputChannels);
  const graph = network.finish(topology.build(network));
  progress?.(task, 1, 1);
  return graph;
}
