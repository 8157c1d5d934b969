/** What the frozen layers have made of each sample, with its class. */
import { alignUp } from '../bits';
import { countWork } from '../long-work';
import { crc32 } from '../storage/crc32';
import { Dense, storeValue } from './dense';
import { randomFraction } from './random';
import { take } from './workspace';

@unmanaged
export class Sample {
  /** A checksum of the rest, to sort by. */
  key!: u32;
  truth!: u32;

  /** An int8 for each column of the first layer. */
  get features(): usize {
    return changetype<usize>(this) + offsetof<Sample>();
  }
}

let records: usize = 0;
let order: usize = 0;
let width: u32 = 0;
let count: u32 = 0;
let heldOut: u32 = 0;

function recordBytes(): u32 {
  return offsetof<Sample>() + u32(alignUp(width, sizeof<u32>()));
}

export function allocateSamples(capacity: u32, features: u32): void {
  width = features;
  count = heldOut = 0;
  records = take(u64(capacity) * recordBytes());
  order = take(capacity * sizeof<usize>());
}

/** Of those that are trained on. The held-out ones follow them. */
export function sampleCount(): u32 {
  return count;
}

export function heldOutCount(): u32 {
  return heldOut;
}

export function sampleAt(position: u32): Sample {
  return load<Sample>(order + position * sizeof<usize>());
}

function place(position: u32, sample: Sample): void {
  store<Sample>(order + position * sizeof<usize>(), sample);
}

export function addSample(truth: u32, features: usize): void {
  const sample = changetype<Sample>(records + count * recordBytes());
  sample.truth = truth;
  memory.copy(sample.features, features, width);
  sample.key = crc32(sample.features, width) + truth;
  place(count++, sample);
}

/** So that the result does not depend on the order of the card's entries. It is Shell's sort. */
export function sortSamples(): void {
  for (let gap = count; gap > 1;) {
    gap = max<u32>(1, (gap * 4) / 9);
    for (let next = gap; next < count; next++) {
      const sample = sampleAt(next);
      let position = next;
      for (; position >= gap && sampleAt(position - gap).key > sample.key; position -= gap) {
        place(position, sampleAt(position - gap));
        countWork(1);
      }
      place(position, sample);
      countWork(1);
    }
  }
}

/** Sets so many in a hundred of each class aside, rounded down. `tallies` has room for a u32 a class. */
export function holdOut(percent: u32, tallies: usize, classes: u32): void {
  memory.fill(tallies, 0, classes * sizeof<u32>());
  for (let position = count; position-- > 0;) {
    const sample = sampleAt(position);
    const tally = load<u32>(tallies + sample.truth * sizeof<u32>()) + percent;
    store<u32>(tallies + sample.truth * sizeof<u32>(), tally % 100);
    countWork(1);
    if (tally < 100) continue;
    place(position, sampleAt(--count));
    place(count, sample);
    heldOut++;
  }
}

/** Swaps a random one of the samples from `position` on into that place. Done in turn, this is a shuffle. */
export function drawSample(position: u32): Sample {
  const other = position + u32(randomFraction() * f64(count - position));
  const sample = sampleAt(other);
  place(other, sampleAt(position));
  place(position, sample);
  return sample;
}

/** Centres each input on its mean, and scales all alike to a mean square of 1. */
export function standardise(layer: Dense): void {
  let squares: f64 = 0;
  for (let column: u32 = 0; column < width; column++) {
    let sum: f64 = 0;
    let sumOfSquares: f64 = 0;
    for (let position: u32 = 0; position < count; position++) {
      const value = f64(load<i8>(sampleAt(position).features + column));
      sum += value;
      sumOfSquares += value * value;
      countWork(1);
    }
    const centre = nearest(sum / count);
    store<i8>(layer.centres + column, i32(centre));
    squares += sumOfSquares - centre * (2 * sum - centre * count);
  }
  const meanSquare = squares / count / width;
  layer.inputScale = meanSquare > 1 ? 1 / sqrt(meanSquare) : 1;
}

export function present(sample: Sample, layer: Dense): void {
  for (let column: u32 = 0; column < width; column++) {
    const steps = load<i8>(sample.features + column) - layer.centre(column);
    storeValue(layer.input, column, layer.inputScale * steps);
  }
  countWork(width);
}
