/** A convolution or an FC layer in float. It sums in double precision, where each product is exact. */
import { FloatConvStep, Span, WindowAxis } from '../../generated/package';
import { countWork } from '../../long-work';
import { Model } from '../../storage/model';
import { FLOAT_BYTES, loadFloat, storeFloat } from './values';

/** Two loads, two conversions, a product and a sum. */
const PRODUCT_WORK: u32 = 2;

export function isValidFloatConv(model: Model, step: FloatConvStep): bool {
  const rows = step.rows;
  const columns = step.columns;
  const inputChannels = u64(step.groups) * step.groupInputs;
  const filters = u64(step.groups) * step.groupOutputs;
  return (
    model.holdsTensor(step.input) &&
    model.holdsConstant(step.weights, step.weights.bytes) &&
    model.holdsConstant(step.bias, step.bias.bytes) &&
    holdsFloats(step.input, u64(rows.inputSize) * columns.inputSize, inputChannels) &&
    holdsFloats(step.output, u64(rows.outputSize) * columns.outputSize, filters) &&
    holdsFloats(step.bias, 1, filters) &&
    holdsFloats(step.weights, u64(rows.kernel) * columns.kernel, filters * step.groupInputs)
  );
}

/** Whether an aligned span holds exactly so many floats, and at least one. */
function holdsFloats(span: Span, pixels: u64, channels: u64): bool {
  const floats: u64 = span.bytes / FLOAT_BYTES;
  const isAligned = (span.offset | span.bytes) % FLOAT_BYTES == 0;
  return isAligned && floats > 0 && pixels <= floats && channels <= floats && pixels * channels == floats;
}

export function runFloatConv(model: Model, step: FloatConvStep): void {
  const filterBytes = step.rows.kernel * step.columns.kernel * step.groupInputs * FLOAT_BYTES;
  const low: f64 = step.low;
  const high: f64 = step.high;
  let written: u32 = 0;
  for (let row: u32 = 0; row < step.rows.outputSize; row++) {
    for (let column: u32 = 0; column < step.columns.outputSize; column++) {
      let filter: u32 = 0;
      for (let group: u32 = 0; group < step.groups; group++) {
        const input = model.tensor(step.input) + group * step.groupInputs * FLOAT_BYTES;
        for (; filter < (group + 1) * step.groupOutputs; filter++) {
          const weights = model.constant(step.weights) + filter * filterBytes;
          let sum = addProducts(
            loadFloat(model.constant(step.bias), filter),
            step,
            input,
            weights,
            row,
            column,
          );
          if (sum < low) sum = low;
          else if (sum > high) sum = high;
          storeFloat(model.tensor(step.output), written++, sum);
        }
      }
    }
  }
}

/** Adds one filter's products at one output pixel. `input` is the group's first channel of the first pixel. */
function addProducts(
  sum: f64,
  step: FloatConvStep,
  input: usize,
  weights: usize,
  row: u32,
  column: u32,
): f64 {
  const channels = step.groupInputs;
  const pixelBytes = step.groups * channels * FLOAT_BYTES;
  for (let kernelRow: u32 = 0; kernelRow < step.rows.kernel; kernelRow++) {
    const inputRow = inputPosition(step.rows, row, kernelRow);
    for (let kernelColumn: u32 = 0; kernelColumn < step.columns.kernel; kernelColumn++) {
      const inputColumn = inputPosition(step.columns, column, kernelColumn);
      if (inputRow < step.rows.inputSize && inputColumn < step.columns.inputSize) {
        const pixel = input + (inputRow * step.columns.inputSize + inputColumn) * pixelBytes;
        for (let channel: u32 = 0; channel < channels; channel++) {
          sum += loadFloat(weights, channel) * loadFloat(pixel, channel);
        }
      }
      weights += channels * FLOAT_BYTES;
      countWork(channels * PRODUCT_WORK);
    }
  }
  return sum;
}

/** In the padding before the input, it wraps round to a position beyond the input. */
function inputPosition(axis: WindowAxis, outputPosition: u32, tap: u32): u32 {
  return outputPosition * axis.stride + tap * axis.dilation - axis.padding;
}
