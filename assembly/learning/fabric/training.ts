/**
 * Training on the fabric, a batch at a time: the forward pass, the head on the CPU, the error pass, the gradients,
 * and then new weights for all three. docs/training.md explains it.
 */
import { checkCancel } from '../../console/timing';
import { publishToDevices } from '../../dma';
import {
  PASS_ERRORS,
  PASS_FORWARD,
  PASS_GRADIENTS,
  TrainedLayer,
  TRAINING_BATCH,
} from '../../generated/package';
import { FLOAT_BYTES } from '../../kernels/float/values';
import { Status } from '../../status';
import { crc32 } from '../../storage/crc32';
import { Model } from '../../storage/model';
import { limit } from '../activation';
import { dot, storeValue } from '../dense';
import { last } from '../network';
import { drawSample, sampleAt, sampleCount } from '../samples';
import { startSurvey, survey, surveySample } from '../training';
import { take } from '../workspace';
import { descendLayer, nextRate, startAdam } from './adam';
import { allocateBatches, errorsOf, featuresOf, placeBatch, placeErrors } from './batches';
import { allocateGains, followFills, gainAt, rangeCount, startGains, watchTensors } from './gains';
import { Layer } from './layer';
import { depth, program, runPass } from './program';
import { countOf, itemOf, training, trainingRecordOf } from './records';

/** A search for scales settles from one end of the network to the other, most often within a few rounds. */
const MOST_SEARCH_ROUNDS: u32 = 32;

/** The head's inputs are not centred, and change under it, so it takes smaller steps than when it learns alone. */
const HEAD_RATE: f64 = 0.5;

/** The steps of all layers add up in the output, and each passes through those above. More than so many take smaller ones. */
const SHALLOW_LAYERS: f64 = 4;

let layers: usize = 0;

/** The checksum of the first sample's features in a survey, and whether any other's have differed. */
let firstFeatures: u32 = 0;
let haveFeaturesDiffered = false;

function layerCount(): u32 {
  return countOf<TrainedLayer>(training.layers);
}

function layerAt(index: u32): Layer {
  return changetype<Layer>(layers + index * offsetof<Layer>());
}

/** While the workspace is only measured, it cannot hold the layers, so a spare one stands for each. */
export function allocateTraining(isDryRun: bool): void {
  allocateBatches();
  allocateGains();
  layers = take(u64(layerCount()) * offsetof<Layer>());
  for (let index: u32 = 0; index < layerCount(); index++) {
    const layer = isDryRun ? changetype<Layer>(memory.data(offsetof<Layer>(), 8)) : layerAt(index);
    layer.record = itemOf<TrainedLayer>(training.layers, index);
    layer.allocate();
  }
}

function packLayers(): void {
  for (let index: u32 = 0; index < layerCount(); index++) layerAt(index).pack();
  publishToDevices(program.arena, training.filters.bytes);
}

function runForward(first: u32, end: u32, isCounted: bool): Status {
  placeBatch(first, end);
  const status = checkCancel();
  return status == Status.Ok ? runPass(PASS_FORWARD, isCounted) : status;
}

function batchSize(first: u32): u32 {
  return min(TRAINING_BATCH, sampleCount() - first);
}

/** Gives the head a sample of the batch. Returns where its features are. */
function present(sample: u32): usize {
  const features = featuresOf(sample);
  const scale = last.inputScale * gainAt(training.featureRange).value;
  for (let column: u32 = 0; column < last.columns; column++)
    storeValue(last.input, column, scale * (load<i8>(features + column) - training.featureZeroPoint));
  return features;
}

/** Takes the model's weights, fits the ranges to the first batch, and gives the head's inputs a mean square of 1. */
export function startLayers(base: Model, isRandom: bool): Status {
  startAdam();
  startGains();
  for (let index: u32 = 0; index < layerCount(); index++) {
    const layer = layerAt(index);
    layer.isTrained = layerCount() - index < depth;
    layer.gradientGain = gainAt(training.gains + index);
    layer.gradientGain.value = sqrt(
      f64((layer.record.errors.pixels * TRAINING_BATCH) / layer.record.partialSums),
    );
    layer.start(base, isRandom && layer.isTrained);
  }
  for (let round: u32 = 1; ; round++) {
    packLayers();
    const status = runForward(0, sampleCount(), false);
    if (status != Status.Ok) return status;
    if (round == MOST_SEARCH_ROUNDS) break;
    watchTensors(0, rangeCount());
    if (!followFills(true)) break;
  }

  last.inputScale = 1;
  let squares: f64 = 0;
  for (let sample: u32 = 0; sample < batchSize(0); sample++) {
    present(sample);
    squares += dot(last.input, last.input, last.rowBytes);
  }
  last.inputScale = 1 / sqrt(limit(squares / batchSize(0) / last.columns, 1, Infinity));
  memory.fill(last.centres, u8(training.featureZeroPoint), last.columns);
  return Status.Ok;
}

