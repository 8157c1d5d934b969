/** Conversions between what a model file declares at its ends and the stored values of the graph. */
import { ZynapseError } from '../base/errors.js';
import { floatsOf } from './float-bytes.js';
import type { Graph, Port, Preprocessing, Quantisation } from './graph.js';
import { dequantise, quantise } from './quantisation.js';
import { elementCount, isFloat, mapShape, type MapShape } from './shape.js';
import { transposed } from './transpose.js';

const UINT8_OFFSET = 128;

/** The picture that a channels-last tensor can hold: a feature map of one or three channels. */
export function imageShapeOf(shape: readonly number[]): MapShape | undefined {
  const map = mapShape(shape);
  return shape.length === 4 && (map.channels === 1 || map.channels === 3) ? map : undefined;
}

export function imageShape(graph: Graph): MapShape | undefined {
  return imageShapeOf(graph.tensors[graph.inputs[0].tensor].shape);
}

/** Spreads pixels over the whole range of a quantised input: stored = pixel - 128. */
export function fullRangePreprocessing({ scale, zeroPoint }: Quantisation): Preprocessing {
  return { mean: [zeroPoint + UINT8_OFFSET], std: [1 / scale], bgr: false };
}

/** The real value that the model sees for a pixel in one of its own channels. */
export function normalisePixel(pixel: number, channel: number, { mean, std }: Preprocessing): number {
  return (pixel - (mean[channel] ?? mean[0])) / (std[channel] ?? std[0]);
}

/** The channel of an RGB picture that feeds one of the model's channels. */
export function sourceChannel(channel: number, channels: number, bgr: boolean): number {
  return bgr ? channels - 1 - channel : channel;
}

/** For each of the model's input channels, in the model's order: table[pixel] is the stored value. */
export function pixelTables(graph: Graph): Int8Array[] {
  const [{ tensor: id, offset = 0 }] = graph.inputs;
  const tensor = graph.tensors[id];
  const preprocessing = graph.preprocessing ?? fullRangePreprocessing(tensor);
  return Array.from({ length: mapShape(tensor.shape).channels }, (_, channel) =>
    Int8Array.from({ length: 256 }, (_, pixel) =>
      quantise(normalisePixel(pixel, channel, preprocessing) + offset, tensor),
    ),
  );
}

/** `pixels` is [row][column][RGB or grey] at the model's size. */
export function pixelsToInput(graph: Graph, pixels: Uint8Array): Int8Array {
  const port = graph.inputs[0];
  checkLength(graph, port, pixels.length);
  const tables = pixelTables(graph);
  const channels = tables.length;
  const stored = new Int8Array(pixels.length);
  tables.forEach((table, channel) => {
    const source = sourceChannel(channel, channels, graph.preprocessing?.bgr ?? false);
    for (let start = 0; start < pixels.length; start += channels) {
      stored[start + channel] = table[pixels[start + source]];
    }
  });
  return stored;
}

/**
 * One sample in the model's own layout. Floats are real values, and so is anything given to a float port;
 * integers given to a quantised port are its own elements.
 */
export function tensorToInput(
  graph: Graph,
  port: Port,
  values: ArrayLike<number>,
  sourceIsFloat: boolean,
): Int8Array {
  checkLength(graph, port, values.length);
  const tensor = graph.tensors[port.tensor];
  const areReal = sourceIsFloat || port.elementType === 'float32';
  const offset = port.elementType === 'uint8' ? UINT8_OFFSET : 0;
  const stored = new Int8Array(values.length);
  for (let index = 0; index < values.length; index++) {
    const value = areReal ? quantise(values[index] + (port.offset ?? 0), tensor) : values[index] - offset;
    if (!(value >= -128 && value <= 127)) {
      throw new ZynapseError(
        `${graph.name}: input "${port.name}" is ${port.elementType} and cannot hold ${values[index]} ` +
          `(element ${index}). Give values of that type, or finite floats to be quantised.`,
      );
    }
    stored[index] = value;
  }
  return port.channelsFirst ? transposed(stored, mapShape(tensor.shape).channels) : stored;
}

/** An output in the model's own layout and element type. */
export function outputToRaw(
  graph: Graph,
  port: Port,
  stored: Int8Array,
): Int8Array | Uint8Array | Float32Array {
  if (port.elementType === 'float32') return outputToFloat(graph, port, stored);
  const ordered = inModelLayout(graph, port, stored);
  return port.elementType === 'int8' ? ordered : Uint8Array.from(ordered, (value) => value + UINT8_OFFSET);
}

/** An output's real values in the model's own layout. */
export function outputToFloat(graph: Graph, port: Port, stored: Int8Array): Float32Array {
  const tensor = graph.tensors[port.tensor];
  if (isFloat(tensor)) return inModelLayout(graph, port, floatsOf(stored));
  return Float32Array.from(inModelLayout(graph, port, stored), (value) => dequantise(value, tensor));
}

function inModelLayout<T extends Int8Array | Float32Array>(graph: Graph, port: Port, stored: T): T {
  if (!port.channelsFirst) return stored.slice() as T;
  const { height, width } = mapShape(graph.tensors[port.tensor].shape);
  return transposed(stored, height * width);
}

function checkLength(graph: Graph, port: Port, length: number): void {
  const expected = elementCount(port.shape);
  if (length === expected) return;
  throw new ZynapseError(
    `${graph.name}: input "${port.name}" has shape [${port.shape.join(', ')}], which is ${expected} values, ` +
      `but the sample has ${length}. Give samples of the model's size.`,
  );
}
