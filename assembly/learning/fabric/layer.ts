/**
 * A layer's float weights, and their int8 forms. Their units are stored values at gains of 1: a weight is so many
 * steps of the layer's output for a step of its input.
 */
import { alignUp } from '../../bits';
import { WORD_BYTES } from '../../generated/descriptors';
import { FORM_CENTRED, ParameterPlace, TapPlaces, TrainedLayer } from '../../generated/package';
import { FLOAT_BYTES, loadFloat } from '../../kernels/float/values';
import { countWork } from '../../long-work';
import { Model } from '../../storage/model';
import { limit } from '../activation';
import { randomFraction } from '../random';
import { MAX_BIAS, MAX_WEIGHT } from '../weights';
import { take } from '../workspace';
import { Gain, gainAt } from './gains';
import { readBias, readFactor, writeParameters } from './parameters';
import { program } from './program';
import { countOf, inputChannels, itemOf, offsetOf } from './records';

/** From this factor up, an int8 result saturates before a sum outgrows the engine's short sums. */
const SMALLEST_FACTOR: f64 = 1.0 / f64(1 << 15);

/** Adding this to a small float leaves the nearest integer in its low bits. */
const ROUNDING: f32 = f32(3 << 22);

export const WEIGHT_WORK: u32 = 8;

/** With the two running means of Adam. */
@unmanaged
export class Weight {
  value!: f32;
  meanGradient!: f32;
  meanSquare!: f32;
}

@unmanaged
export class Layer {
  record!: TrainedLayer;
  /** What the gradient's sums are divided by. */
  gradientGain!: Gain;
  /** A frozen layer keeps its int8 weights. */
  isTrained!: bool;
  /** The root of the mean square of its first weights, which the steps are in proportion to. */
  size!: f64;
  /** A row for each output: [tap][input], and then the bias. */
  weights!: usize;
  /** An f32 for each output channel: the size of its largest weight. */
  outputPeaks!: usize;
  /** Likewise for each input channel. Packing turns them into int8 steps for a weight of 1. */
  inputPeaks!: usize;

  get outputs(): u32 {
    return this.record.errors.channels;
  }

  get taps(): u32 {
    return countOf<TapPlaces>(this.record.taps);
  }

  row(output: u32): usize {
    return this.weights + output * (this.taps * this.record.inputs + 1) * offsetof<Weight>();
  }

  bias(output: u32): Weight {
    return changetype<Weight>(this.row(output + 1) - offsetof<Weight>());
  }

  allocate(): void {
    this.weights = take(u64(this.outputs) * (this.taps * this.record.inputs + 1) * offsetof<Weight>());
    this.outputPeaks = take(u64(this.outputs) * FLOAT_BYTES);
    this.inputPeaks = take(u64(inputChannels(this.record)) * FLOAT_BYTES);
  }

  /** From the model's own. Random ones keep the size of their inputs through a ReLU. */
  start(base: Model, isRandom: bool): void {
    const record = this.record;
    const constants = base.section(base.header.constants);
    const terms = this.taps * record.inputs;
    const reach = sqrt(6 / f64(terms));
    let squares: f64 = 0;
    for (let output: u32 = 0; output < this.outputs; output++) {
      const factor = readFactor(constants, record.storedParameters, output);
      let bias = readBias(constants, record.storedParameters, output);
      for (let term: u32 = 0; term < terms; term++) {
        const place = itemOf<TapPlaces>(record.taps, term / record.inputs).stored;
        const offset =
          place.first + offsetOf(place.output, output) + offsetOf(place.input, term % record.inputs);
        const stored: i32 = load<i8>(constants + offset);
        const value = isRandom ? reach * (2 * randomFraction() - 1) : factor * stored;
        changetype<Weight>(this.row(output) + term * offsetof<Weight>()).value = f32(value);
        squares += value * value;
        if (record.storedParameters.form != FORM_CENTRED) bias += stored * record.inputZeroPoint;
        countWork(WEIGHT_WORK);
      }
      this.bias(output).value = isRandom ? 0 : f32(factor * bias);
      store<f32>(this.outputPeaks + output * FLOAT_BYTES, f32(factor * MAX_WEIGHT));
    }
    this.size = limit(sqrt(squares / terms / this.outputs), SMALLEST_FACTOR, Infinity);
  }

