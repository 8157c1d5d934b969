/** Networks that are small enough for a dedicated pipeline. */
import type { TensorId } from '../../graph/graph.js';
import type { NetworkBuilder } from './builder.js';

const POOL = { kernel: 2, stride: 2 };

/** From "Resource and Data Optimization for Hardware Implementation of Deep Neural Networks" (2018). */
export function lenet(network: NetworkBuilder): TensorId[] {
  let features = network.conv('conv1', network.input, { channels: 8, kernel: 5, padding: 0 });
  features = network.maxPool('pool1', features, POOL);
  features = network.conv('conv2', features, { channels: 16, kernel: 5, padding: 0 });
  features = network.maxPool('pool2', features, POOL);
  features = network.fc('fc1', features, 128, 'relu');
  return [network.fc('fc2', features, 10, 'none')];
}

/** From the same thesis, without the normalisation that it leaves undefined. */
export function cifarnet(network: NetworkBuilder): TensorId[] {
  let features = network.conv('conv1', network.input, { channels: 32, kernel: 5 });
  features = network.maxPool('pool1', features, POOL);
  features = network.conv('conv2', features, { channels: 32, kernel: 5 });
  features = network.maxPool('pool2', features, POOL);
  features = network.fc('fc1', features, 192, 'relu');
  features = network.fc('fc2', features, 48, 'relu');
  return [network.fc('fc3', features, 10, 'none')];
}

/** From "Design of Convolutional Neural Networks Hardware Acceleration Based on FPGA" (2019). */
export function mnistCnn(network: NetworkBuilder): TensorId[] {
  let features = network.conv('conv1', network.input, { channels: 15, kernel: 3, padding: 0 });
  features = network.maxPool('pool1', features, POOL);
  features = network.conv('conv2', features, { channels: 20, kernel: 6, padding: 0 });
  features = network.maxPool('pool2', features, POOL);
  return [network.fc('fc', features, 10, 'none')];
}

/** The keyword spotter of soNN, a row-stationary array in a course report on digital IC design (2021). */
export function kwsCnn(network: NetworkBuilder): TensorId[] {
  const unpadded = { kernel: 3, padding: 0 };
  let features = network.conv('conv1', network.input, { ...unpadded, channels: 28, stride: [1, 2] });
  features = network.conv('conv2', features, { ...unpadded, channels: 24 });
  features = network.conv('conv3', features, { ...unpadded, channels: 16, stride: [2, 1] });
  features = network.conv('conv4', features, { ...unpadded, channels: 12, stride: [1, 2] });
  features = network.fc('fc1', features, 30, 'relu');
  return [network.fc('fc2', features, 12, 'none')];
}
