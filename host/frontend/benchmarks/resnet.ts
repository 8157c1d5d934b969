import type { TensorId } from '../../graph/graph.js';
import type { NetworkBuilder } from './builder.js';

interface Block {
  name: string;
  input: TensorId;
  width: number;
  stride: number;
}

/** The layers of a block beside its shortcut. */
type Branch = (network: NetworkBuilder, block: Block) => TensorId;

function basicBranch(network: NetworkBuilder, { name, input, width, stride }: Block): TensorId {
  const hidden = network.conv(`${name}_a`, input, { channels: width, kernel: 3, stride });
  return network.conv(`${name}_b`, hidden, { channels: width, kernel: 3, activation: 'none' });
}

/** Version 1 of the network has the stride on the first 1 x 1 layer. */
function bottleneckBranch(network: NetworkBuilder, { name, input, width, stride }: Block): TensorId {
  const narrow = network.conv(`${name}_a`, input, { channels: width, kernel: 1, stride });
  const hidden = network.conv(`${name}_b`, narrow, { channels: width, kernel: 3 });
  return network.conv(`${name}_c`, hidden, { channels: 4 * width, kernel: 1, activation: 'none' });
}

function residualBlock(network: NetworkBuilder, block: Block, branch: Branch, expansion: number): TensorId {
  const { name, input, width, stride } = block;
  const channels = width * expansion;
  const keepsShape = stride === 1 && network.channels(input) === channels;
  const shortcut = keepsShape
    ? input
    : network.conv(`${name}_shortcut`, input, { channels, kernel: 1, stride, activation: 'none' });
  return network.add(name, branch(network, block), shortcut, 'relu');
}

function resnet(
  network: NetworkBuilder,
  blockCounts: number[],
  branch: Branch,
  expansion: number,
): TensorId[] {
  let features = network.conv('conv1', network.input, { channels: 64, kernel: 7, stride: 2 });
  features = network.maxPool('pool1', features, { kernel: 3, stride: 2, padding: 1 });
  for (const [stage, blockCount] of blockCounts.entries()) {
    for (let position = 1; position <= blockCount; position++) {
      const block = {
        name: `res${stage + 2}_${position}`,
        input: features,
        width: 64 << stage,
        stride: stage > 0 && position === 1 ? 2 : 1,
      };
      features = residualBlock(network, block, branch, expansion);
    }
  }
  return [network.fc('fc', network.globalAverage('pool5', features), 1000, 'none')];
}

export function resnet18(network: NetworkBuilder): TensorId[] {
  return resnet(network, [2, 2, 2, 2], basicBranch, 1);
}

export function resnet50(network: NetworkBuilder): TensorId[] {
  return resnet(network, [3, 4, 6, 3], bottleneckBranch, 4);
}
