import type { TensorId } from '../../graph/graph.js';
import type { NetworkBuilder } from './builder.js';

type Widths = [
  single: number,
  reduce3: number,
  wide3: number,
  reduce5: number,
  wide5: number,
  pooled: number,
];

const POOL = { kernel: 3, stride: 2, padding: 'ceil' } as const;

function inceptionModule(network: NetworkBuilder, stage: string, input: TensorId, widths: Widths): TensorId {
  const [single, reduce3, wide3, reduce5, wide5, pooled] = widths;
  const name = `inception${stage}`;
  const branch1 = network.conv(`${name}_1x1`, input, { channels: single, kernel: 1 });
  const narrow3 = network.conv(`${name}_3x3_reduce`, input, { channels: reduce3, kernel: 1 });
  const branch3 = network.conv(`${name}_3x3`, narrow3, { channels: wide3, kernel: 3 });
  const narrow5 = network.conv(`${name}_5x5_reduce`, input, { channels: reduce5, kernel: 1 });
  const branch5 = network.conv(`${name}_5x5`, narrow5, { channels: wide5, kernel: 5 });
  const pool = network.maxPool(`${name}_pool`, input, { kernel: 3, stride: 1, padding: 1 });
  const branchPool = network.conv(`${name}_pool_project`, pool, { channels: pooled, kernel: 1 });
  return network.concat(name, [branch1, branch3, branch5, branchPool]);
}

/** GoogLeNet, without local response normalisation and the two side classifiers. */
export function inceptionV1(network: NetworkBuilder): TensorId[] {
  let features = network.conv('conv1', network.input, { channels: 64, kernel: 7, stride: 2 });
  features = network.maxPool('pool1', features, POOL);
  features = network.conv('conv2_reduce', features, { channels: 64, kernel: 1 });
  features = network.conv('conv2', features, { channels: 192, kernel: 3 });
  features = network.maxPool('pool2', features, POOL);
  features = inceptionModule(network, '3a', features, [64, 96, 128, 16, 32, 32]);
  features = inceptionModule(network, '3b', features, [128, 128, 192, 32, 96, 64]);
  features = network.maxPool('pool3', features, POOL);
  features = inceptionModule(network, '4a', features, [192, 96, 208, 16, 48, 64]);
  features = inceptionModule(network, '4b', features, [160, 112, 224, 24, 64, 64]);
  features = inceptionModule(network, '4c', features, [128, 128, 256, 24, 64, 64]);
  features = inceptionModule(network, '4d', features, [112, 144, 288, 32, 64, 64]);
  features = inceptionModule(network, '4e', features, [256, 160, 320, 32, 128, 128]);
  features = network.maxPool('pool4', features, POOL);
  features = inceptionModule(network, '5a', features, [256, 160, 320, 32, 128, 128]);
  features = inceptionModule(network, '5b', features, [384, 192, 384, 48, 128, 128]);
  return [network.fc('fc', network.globalAverage('pool5', features), 1000, 'none')];
}
