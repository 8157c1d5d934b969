import type { TensorId } from '../../graph/graph.js';
import type { NetworkBuilder } from './builder.js';

const CLASSES = 20;
const ANCHORS = 3;
/** A box and its confidence. */
const BOX_VALUES = 5;

/** Ends at the two raw detection maps: box decoding is not part of the network. */
export function yolov3Tiny(network: NetworkBuilder): TensorId[] {
  function leakyConv(layer: number, input: TensorId, channels: number, kernel: number): TensorId {
    const sums = network.conv(`conv${layer}`, input, { channels, kernel, activation: 'none' });
    return network.leakyRelu(`leaky${layer}`, sums);
  }

  function pool(layer: number, input: TensorId, stride: number): TensorId {
    return network.maxPool(`pool${layer}`, input, { kernel: 2, stride, padding: 'same' });
  }

  function detect(name: string, input: TensorId): TensorId {
    return network.conv(name, input, {
      channels: ANCHORS * (BOX_VALUES + CLASSES),
      kernel: 1,
      activation: 'none',
    });
  }

  let features = network.input;
  for (const [index, channels] of [16, 32, 64, 128].entries()) {
    features = pool(index + 1, leakyConv(index + 1, features, channels, 3), 2);
  }
  const fineFeatures = leakyConv(5, features, 256, 3);
  features = leakyConv(6, pool(5, fineFeatures, 2), 512, 3);
  features = leakyConv(7, pool(6, features, 1), 1024, 3);
  const coarseFeatures = leakyConv(8, features, 256, 1);
  const coarse = detect('detect13', leakyConv(9, coarseFeatures, 512, 3));

  features = network.upsample('upsample', leakyConv(10, coarseFeatures, 128, 1), 2);
  features = network.concat('route', [features, fineFeatures]);
  const fine = detect('detect26', leakyConv(11, features, 256, 3));
  return [coarse, fine];
}
