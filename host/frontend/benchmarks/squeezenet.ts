import type { TensorId } from '../../graph/graph.js';
import type { NetworkBuilder } from './builder.js';

const POOL = { kernel: 3, stride: 2, padding: 'ceil' } as const;

/** The squeeze widths of fire modules 2 to 9. Each expand layer is four times as wide. */
const SQUEEZE_WIDTHS = [16, 16, 32, 32, 48, 48, 64, 64];

function fireModules(network: NetworkBuilder, input: TensorId, poolAfter: number[]): TensorId {
  let features = input;
  for (const [index, width] of SQUEEZE_WIDTHS.entries()) {
    const position = index + 2;
    const name = `fire${position}`;
    const squeezed = network.conv(`${name}_squeeze`, features, { channels: width, kernel: 1 });
    features = network.concat(name, [
      network.conv(`${name}_expand1x1`, squeezed, { channels: 4 * width, kernel: 1 }),
      network.conv(`${name}_expand3x3`, squeezed, { channels: 4 * width, kernel: 3 }),
    ]);
    if (poolAfter.includes(position)) features = network.maxPool(`pool${position}`, features, POOL);
  }
  return features;
}

export function squeezenet10(network: NetworkBuilder): TensorId[] {
  let features = network.conv('conv1', network.input, { channels: 96, kernel: 7, stride: 2, padding: 0 });
  features = fireModules(network, network.maxPool('pool1', features, POOL), [4, 8]);
  // The published version 1.0 pads this 1 x 1 layer, and its MAC count includes the border.
  features = network.conv('conv10', features, { channels: 1000, kernel: 1, padding: 1 });
  return [network.globalAverage('pool10', features)];
}

export function squeezenet11(network: NetworkBuilder): TensorId[] {
  let features = network.conv('conv1', network.input, { channels: 64, kernel: 3, stride: 2, padding: 0 });
  features = fireModules(network, network.maxPool('pool1', features, POOL), [3, 5]);
  features = network.conv('conv10', features, { channels: 1000, kernel: 1 });
  return [network.globalAverage('pool10', features)];
}
