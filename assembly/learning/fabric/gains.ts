/**
 * Scales that follow the size of their values. A gain is a scale over the one that the compiler gave: first come
 * those of the activations' ranges, then those of the errors, and then one for each layer's gradient.
 */
import { TrainedLayer, VECTOR_BYTES, Watch } from '../../generated/package';
import { FLOAT_BYTES } from '../../kernels/float/values';
import { countWork } from '../../long-work';
import { limit } from '../activation';
import { take } from '../workspace';
import { depth, program } from './program';
import { countOf, itemOf, training } from './records';

const SMALLEST_GAIN: f64 = 1.0 / f64(1 << 10);
const LARGEST_GAIN: f64 = f64(1 << 16);

/** A search ends once each fill is below 1 and at least this, and it aims for the second. */
const LEAST_SEARCHED_FILL: f64 = 0.4;
const SEARCHED_FILL: f64 = 0.6;
const SEARCH_GROWTH: f64 = 1.5;

/** In training, about one batch in ten has a value that saturates. */
const GROWTH: f64 = 1.05;
const DECAY: f64 = 0.995;
const AMPLE_FILL: f64 = 0.8;
const POOR_FILL: f64 = 0.2;
const QUICK_DECAY: f64 = 0.9;

@unmanaged
export class Gain {
  value!: f64;
  /** The largest share of their room that its tensors have taken in this batch. */
  fill!: f64;
}

let gains: usize = 0;

function gainCount(): u32 {
  return training.gains + countOf<TrainedLayer>(training.layers);
}

export function rangeCount(): u32 {
  return training.learnedGains.bytes / FLOAT_BYTES;
}

export function allocateGains(): void {
  gains = take(u64(gainCount()) * offsetof<Gain>());
}

export function gainAt(index: u32): Gain {
  return changetype<Gain>(gains + index * offsetof<Gain>());
}

export function startGains(): void {
  for (let index: u32 = 0; index < gainCount(); index++) gainAt(index).value = 1;
}

export function noteFill(gain: Gain, fill: f64): void {
  if (fill > gain.fill) gain.fill = fill;
}

function look(watch: Watch): void {
  let lows = i8x16.splat(i8.MAX_VALUE);
  let highs = i8x16.splat(i8.MIN_VALUE);
  const start = program.tensor(watch.data);
  for (let address = start; address < start + watch.data.bytes; address += VECTOR_BYTES) {
    lows = i8x16.min_s(lows, v128.load(address));
    highs = i8x16.max_s(highs, v128.load(address));
    countWork(1);
  }
  const lanes = memory.data(2 * VECTOR_BYTES, VECTOR_BYTES);
  v128.store(lanes, lows);
  v128.store(lanes, highs, VECTOR_BYTES);
  for (let lane: u32 = 0; lane < 2 * VECTOR_BYTES; lane++) {
    const steps = load<i8>(lanes + lane) - watch.zeroPoint;
    const room = steps < 0 ? watch.stepsBelow : watch.stepsAbove;
    if (room > 0) noteFill(gainAt(watch.gain), f64(abs(steps)) / room);
  }
}

/** Looks at the tensors that steer the gains from `first` up to `end`. */
export function watchTensors(first: u32, end: u32): void {
  for (let index: u32 = 0; index < countOf<Watch>(training.watches); index++) {
    const watch = itemOf<Watch>(training.watches, index);
    if (watch.gain >= first && watch.gain < end && watch.depth <= depth) look(watch);
  }
}

/** Moves each gain by its fill, in large steps if it `searches`. Returns whether any has moved. */
export function followFills(searches: bool): bool {
  let hasMoved = false;
  for (let index: u32 = 0; index < gainCount(); index++) {
    const gain = gainAt(index);
    const fill = gain.fill;
    let change: f64 = 1;
    // Values that are all 0 say nothing of their size.
    if (fill == 0) continue;
    else if (fill >= 1) change = fill * (searches ? SEARCH_GROWTH : GROWTH);
    else if (searches) change = fill < LEAST_SEARCHED_FILL ? fill / SEARCHED_FILL : 1;
    else if (fill < AMPLE_FILL) change = fill < POOR_FILL ? QUICK_DECAY : DECAY;
    const value = limit(gain.value * change, SMALLEST_GAIN, LARGEST_GAIN);
    hasMoved = hasMoved || value != gain.value;
    gain.value = value;
    gain.fill = 0;
  }
  return hasMoved;
}
