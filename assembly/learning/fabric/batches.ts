/** Between the CPU's samples, which are row-major, and the fabric's batches. */
import { publishToDevices } from '../../dma';
import { WORD_BYTES } from '../../generated/descriptors';
import { TRAINING_BATCH, TrainingInput } from '../../generated/package';
import { FLOAT_BYTES } from '../../kernels/float/values';
import { copyInSlices, countWork } from '../../long-work';
import { Model } from '../../storage/model';
import { limit } from '../activation';
import { last } from '../network';
import { sampleAt } from '../samples';
import { MAX_WEIGHT } from '../weights';
import { take } from '../workspace';
import { gainAt } from './gains';
import { toByte } from './layer';
import { program } from './program';
import { BLOCK_BYTES, channelOffset, countOf, itemOf, training } from './records';

/** The largest error of a batch at a gain of 1. */
const PEAK_ERROR: f64 = 96;

/** Below this, a batch has nothing to learn. */
const SMALLEST_ERROR: f64 = 1e-6;

/** One sample's inputs, or its features. */
let sampleBuffer: usize = 0;

/** A row of floats for each sample. */
let featureErrors: usize = 0;

/** Of all that one sample gives the trained layers. */
export function inputBytes(): u32 {
  let bytes: u64 = 0;
  for (let index: u32 = 0; index < countOf<TrainingInput>(training.inputs); index++)
    bytes += itemOf<TrainingInput>(training.inputs, index).source.bytes;
  return u32(min<u64>(bytes, i32.MAX_VALUE));
}

export function allocateBatches(): void {
  sampleBuffer = take(max(inputBytes(), last.columns));
  featureErrors = take(TRAINING_BATCH * last.rowBytes);
}

/** Follows a run of the model. Returns where those inputs are, end to end. */
export function gatherInputs(base: Model): usize {
  let target = sampleBuffer;
  for (let index: u32 = 0; index < countOf<TrainingInput>(training.inputs); index++) {
    const source = itemOf<TrainingInput>(training.inputs, index).source;
    copyInSlices(target, base.tensor(source), source.bytes);
    target += source.bytes;
  }
  return sampleBuffer;
}

function placeInput(input: TrainingInput, source: usize, sample: u32): void {
  const columns = input.columns;
  const rowBytes = columns.inputSize * input.channels;
  for (let channel: u32 = 0; channel < input.tensor.channels; channel++) {
    let target =
      program.tensor(input.tensor.data) + channelOffset(input.tensor, channel) + sample * WORD_BYTES;
    const firstColumn = (channel / input.channels) * columns.dilation - columns.padding;
    for (let row = channel % input.channels; row < input.source.bytes; row += rowBytes) {
      for (let window: u32 = 0; window < columns.outputSize; window++, target += BLOCK_BYTES) {
        // A column before the first has wrapped round.
        const column = firstColumn + window * columns.stride;
        store<i8>(
          target,
          column < columns.inputSize ? load<i8>(source + row + column * input.channels) : input.padValue,
        );
      }
      countWork(2 * columns.outputSize);
    }
  }
}

function placeTransposed(input: TrainingInput, source: usize, sample: u32): void {
  const channels = input.channels;
  const pixelBytes = min(channels, WORD_BYTES) * TRAINING_BATCH;
  const planeBytes = (input.source.bytes / channels) * pixelBytes;
  for (let channel: u32 = 0; channel < channels; channel++) {
    let target = program.tensor(input.transposed) + (channel / WORD_BYTES) * planeBytes;
    target += (channel % WORD_BYTES) * TRAINING_BATCH + sample;
    for (let offset = channel; offset < input.source.bytes; offset += channels, target += pixelBytes) {
      store<i8>(target, load<i8>(source + offset));
      countWork(1);
    }
  }
}

/** The samples from `first` on. A batch that `end` cuts short is filled up with its last. */
export function placeBatch(first: u32, end: u32): void {
  let offset: u32 = 0;
  for (let index: u32 = 0; index < countOf<TrainingInput>(training.inputs); index++) {
    const input = itemOf<TrainingInput>(training.inputs, index);
    for (let sample: u32 = 0; sample < TRAINING_BATCH; sample++) {
      const source = sampleAt(min(first + sample, end - 1)).features + offset;
      placeInput(input, source, sample);
      if (input.transposed.bytes > 0) placeTransposed(input, source, sample);
    }
    publishToDevices(program.tensor(input.tensor.data), input.tensor.data.bytes);
    publishToDevices(program.tensor(input.transposed), input.transposed.bytes);
    offset += input.source.bytes;
  }
}

/** In `features`, and so in their errors. */
function featureOffset(column: u32, sample: u32): u32 {
  const channels = training.features.channels;
  return (
    channelOffset(training.features, column % channels) +
    (column / channels) * BLOCK_BYTES +
    sample * WORD_BYTES
  );
}

/** Follows the forward pass. Returns where one sample's input of the head is. */
export function featuresOf(sample: u32): usize {
  for (let column: u32 = 0; column < last.columns; column++)
    store<i8>(
      sampleBuffer + column,
      load<i8>(program.tensor(training.features.data) + featureOffset(column, sample)),
    );
  countWork(2 * last.columns);
  return sampleBuffer;
}

export function errorsOf(sample: u32): usize {
  return featureErrors + sample * last.rowBytes;
}

/** Gives the fabric the errors of the first `samples`, and none for the rest. Returns their scale. */
export function placeErrors(samples: u32): f64 {
  let peak = f32(SMALLEST_ERROR);
  for (let sample: u32 = 0; sample < samples; sample++) {
    for (let column: u32 = 0; column < last.columns; column++) {
      const size = abs(load<f32>(errorsOf(sample) + column * FLOAT_BYTES));
      if (size > peak) peak = size;
    }
  }
  const scale = peak / PEAK_ERROR;
  const steps = 1 / (scale * gainAt(training.featureErrorScale).value);
  const data = training.featureErrors.data;
  for (let sample: u32 = 0; sample < TRAINING_BATCH; sample++) {
    for (let column: u32 = 0; column < last.columns; column++) {
      const error = sample < samples ? steps * load<f32>(errorsOf(sample) + column * FLOAT_BYTES) : 0;
      store<i8>(
        program.tensor(data) + featureOffset(column, sample),
        toByte(f32(limit(error, -MAX_WEIGHT, MAX_WEIGHT))),
      );
    }
    countWork(4 * last.columns);
  }
  publishToDevices(program.tensor(data), data.bytes);
  return scale;
}
