import type { TensorId } from '../../graph/graph.js';
import type { NetworkBuilder } from './builder.js';

/** Only the first block of a stage has the stride. */
const V1_STAGES = [
  { channels: 64, blocks: 1, stride: 1 },
  { channels: 128, blocks: 2, stride: 2 },
  { channels: 256, blocks: 2, stride: 2 },
  { channels: 512, blocks: 6, stride: 2 },
  { channels: 1024, blocks: 2, stride: 2 },
];

const V2_STAGES = [
  { channels: 16, blocks: 1, stride: 1, expansion: 1 },
  { channels: 24, blocks: 2, stride: 2, expansion: 6 },
  { channels: 32, blocks: 3, stride: 2, expansion: 6 },
  { channels: 64, blocks: 4, stride: 2, expansion: 6 },
  { channels: 96, blocks: 3, stride: 1, expansion: 6 },
  { channels: 160, blocks: 3, stride: 2, expansion: 6 },
  { channels: 320, blocks: 1, stride: 1, expansion: 6 },
];

function stem(network: NetworkBuilder): TensorId {
  return network.conv('conv1', network.input, { channels: 32, kernel: 3, stride: 2, padding: 'same' });
}

export function mobilenetV1(network: NetworkBuilder): TensorId[] {
  let features = stem(network);
  for (const [stage, { channels, blocks, stride }] of V1_STAGES.entries()) {
    for (let block = 1; block <= blocks; block++) {
      const name = `block${stage + 1}_${block}`;
      features = network.depthwise(`${name}_depthwise`, features, block === 1 ? stride : 1);
      features = network.conv(`${name}_pointwise`, features, { channels, kernel: 1 });
    }
  }
  return [network.fc('fc', network.globalAverage('pool', features), 1000, 'none')];
}

export function mobilenetV2(network: NetworkBuilder): TensorId[] {
  let features = stem(network);
  for (const [stage, { channels, blocks, stride, expansion }] of V2_STAGES.entries()) {
    for (let block = 1; block <= blocks; block++) {
      const name = `block${stage + 1}_${block}`;
      const input = features;
      if (expansion > 1) {
        features = network.conv(`${name}_expand`, input, {
          channels: expansion * network.channels(input),
          kernel: 1,
        });
      }
      features = network.depthwise(`${name}_depthwise`, features, block === 1 ? stride : 1);
      features = network.conv(`${name}_project`, features, { channels, kernel: 1, activation: 'none' });
      if (block > 1) features = network.add(name, features, input, 'none');
    }
  }
  features = network.conv('conv_last', features, { channels: 1280, kernel: 1 });
  return [network.fc('fc', network.globalAverage('pool', features), 1000, 'none')];
}
