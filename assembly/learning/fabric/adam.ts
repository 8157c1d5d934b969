/**
 * Moves a layer's weights against the gradient that the fabric has left, by Adam. Its steps do not depend on the
 * gradient's size, so one rate suits every layer, and the errors' scales need only be right relative to each other.
 */
import { WORD_BYTES } from '../../generated/descriptors';
import { TapPlaces, VECTOR_BYTES } from '../../generated/package';
import { countWork } from '../../long-work';
import { gainAt, noteFill } from './gains';
import { Layer, Weight, WEIGHT_WORK } from './layer';
import { program } from './program';
import { BLOCK_BYTES, channelOffset, itemOf, offsetOf } from './records';

/** The share of a new gradient in each running mean. */
const GRADIENT_SHARE: f32 = 0.1;
const SQUARE_SHARE: f32 = 0.01;

/** Neither mean fades into the denormals, which processors treat differently. */
const SMALLEST_GRADIENT: f32 = 1e-12;
const SMALLEST_SQUARE: f32 = 1e-20;

/** At a rate of 1: a weight's step over the size of its layer's weights, and a bias's in steps of the output. */
const WEIGHT_STEP: f64 = 0.02;
const BIAS_STEP: f64 = 0.1;

/** A gradient's sums have room for four times as much. */
const FULL_SUM: f64 = f64(1 << 13);

const ERROR_SUMS: usize = memory.data(WORD_BYTES * sizeof<i32>(), VECTOR_BYTES);

/** What is left of the zeros that the means have started from. */
let gradientStart: f64 = 1;
let squareStart: f64 = 1;

export function startAdam(): void {
  gradientStart = squareStart = 1;
}

/** Once for each batch. Returns the rate, corrected for the start of the means. */
export function nextRate(rate: f64): f64 {
  if (squareStart > SMALLEST_SQUARE) {
    gradientStart *= 1 - GRADIENT_SHARE;
    squareStart *= 1 - SQUARE_SHARE;
  }
  return (rate * sqrt(1 - squareStart)) / (1 - gradientStart);
}

function move(weight: Weight, gradient: f32, step: f32): void {
  const mean = weight.meanGradient + GRADIENT_SHARE * (gradient - weight.meanGradient);
  const square =
    weight.meanSquare + SQUARE_SHARE * (gradient * gradient - weight.meanSquare) + SMALLEST_SQUARE;
  weight.meanGradient = abs(mean) < SMALLEST_GRADIENT ? 0 : mean;
  weight.meanSquare = square;
  weight.value -= (step * weight.meanGradient) / sqrt(square);
}

function addToSums(quarter: u32, values: v128): void {
  const sums = ERROR_SUMS + quarter * VECTOR_BYTES;
  v128.store(sums, i32x4.add(v128.load(sums), values));
}

/** A bias's gradient is the sum of its channel's errors. This fills ERROR_SUMS for the plane that `output` starts. */
function sumErrors(layer: Layer, output: u32): void {
  const errors = layer.record.errors;
  const start = program.tensor(errors.data) + channelOffset(errors, output);
  memory.fill(ERROR_SUMS, 0, WORD_BYTES * sizeof<i32>());
  for (let block = start; block < start + errors.pixels * BLOCK_BYTES; block += BLOCK_BYTES) {
    let low = i16x8.splat(0);
    let high = i16x8.splat(0);
    for (let word = block; word < block + BLOCK_BYTES; word += WORD_BYTES) {
      low = i16x8.add(low, i16x8.extend_low_i8x16_s(v128.load(word)));
      high = i16x8.add(high, i16x8.extend_high_i8x16_s(v128.load(word)));
    }
    addToSums(0, i32x4.extend_low_i16x8_s(low));
    addToSums(1, i32x4.extend_high_i16x8_s(low));
    addToSums(2, i32x4.extend_low_i16x8_s(high));
    addToSums(3, i32x4.extend_high_i16x8_s(high));
    countWork(2 * WORD_BYTES);
  }
}

/** One step of the head's errors stands for `errorScale`. At a rate of 0, it only notes the gradient's size. */
export function descendLayer(layer: Layer, errorScale: f64, rate: f64): void {
  const record = layer.record;
  const errorUnit = errorScale * gainAt(record.outputErrorScale).value;
  const unit = f32(errorUnit * gainAt(record.inputRange).value * layer.gradientGain.value);
  const step = f32(rate * WEIGHT_STEP * layer.size);
  const inputs = record.inputs;
  const partialSums = record.partialSums;
  const partialPitch = record.partialPitch;
  const highBytes = record.highBytes;
  let peak = 0;
  for (let output: u32 = 0; output < layer.outputs; output++) {
    let weight = layer.row(output);
    for (let tap: u32 = 0; tap < layer.taps; tap++) {
      const place = itemOf<TapPlaces>(record.taps, tap).gradient;
      const first = program.arena + place.first + offsetOf(place.output, output);
      for (let input: u32 = 0; input < inputs; input++) {
        let address = first + offsetOf(place.input, input);
        let total = 0;
        for (let partial = partialSums; partial > 0; partial--) {
          const sum = (i32(load<i8>(address + highBytes)) << 8) | load<u8>(address);
          peak = max(peak, abs(sum));
          total += sum;
          address += partialPitch;
        }
        if (step > 0) move(changetype<Weight>(weight), f32(total) * unit, step);
        weight += offsetof<Weight>();
      }
      countWork(inputs * (WEIGHT_WORK + partialSums));
    }
    if (output % WORD_BYTES == 0) sumErrors(layer, output);
    const errorSum = load<i32>(ERROR_SUMS + (output % WORD_BYTES) * sizeof<i32>());
    if (step > 0) move(layer.bias(output), f32(errorUnit * errorSum), f32(rate * BIAS_STEP));
  }
  noteFill(layer.gradientGain, f64(peak) / FULL_SUM);
}
