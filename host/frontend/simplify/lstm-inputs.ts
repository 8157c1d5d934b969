/** Passes that let an LSTM read its sequence where it lies. */
import type { TensorId } from '../../graph/graph.js';
import { flattenOffsets, offsetTable, stridedOffsets } from '../../graph/offsets.js';
import { elementCount, mapShape } from '../../graph/shape.js';
import { unitsOf } from '../network/lstm.js';
import { addTensor, type Layer, type LayerOf, type Network } from '../network/network.js';
import { keepsQuantisation, producersOf } from './merge.js';

function reversedSteps(steps: number, width: number): Int32Array[] {
  return [offsetTable(steps, (step) => (steps - 1 - step) * width), stridedOffsets(width, 1)];
}

function reversesSteps({ offsets }: LayerOf<'rearrange'>, steps: number, features: number): boolean {
  const reversed = flattenOffsets(reversedSteps(steps, features));
  return flattenOffsets(offsets).every((offset, position) => offset === reversed[position]);
}

/**
 * An LSTM takes any shape whose last axis is the features, and can run backwards. So a reshape or a reversal
 * before it moves behind it, where another often undoes it: Keras has both around a backward LSTM.
 */
export function bypassSequenceMoves(network: Network): void {
  const { tensors } = network;
  const producers = producersOf(network);
  network.nodes = network.nodes.flatMap((layer): Layer | Layer[] => {
    if (layer.op !== 'lstm') return layer;
    const [input, ...states] = layer.inputs;
    const features = mapShape(tensors[input].shape).channels;
    const steps = elementCount(tensors[input].shape) / features;
    const holdsSequence = ({ shape }: Network['tensors'][number]): boolean =>
      shape.at(-1) === features && elementCount(shape) === steps * features;

    let source: TensorId = input;
    let isFlipped = false;
    for (let move = producers.get(source); move; move = producers.get(source)) {
      if (move.op !== 'reshape' && move.op !== 'rearrange') break;
      if (!holdsSequence(tensors[move.inputs[0]]) || !keepsQuantisation(network, move)) break;
      if (move.op === 'rearrange' && !reversesSteps(move, steps, features)) break;
      if (move.op === 'rearrange') isFlipped = !isFlipped;
      [source] = move.inputs;
    }
    if (source === input) return layer;

    const moved = { ...layer, inputs: [source, ...states], reverse: layer.reverse !== isFlipped };
    if (layer.result !== 'sequence') return moved;
    const { name, output } = layer;
    const units = unitsOf(layer);
    const own = addTensor(network, name, tensors[source].shape.with(-1, units), tensors[output].quantisation);
    const link = { name: `${name}/order`, inputs: [own], output };
    const restore: Layer = isFlipped
      ? { op: 'rearrange', offsets: reversedSteps(steps, units), fill: 0, ...link }
      : { op: 'reshape', ...link };
    // A stacked LSTM looks through this in turn.
    producers.set(own, moved).set(output, restore);
    return [{ ...moved, output: own }, restore];
  });
}
