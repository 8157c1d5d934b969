import type { Padding } from '../../graph/graph.js';
import type { Network } from '../network/network.js';
import { hasPadding } from '../network/padding.js';
import { keepsQuantisation, producersOf } from './merge.js';

/** Moves explicit zero padding into the convolution or average pooling that reads it. */
export function foldPadding(network: Network): void {
  const producers = producersOf(network);
  for (const layer of network.nodes) {
    if (layer.op !== 'conv' && layer.op !== 'averagePool') continue;
    const pad = producers.get(layer.inputs[0]);
    if (pad?.op !== 'pad' || !keepsQuantisation(network, pad)) continue;

    const padding = sumOf(layer.padding, pad.padding);
    if (layer.op === 'averagePool') {
      const mixesBothKinds = hasPadding(layer.padding) && !layer.countPadding;
      const fillsAWindow =
        Math.max(padding.top, padding.bottom) >= layer.kernel[0] ||
        Math.max(padding.left, padding.right) >= layer.kernel[1];
      if (mixesBothKinds || fillsAWindow) continue;
      layer.countPadding = true;
    }
    layer.padding = padding;
    layer.inputs = [...pad.inputs];
  }
}

function sumOf(a: Padding, b: Padding): Padding {
  return { top: a.top + b.top, left: a.left + b.left, bottom: a.bottom + b.bottom, right: a.right + b.right };
}
