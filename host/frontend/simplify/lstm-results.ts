/** Passes that find what is really read of an LSTM, behind the joins and slices that exporters put around it. */
import type { TensorId } from '../../graph/graph.js';
import { flattenOffsets, OUTSIDE } from '../../graph/offsets.js';
import { sameQuantisation } from '../../graph/quantisation.js';
import { elementCount, mapShape } from '../../graph/shape.js';
import { finalStepOffsets, unitsOf } from '../network/lstm.js';
import { addTensor, type Layer, type LayerOf, type Network } from '../network/network.js';
import { countReaders, producersOf } from './merge.js';

type Lstm = LayerOf<'lstm'>;

interface Element {
  tensor: TensorId;
  index: number;
}

/** The whole output of an LSTM, or the step at which it ends. */
interface Piece {
  lstm: Lstm;
  start: number;
  length: number;
}

/** Exporters use a few layers of movement. The limit keeps the passes linear in a file's size. */
const MOST_MOVES = 16;

function finalStepOf({ tensors }: Network, lstm: Lstm): Int32Array[] {
  const units = unitsOf(lstm);
  return finalStepOffsets(elementCount(tensors[lstm.output].shape) / units, units, lstm.reverse);
}

/** The element that a layer copies to that index of its output, if it only copies. */
function sourceOf({ tensors }: Network, layer: Layer, index: number): Element | undefined {
  if (layer.op === 'reshape') return { tensor: layer.inputs[0], index };
  if (layer.op === 'rearrange') {
    let [rest, offset] = [index, 0];
    for (const table of layer.offsets.toReversed()) {
      if (table[rest % table.length] === OUTSIDE) return undefined;
      offset += table[rest % table.length];
      rest = Math.floor(rest / table.length);
    }
    return { tensor: layer.inputs[0], index: offset };
  }
  if (layer.op !== 'concat') return undefined;
  const channelsOf = (id: TensorId): number => mapShape(tensors[id].shape).channels;
  const pixel = Math.floor(index / channelsOf(layer.output));
  let channel = index % channelsOf(layer.output);
  for (const tensor of layer.inputs) {
    if (channel < channelsOf(tensor)) return { tensor, index: pixel * channelsOf(tensor) + channel };
    channel -= channelsOf(tensor);
  }
  return undefined;
}

/** Follows an element back to the LSTM that computed it, unless the file rounds it anew on the way. */
function traceToLstm(
  network: Network,
  producers: Map<TensorId, Layer>,
  element: Element,
): { lstm: Lstm; index: number } | undefined {
  let { tensor, index } = element;
  for (let moves = 0; moves <= MOST_MOVES; moves++) {
    const layer = producers.get(tensor);
    if (layer?.op === 'lstm') return { lstm: layer, index };
    const source = layer && sourceOf(network, layer, index);
    if (!source) return undefined;
    const [from, to] = [source.tensor, tensor].map((id) => network.tensors[id].quantisation);
    if (moves > 0 && to && !(from && sameQuantisation(from, to))) return undefined;
    ({ tensor, index } = source);
  }
  return undefined;
}

/** The pieces that a tensor consists of, one after another, if it consists of nothing else. */
function piecesOf(network: Network, producers: Map<TensorId, Layer>, tensor: TensorId): Piece[] | undefined {
  const count = elementCount(network.tensors[tensor].shape);
  const holds = (position: number, { lstm, start, length }: Piece): boolean => {
    if (position + length > count) return false;
    for (let offset = 0; offset < length; offset++) {
      const origin = traceToLstm(network, producers, { tensor, index: position + offset });
      if (origin?.lstm !== lstm || origin.index !== start + offset) return false;
    }
    return true;
  };
  const pieces: Piece[] = [];
  for (let position = 0; position < count; position += pieces.at(-1)!.length) {
    const lstm = traceToLstm(network, producers, { tensor, index: position })?.lstm;
    if (!lstm) return undefined;
    const whole = { lstm, start: 0, length: elementCount(network.tensors[lstm.output].shape) };
    const finalStep = { lstm, start: finalStepOf(network, lstm)[0][0], length: unitsOf(lstm) };
    const piece = (whole.length === count ? [whole] : [finalStep]).find((each) => holds(position, each));
    if (!piece) return undefined;
    pieces.push(piece);
  }
  return pieces;
}

/** A rearrangement that comes down to whole results of LSTMs, such as `h_n[-1]`, reads those directly. */
export function traceLstmResults(network: Network): void {
  if (!network.nodes.some(({ op }) => op === 'lstm')) return;
  const { tensors } = network;
  const producers = producersOf(network);
  network.nodes = network.nodes.flatMap((layer): Layer | Layer[] => {
    const pieces = layer.op === 'rearrange' && piecesOf(network, producers, layer.output);
    if (!pieces) return layer;
    const { name, output } = layer;
    const layers: Layer[] = [];
    const parts = pieces.map(({ lstm, length }): TensorId => {
      const { shape, quantisation } = tensors[lstm.output];
      const isWhole = length === elementCount(shape);
      if (isWhole && pieces.length === 1) return lstm.output;
      const link = {
        name,
        inputs: [lstm.output],
        output: addTensor(network, name, [1, length], quantisation),
      };
      const offsets = finalStepOf(network, lstm);
      layers.push(isWhole ? { op: 'reshape', ...link } : { op: 'rearrange', offsets, fill: 0, ...link });
      return link.output;
    });
    if (parts.length === 1) return [...layers, { op: 'reshape', name, inputs: parts, output }];
    const joined = addTensor(
      network,
      name,
      [1, elementCount(tensors[output].shape)],
      tensors[output].quantisation,
    );
    return [
      ...layers,
      { op: 'concat', name, inputs: parts, output: joined },
      { op: 'reshape', name, inputs: [joined], output },
    ];
  });
}

/** An LSTM of which only the final step is read keeps no other. */
export function keepFinalSteps(network: Network): void {
  const producers = producersOf(network);
  const otherReaders = countReaders(network);
  const readsFinalStep = (layer: Layer): boolean => {
    const lstm = producers.get(layer.inputs[0]);
    if (layer.op !== 'rearrange' || lstm?.op !== 'lstm' || lstm.result !== 'sequence') return false;
    if (elementCount(network.tensors[layer.output].shape) !== unitsOf(lstm)) return false;
    const wanted = flattenOffsets(finalStepOf(network, lstm));
    return flattenOffsets(layer.offsets).every((offset, unit) => offset === wanted[unit]);
  };
  const readers = new Set(network.nodes.filter(readsFinalStep));
  readers.forEach(({ inputs }) => otherReaders[inputs[0]]--);

  network.nodes = network.nodes.map((layer): Layer => {
    const { name, inputs, output } = layer;
    if (readers.has(layer) && otherReaders[inputs[0]] === 0) return { op: 'reshape', name, inputs, output };
    if (layer.op !== 'lstm' || layer.result !== 'sequence' || otherReaders[output] > 0) return layer;
    network.tensors[output].shape = [1, unitsOf(layer)];
    return { ...layer, result: 'hidden' };
  });
}
