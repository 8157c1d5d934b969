/** Operators that only move values. They serve any element type. */
import type { Pair } from '../graph.js';
import { OUTSIDE } from '../offsets.js';
import type { MapShape } from '../shape.js';

/** Each input holds `pixels` runs of its own channels. */
export function concatenate<T extends Int8Array | Float32Array | Float64Array>(
  inputs: T[],
  pixels: number,
  output: T,
): T {
  let written = 0;
  for (let pixel = 0; pixel < pixels; pixel++) {
    for (const input of inputs) {
      const channels = input.length / pixels;
      output.set(input.subarray(pixel * channels, (pixel + 1) * channels), written);
      written += channels;
    }
  }
  return output;
}

export function upsample<T extends Int8Array | Float32Array>(
  input: T,
  { height, width, channels }: MapShape,
  factor: Pair,
  output: T,
): T {
  let written = 0;
  for (let row = 0; row < height * factor[0]; row++) {
    for (let column = 0; column < width * factor[1]; column++) {
      const start = (Math.floor(row / factor[0]) * width + Math.floor(column / factor[1])) * channels;
      output.set(input.subarray(start, start + channels), written);
      written += channels;
    }
  }
  return output;
}

export function selectChannels<T extends Int8Array | Float32Array>(
  input: T,
  channels: number,
  sources: Int32Array,
  output: T,
): T {
  let written = 0;
  for (let start = 0; start < input.length; start += channels) {
    for (let channel = 0; channel < sources.length; channel++)
      output[written++] = input[start + sources[channel]];
  }
  return output;
}

export function depthToSpace<T extends Int8Array | Float32Array>(
  input: T,
  inputMap: MapShape,
  { factor, crop }: { factor: Pair; crop: Pair },
  { height, width, channels }: MapShape,
  output: T,
): T {
  let written = 0;
  for (let row = crop[0]; row < crop[0] + height; row++) {
    for (let column = crop[1]; column < crop[1] + width; column++) {
      const pixel = Math.floor(row / factor[0]) * inputMap.width + Math.floor(column / factor[1]);
      const phase = (row % factor[0]) * factor[1] + (column % factor[1]);
      const start = pixel * inputMap.channels + phase * channels;
      output.set(input.subarray(start, start + channels), written);
      written += channels;
    }
  }
  return output;
}

export function rearrange<T extends Int8Array | Float32Array | Float64Array>(
  input: T,
  offsets: Int32Array[],
  fill: number,
  output: T,
): T {
  let written = 0;
  const visit = (depth: number, start: number): void => {
    const table = offsets[depth];
    const isInnermost = depth === offsets.length - 1;
    for (let turn = 0; turn < table.length; turn++) {
      const source = start === OUTSIDE || table[turn] === OUTSIDE ? OUTSIDE : start + table[turn];
      if (isInnermost) output[written++] = source === OUTSIDE ? fill : input[source];
      else visit(depth + 1, source);
    }
  };
  visit(0, 0);
  return output;
}
