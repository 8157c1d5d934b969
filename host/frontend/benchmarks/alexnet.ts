import type { TensorId } from '../../graph/graph.js';
import type { NetworkBuilder } from './builder.js';

const POOL = { kernel: 3, stride: 2 };

/** The original two-group network, without its local response normalisation. */
export function alexnetConvolutions(network: NetworkBuilder): TensorId[] {
  let features = network.conv('conv1', network.input, { channels: 96, kernel: 11, stride: 4, padding: 0 });
  features = network.maxPool('pool1', features, POOL);
  features = network.conv('conv2', features, { channels: 256, kernel: 5, groups: 2 });
  features = network.maxPool('pool2', features, POOL);
  features = network.conv('conv3', features, { channels: 384, kernel: 3 });
  features = network.conv('conv4', features, { channels: 384, kernel: 3, groups: 2 });
  features = network.conv('conv5', features, { channels: 256, kernel: 3, groups: 2 });
  return [network.maxPool('pool5', features, POOL)];
}

export function alexnet(network: NetworkBuilder): TensorId[] {
  let [features] = alexnetConvolutions(network);
  features = network.fc('fc6', features, 4096, 'relu');
  features = network.fc('fc7', features, 4096, 'relu');
  return [network.fc('fc8', features, 1000, 'none')];
}
