import { ZynapseError } from '../../base/errors.js';
import type { Port, Preprocessing } from '../../graph/graph.js';
import { normalisePixel, sourceChannel } from '../../graph/ports.js';
import { elementCount, mapShape } from '../../graph/shape.js';
import { transposed } from '../../graph/transpose.js';
import { showShape } from '../import/refusal.js';
import { byteOffset } from '../import/values/constant.js';
import type { Network } from '../network/network.js';
import type { CalibrationSamples } from '../network/options.js';

const PIXEL_VALUES = 256;

export interface SampleSource {
  count: number;
  /** One sample as the real values of every input, channels last. */
  inputs(index: number): Float32Array[];
  /** What black and white become in the first input. Empty where it is not given pixels. */
  pixelExtremes: Float32Array;
  /** Which of the user's samples it is, for messages. */
  numberOf(index: number): number;
  /** They stand in for real data, so nothing follows from them but scales. */
  isNoise: boolean;
}

/** Some of a source's samples, in the order given. */
export function someSamples(source: SampleSource, chosen: number[]): SampleSource {
  return {
    ...source,
    count: chosen.length,
    inputs: (index) => source.inputs(chosen[index]),
    numberOf: (index) => source.numberOf(chosen[index]),
  };
}

/** `columns` has the samples of each input. */
export function sampleSource(
  network: Network,
  preprocessing: Preprocessing | undefined,
  columns: CalibrationSamples[],
): SampleSource {
  const counts = columns.map(({ samples }) => samples.length);
  if (counts.some((count) => count !== counts[0])) {
    throw new ZynapseError(
      `${network.name}: its inputs have ${counts.join(', ')} calibration samples. Give the same number for each.`,
    );
  }
  const { channels } = mapShape(network.tensors[network.inputs[0].tensor].shape);
  const tables =
    preprocessing && columns[0].kind === 'pixels'
      ? Array.from({ length: channels }, (_, channel) =>
          Float32Array.from({ length: PIXEL_VALUES }, (_, pixel) =>
            normalisePixel(pixel, channel, preprocessing),
          ),
        )
      : [];

  const read = (port: Port, position: number, index: number): Float32Array => {
    const { kind, samples } = columns[position];
    const sample = samples[index];
    const subject = `${network.name}: input "${port.name}" is ${showShape(port.shape)}`;
    if (sample.length !== elementCount(port.shape)) {
      throw new ZynapseError(
        `${subject}, but calibration sample ${index} has ${sample.length} values. Give samples of the model's size.`,
      );
    }
    if (kind === 'tensors') return tensorValues(network, port, sample);
    if (!preprocessing || position > 0)
      throw new ZynapseError(`${subject}, which is not an image. Calibrate it with tensors.`);
    return pixelValues(sample, tables, preprocessing.bgr);
  };
  return {
    count: counts[0],
    numberOf: (index) => index,
    isNoise: columns[0].isNoise ?? false,
    inputs: (index) => network.inputs.map((port, position) => read(port, position, index)),
    pixelExtremes: Float32Array.from(tables.flatMap((table) => [table[0], table[PIXEL_VALUES - 1]])),
  };
}

/** The samples of a quantised input are its own integers. */
function tensorValues(network: Network, port: Port, sample: ArrayLike<number>): Float32Array {
  const { shape, quantisation } = network.tensors[port.tensor];
  let values = new Float32Array(sample);
  if (quantisation && port.elementType !== 'float32') {
    const zero = quantisation.zeroPoint + byteOffset(port.elementType);
    values = values.map((stored) => (stored - zero) * quantisation.scale);
  }
  return port.channelsFirst ? transposed(values, mapShape(shape).channels) : values;
}

function pixelValues(pixels: ArrayLike<number>, tables: Float32Array[], bgr: boolean): Float32Array {
  const values = new Float32Array(pixels.length);
  tables.forEach((table, channel) => {
    const source = sourceChannel(channel, tables.length, bgr);
    for (let start = 0; start < values.length; start += tables.length)
      values[start + channel] = table[pixels[start + source]];
  });
  return values;
}