  /** Writes all that the three passes need of it. */
  pack(): void {
    const record = this.record;
    this.findPeaks();
    const channels = inputChannels(record);
    const toInput =
      (record.errorRatio * gainAt(record.outputErrorScale).value) / gainAt(record.inputErrorScale).value;
    for (let channel: u32 = 0; channel < u32(alignUp(channels, WORD_BYTES)); channel++) {
      let factor: f64 = 0;
      if (channel < channels) {
        factor = limit(
          (toInput * loadFloat(this.inputPeaks, channel)) / MAX_WEIGHT,
          SMALLEST_FACTOR,
          Infinity,
        );
        store<f32>(this.inputPeaks + channel * FLOAT_BYTES, f32(toInput / factor));
      }
      for (let filter: u32 = 0; filter < countOf<ParameterPlace>(record.turnedParameters); filter++)
        writeParameters(
          program.arena,
          itemOf<ParameterPlace>(record.turnedParameters, filter),
          channel,
          0,
          factor,
        );
    }
    for (let lane: u32 = 0; lane < WORD_BYTES; lane++)
      writeParameters(program.arena, record.gradientParameters, lane, 0, 1 / this.gradientGain.value);
    for (let output: u32 = 0; output < u32(alignUp(this.outputs, WORD_BYTES)); output++) {
      if (output < this.outputs) this.packRow(output, program.arena, false);
      else writeParameters(program.arena, record.forwardParameters, output, 0, 0);
    }
  }

  /** Gives a copy of the model the values that `pack` last gave the forward pass. */
  storeIn(model: Model): void {
    for (let output: u32 = 0; output < this.outputs; output++)
      this.packRow(output, model.section(model.header.constants), true);
  }

  /** From the first channel that an output reads. */
  private inputPeaksOf(output: u32): usize {
    return this.record.isDepthwise ? this.inputPeaks + output * FLOAT_BYTES : this.inputPeaks;
  }

  private findPeaks(): void {
    const inputs = this.record.inputs;
    memory.fill(this.inputPeaks, 0, inputChannels(this.record) * FLOAT_BYTES);
    for (let output: u32 = 0; output < this.outputs; output++) {
      const peaks = this.inputPeaksOf(output);
      let weight = this.row(output);
      let largest: f32 = 0;
      for (let tap = this.taps; tap > 0; tap--) {
        for (let peak = peaks; peak < peaks + inputs * FLOAT_BYTES; peak += FLOAT_BYTES) {
          const size = abs(changetype<Weight>(weight).value);
          if (size > largest) largest = size;
          if (size > load<f32>(peak)) store<f32>(peak, size);
          weight += offsetof<Weight>();
        }
        countWork(inputs);
      }
      if (this.isTrained) store<f32>(this.outputPeaks + output * FLOAT_BYTES, largest);
    }
  }

  /** The forward pass has a scale for each output, and the error pass one for each input. */
  private packRow(output: u32, start: usize, isStored: bool): void {
    const record = this.record;
    const inputGain = gainAt(record.inputRange).value;
    const toOutput = inputGain / gainAt(record.outputRange).value;
    const bias = this.bias(output).value / inputGain;
    const least = limit(abs(bias) / MAX_BIAS, SMALLEST_FACTOR / toOutput, Infinity);
    const scale = limit(loadFloat(this.outputPeaks, output) / MAX_WEIGHT, least, Infinity);
    const steps = f32(1 / scale);
    const turns = !isStored && record.turnedParameters.bytes > 0;
    const turnedSteps = this.inputPeaksOf(output);

    let weight = this.row(output);
    let sum = 0;
    for (let tap: u32 = 0; tap < this.taps; tap++) {
      const places = itemOf<TapPlaces>(record.taps, tap);
      const place = isStored ? places.stored : places.forward;
      const first = start + place.first + offsetOf(place.output, output);
      const firstTurned = start + places.turned.first + offsetOf(places.turned.output, output);
      for (let input: u32 = 0; input < record.inputs; input++) {
        const value = changetype<Weight>(weight).value;
        const rounded = toByte(value * steps);
        store<i8>(first + offsetOf(place.input, input), rounded);
        sum += rounded;
        if (turns) {
          const turned = toByte(value * load<f32>(turnedSteps + input * FLOAT_BYTES));
          store<i8>(firstTurned + offsetOf(places.turned.input, input), turned);
        }
        weight += offsetof<Weight>();
      }
      countWork(record.inputs * WEIGHT_WORK);
    }
    const parameters = isStored ? record.storedParameters : record.forwardParameters;
    const folded = parameters.form == FORM_CENTRED ? 0 : sum * record.inputZeroPoint;
    writeParameters(start, parameters, output, i32(nearest(bias / scale)) - folded, scale * toOutput);
  }
}

/** The nearest integer to a value that is within a byte's range. */
export function toByte(value: f32): i32 {
  return i8(reinterpret<i32>(value + ROUNDING));
}