/** Takes the batch through the head, and adds it to the survey. At a rate above 0, the head learns from it. */
function runHead(first: u32, isSquared: bool, rate: f64): void {
  for (let sample: u32 = 0; sample < batchSize(first); sample++) {
    const checksum = crc32(present(sample), last.columns);
    if (first + sample == 0) firstFeatures = checksum;
    haveFeaturesDiffered = first + sample > 0 && (haveFeaturesDiffered || checksum != firstFeatures);
    last.forward();
    surveySample(sampleAt(first + sample).truth, isSquared);
    last.backward(errorsOf(sample));
    last.rate = (HEAD_RATE * rate) / dot(last.input, last.input, last.rowBytes);
    last.update();
  }
}

/** Follows the forward pass. At a rate of 0, no weight moves. */
function runBackward(first: u32, isSquared: bool, rate: f64): Status {
  runHead(first, isSquared, rate);
  const errorScale = placeErrors(batchSize(first));
  let status = runPass(PASS_ERRORS, rate > 0);
  if (status == Status.Ok) status = runPass(PASS_GRADIENTS, rate > 0);
  if (status != Status.Ok) return status;
  const share = limit(SHALLOW_LAYERS / (depth - 1), 0, 1);
  const layerRate = rate > 0 ? nextRate(rate * share * share) : 0;
  for (let index: u32 = 0; index < layerCount(); index++)
    if (layerAt(index).isTrained) descendLayer(layerAt(index), errorScale, layerRate);
  watchTensors(rate > 0 ? 0 : rangeCount(), training.gains);
  return Status.Ok;
}

/** Fits the scales of the errors and of the gradients to the first batch. */
export function findErrorScales(isSquared: bool): Status {
  let status = runForward(0, sampleCount(), false);
  for (let round: u32 = 0; status == Status.Ok && round < MOST_SEARCH_ROUNDS; round++) {
    status = runBackward(0, isSquared, 0);
    if (status != Status.Ok || !followFills(true)) break;
    packLayers();
    status = checkCancel();
  }
  return status;
}

export function takeSurvey(isSquared: bool): Status {
  startSurvey();
  for (let first: u32 = 0; first < sampleCount(); first += TRAINING_BATCH) {
    const status = runForward(first, sampleCount(), false);
    if (status != Status.Ok) return status;
    runHead(first, isSquared, 0);
  }
  return Status.Ok;
}

/** False if every sample of the last survey has had the same features, as when all of a layer's ReLUs have died. */
export function tellsSamplesApart(): bool {
  return haveFeaturesDiffered;
}

/** Its survey has each sample as it was just before the model learned from it. */
export function trainEpoch(rate: f64, isSquared: bool): Status {
  startSurvey();
  for (let position: u32 = 0; position < sampleCount(); position++) drawSample(position);
  for (let first: u32 = 0; first < sampleCount() && !survey.hasDiverged; first += TRAINING_BATCH) {
    let status = runForward(first, sampleCount(), true);
    if (status == Status.Ok) status = runBackward(first, isSquared, rate);
    if (status != Status.Ok) return status;
    followFills(false);
    packLayers();
  }
  return Status.Ok;
}

/** Writes the layers into a copy of the base model, and notes how far each range has moved. */
export function storeLayers(model: Model): void {
  for (let index: u32 = 0; index < layerCount(); index++) layerAt(index).storeIn(model);
  for (let range: u32 = 0; range < rangeCount(); range++) {
    const learned = model.constant(training.learnedGains) + range * FLOAT_BYTES;
    store<f32>(learned, f32(load<f32>(learned) * gainAt(range).value));
  }
  trainingRecordOf(model).hasLearned = 1;
  last.inputScale *= gainAt(training.featureRange).value;
}

/** For each position up to `end` in turn: where that sample's input of the head is, or 0 after a failure. */
export function nextFeatures(position: u32, end: u32): usize {
  if (position % TRAINING_BATCH == 0 && runForward(position, end, false) != Status.Ok) return 0;
  return featuresOf(position % TRAINING_BATCH);
}
