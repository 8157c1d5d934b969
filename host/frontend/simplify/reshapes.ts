import type { Network } from '../network/network.js';
import { keepsQuantisation, producersOf } from './merge.js';

/** An FC or a reshape reads its input as one run of values, so a reshape before it does nothing. */
export function bypassReshapes(network: Network): void {
  const producers = producersOf(network);
  for (const layer of network.nodes) {
    if (layer.op !== 'fc' && layer.op !== 'reshape') continue;
    const producer = producers.get(layer.inputs[0]);
    if (producer?.op === 'reshape' && keepsQuantisation(network, producer))
      layer.inputs = [...producer.inputs];
  }
}
