/** A package's `training` record and its lists. The loader does not check them, so this does. */
import { alignUp } from '../../bits';
import { WORD_BYTES } from '../../generated/descriptors';
import {
  BatchTensor,
  ChannelPlace,
  Head,
  ParameterPlace,
  PASS_COUNT,
  Span,
  TapPlaces,
  TrainedLayer,
  Training,
  TRAINING_BATCH,
  TrainingInput,
  Watch,
  WeightPlace,
} from '../../generated/package';
import { FLOAT_BYTES } from '../../kernels/float/values';
import { Model, spanFits } from '../../storage/model';

/** A pixel's words of all samples. */
export const BLOCK_BYTES: u32 = TRAINING_BATCH * WORD_BYTES;

/** These two are the base model's. */
export let training = changetype<Training>(0);
let constants: usize = 0;

export function trainingRecordOf(model: Model): Training {
  return changetype<Training>(model.constant(model.header.head) + offsetof<Head>());
}

export function useRecordsOf(model: Model): void {
  training = trainingRecordOf(model);
  constants = model.section(model.header.constants);
}

export function countOf<T>(list: Span): u32 {
  return list.bytes / offsetof<T>();
}

export function itemOf<T>(list: Span, index: u32): T {
  return changetype<T>(constants + list.offset + index * offsetof<T>());
}

export function passMacs(pass: u32): u64 {
  return u64(load<f32>(constants + training.passMacs.offset + pass * FLOAT_BYTES));
}

export function offsetOf(place: ChannelPlace, channel: u32): u32 {
  return (channel / WORD_BYTES) * place.plane + (channel % WORD_BYTES) * place.lane;
}

/** Of a channel of the first pixel and sample, from the start of the tensor. */
export function channelOffset(tensor: BatchTensor, channel: u32): u32 {
  return (channel / WORD_BYTES) * tensor.pixels * BLOCK_BYTES + (channel % WORD_BYTES);
}

/** The largest offset of so many channels. */
function reachOf(place: ChannelPlace, channels: u32): u64 {
  const lastPlane = u64((channels - 1) / WORD_BYTES);
  const inLast = lastPlane * place.plane + u64((channels - 1) % WORD_BYTES) * place.lane;
  return lastPlane > 0
    ? max(inLast, (lastPlane - 1) * place.plane + u64(WORD_BYTES - 1) * place.lane)
    : inLast;
}

function weightsEnd(place: WeightPlace, layer: TrainedLayer): u64 {
  return reachOf(place.output, layer.errors.channels) + reachOf(place.input, layer.inputs) + place.first + 1;
}

function parametersEnd(place: ParameterPlace, channels: u32): u64 {
  return reachOf(place.channel, channels) + place.first + WORD_BYTES;
}

function inWholePlanes(channels: u32): u32 {
  return u32(alignUp(channels, WORD_BYTES));
}

/** The channels of a layer's input. */
export function inputChannels(layer: TrainedLayer): u32 {
  return layer.isDepthwise ? layer.errors.channels : layer.inputs;
}

function holdsBatch(program: Model, tensor: BatchTensor): bool {
  const words = u64(tensor.pixels) * alignUp(tensor.channels, WORD_BYTES);
  return words > 0 && words == tensor.data.bytes / TRAINING_BATCH && program.holdsTensor(tensor.data);
}

function isValidLayer(layer: TrainedLayer, base: Model, program: Model): bool {
  const storedEnd = base.header.constants.bytes;
  const filtersEnd = training.filters.bytes;
  const outputs = layer.errors.channels;
  const taps = countOf<TapPlaces>(layer.taps);
  const lastSum = u64(layer.partialSums - 1) * layer.partialPitch + layer.highBytes;
  const lastGain = max(
    max(layer.inputRange, layer.outputRange),
    max(layer.inputErrorScale, layer.outputErrorScale),
  );
  let isValid =
    holdsBatch(program, layer.errors) &&
    spanFits(layer.taps, storedEnd) &&
    spanFits(layer.turnedParameters, storedEnd) &&
    taps > 0 &&
    layer.inputs > 0 &&
    f64(outputs) * f64(layer.inputs) * f64(taps) <= f64(storedEnd) &&
    layer.partialSums - 1 < layer.errors.pixels &&
    lastGain < training.gains &&
    parametersEnd(layer.storedParameters, outputs) <= storedEnd &&
    parametersEnd(layer.forwardParameters, inWholePlanes(outputs)) <= filtersEnd &&
    parametersEnd(layer.gradientParameters, WORD_BYTES) <= filtersEnd;
  for (let tap: u32 = 0; isValid && tap < taps; tap++) {
    const places = itemOf<TapPlaces>(layer.taps, tap);
    isValid =
      weightsEnd(places.stored, layer) <= storedEnd &&
      max(weightsEnd(places.forward, layer), weightsEnd(places.turned, layer)) <= filtersEnd &&
      weightsEnd(places.gradient, layer) + lastSum <= program.header.arenaBytes;
  }
  for (let index: u32 = 0; isValid && index < countOf<ParameterPlace>(layer.turnedParameters); index++) {
    const place = itemOf<ParameterPlace>(layer.turnedParameters, index);
    isValid = parametersEnd(place, inWholePlanes(inputChannels(layer))) <= filtersEnd;
  }
  return isValid;
}

function isValidInput(input: TrainingInput, base: Model, program: Model): bool {
  const channels = input.channels;
  const rowBytes = u64(input.columns.inputSize) * channels;
  if (rowBytes == 0 || input.source.bytes % rowBytes != 0) return false;
  const words =
    u64(input.source.bytes / channels) * (channels < WORD_BYTES ? channels : inWholePlanes(channels));
  return (
    holdsBatch(program, input.tensor) &&
    base.holdsTensor(input.source) &&
    input.tensor.pixels == (input.source.bytes / rowBytes) * input.columns.outputSize &&
    program.holdsTensor(input.transposed) &&
    (input.transposed.bytes == 0 || input.transposed.bytes == words * TRAINING_BATCH)
  );
}

/** `features` is the length of the head's input. */
export function areValidRecords(base: Model, program: Model, features: u32): bool {
  const end = base.header.constants.bytes;
  let isValid =
    spanFits(training.layers, end) &&
    spanFits(training.inputs, end) &&
    spanFits(training.watches, end) &&
    spanFits(training.learnedGains, end) &&
    base.holdsConstant(training.passMacs, PASS_COUNT * FLOAT_BYTES) &&
    training.filters.bytes <= program.header.arenaBytes &&
    training.gains <= 2 * base.layerCount + 1 &&
    training.learnedGains.bytes / FLOAT_BYTES <= training.gains &&
    max(training.featureRange, training.featureErrorScale) < training.gains &&
    holdsBatch(program, training.features) &&
    holdsBatch(program, training.featureErrors) &&
    training.features.data.bytes == training.featureErrors.data.bytes &&
    training.features.pixels * training.features.channels == features;
  for (let index: u32 = 0; isValid && index < countOf<TrainedLayer>(training.layers); index++)
    isValid = isValidLayer(itemOf<TrainedLayer>(training.layers, index), base, program);
  for (let index: u32 = 0; isValid && index < countOf<TrainingInput>(training.inputs); index++)
    isValid = isValidInput(itemOf<TrainingInput>(training.inputs, index), base, program);
  for (let index: u32 = 0; isValid && index < countOf<Watch>(training.watches); index++) {
    const watch = itemOf<Watch>(training.watches, index);
    isValid = program.holdsTensor(watch.data) && watch.gain < training.gains;
  }
  return isValid;
}
