import type { TensorId } from '../../graph/graph.js';
import type { NetworkBuilder } from './builder.js';

const STAGES = [
  { channels: 64, layers: 2 },
  { channels: 128, layers: 2 },
  { channels: 256, layers: 3 },
  { channels: 512, layers: 3 },
  { channels: 512, layers: 3 },
];

export function vgg16Convolutions(network: NetworkBuilder): TensorId[] {
  let features = network.input;
  for (const [index, { channels, layers }] of STAGES.entries()) {
    const stage = index + 1;
    for (let layer = 1; layer <= layers; layer++) {
      features = network.conv(`conv${stage}_${layer}`, features, { channels, kernel: 3 });
    }
    features = network.maxPool(`pool${stage}`, features, { kernel: 2, stride: 2 });
  }
  return [features];
}

/** Its input is what the convolutions leave: 7 x 7 x 512. */
export function vgg16FirstFc(network: NetworkBuilder): TensorId[] {
  return [network.fc('fc6', network.input, 4096, 'relu')];
}

export function vgg16(network: NetworkBuilder): TensorId[] {
  let [features] = vgg16Convolutions(network);
  features = network.fc('fc6', features, 4096, 'relu');
  features = network.fc('fc7', features, 4096, 'relu');
  return [network.fc('fc8', features, 1000, 'none')];
}
