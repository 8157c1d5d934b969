/** Between a layer's master weights and the int8 form that the FC kernel runs. */
import { alignUp } from '../bits';
import { FcChannel, FcStep, Rescale, VECTOR_BYTES } from '../generated/package';
import { loadFloat } from '../kernels/float/values';
import { countWork } from '../long-work';
import { Model } from '../storage/model';
import { Dense, storeWeight } from './dense';
import { randomFraction } from './random';

/** Never -128, which the fabric would need a second pass for if the layer is moved there. */
export const MAX_WEIGHT: f64 = 127;

/** With MAX_COLUMNS, this keeps every sum within 32 bits. */
export const MAX_BIAS: f64 = f64(1 << 29);
export const MAX_COLUMNS: u32 = 1 << 15;

/** For a row of zeros. */
const SMALLEST_WEIGHT_SCALE: f64 = 1e-20;

const MULTIPLIER_ONE: f64 = f64(u32(1) << 31);
export const MAX_SHIFT: i32 = 31;
const MIN_SHIFT: i32 = -30;

/** Down to this, a factor keeps 19 bits with no shift, and so is rounded only once. */
const SMALLEST_UNSHIFTED: f64 = 1.0 / f64(1 << 12);

const CONVERSION_WORK: u32 = 8;

export function storedRowBytes(columns: u32): u32 {
  return u32(alignUp(columns, VECTOR_BYTES));
}

function storedRow(model: Model, step: FcStep, row: u32): usize {
  return model.constant(step.weights) + row * storedRowBytes(step.input.bytes);
}

function channelOf(model: Model, step: FcStep, row: u32): FcChannel {
  return changetype<FcChannel>(model.constant(step.channels) + row * offsetof<FcChannel>());
}

/** Uniform, so that inputs with a mean square of 1 give such sums. The bias stays 0. */
export function randomiseRow(layer: Dense, row: u32): void {
  const reach = sqrt(3 / f64(layer.columns));
  for (let column: u32 = 0; column < layer.columns; column++) {
    storeWeight(layer.row(row), column, reach * (2 * randomFraction() - 1));
  }
  countWork(layer.columns * CONVERSION_WORK);
}

/** Makes a row compute what row `source` of a step does. */
export function dequantiseRow(layer: Dense, row: u32, model: Model, step: FcStep, source: u32): void {
  const channel = channelOf(model, step, source);
  const stored = storedRow(model, step, source);
  const unit = factorOf(channel.rescale) * layer.description.sumScale;
  let bias = channel.bias;
  for (let column: u32 = 0; column < layer.columns; column++) {
    const weight = load<i8>(stored + column) - channel.weightZeroPoint;
    storeWeight(layer.row(row), column, (unit * weight) / layer.inputScale);
    bias += weight * layer.centre(column);
  }
  storeWeight(layer.row(row), layer.columns, unit * bias);
  countWork(layer.columns * CONVERSION_WORK);
}

/** Symmetric, with a scale for each row. The sums get the scale in the layer's description. */
export function quantiseRow(layer: Dense, row: u32, model: Model, step: FcStep): void {
  const weights = layer.row(row);
  const biasInInputSteps = loadFloat(weights, layer.columns) / layer.inputScale;
  let scale = abs(biasInInputSteps) / MAX_BIAS + SMALLEST_WEIGHT_SCALE;
  for (let column: u32 = 0; column < layer.columns; column++) {
    const needed = abs(loadFloat(weights, column)) / MAX_WEIGHT;
    if (needed > scale) scale = needed;
  }

  const stored = storedRow(model, step, row);
  let bias = i32(nearest(biasInInputSteps / scale));
  for (let column: u32 = 0; column < layer.columns; column++) {
    const weight = i32(nearest(loadFloat(weights, column) / scale));
    store<i8>(stored + column, weight);
    bias -= weight * layer.centre(column);
  }
  const channel = channelOf(model, step, row);
  channel.bias = bias;
  setFactor(channel.rescale, (scale * layer.inputScale) / layer.description.sumScale);
  countWork(2 * layer.columns * CONVERSION_WORK);
}

export function factorOf(rescale: Rescale): f64 {
  return f64(rescale.multiplier) / f64(u64(1) << (MAX_SHIFT + rescale.shift));
}

export function setFactor(rescale: Rescale, factor: f64): void {
  let shift: i32 = 0;
  for (; factor < SMALLEST_UNSHIFTED && shift < MAX_SHIFT; shift++) factor *= 2;
  for (; factor > 0.5 && shift > MIN_SHIFT; shift--) factor /= 2;
  rescale.multiplier = i32(nearest(factor * MULTIPLIER_ONE));
  rescale.shift = shift;
}
