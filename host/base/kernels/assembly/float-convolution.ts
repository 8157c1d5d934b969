/** AssemblyScript: the inner loops of a float convolution, for calibration on the host. */

/** Filters that one call applies: two vectors of four. */
const FILTERS: usize = 8;
const FLOAT_BYTES: usize = 4;
const VECTOR_BYTES: usize = 16;
const BLOCK_BYTES: usize = FILTERS * FLOAT_BYTES;

/** From [filter][weight] to [weight][filter]. The places of missing filters keep what they held. */
export function packFilters(source: usize, filters: usize, length: usize, target: usize): void {
  for (let filter: usize = 0; filter < filters; filter++) {
    for (let index: usize = 0; index < length; index++) {
      const weight = load<u32>(source + (filter * length + index) * FLOAT_BYTES);
      store<u32>(target + index * BLOCK_BYTES + filter * FLOAT_BYTES, weight);
    }
  }
}

/**
 * Writes [pixel][filter] sums. `pixels` lists the address of each window, in a multiple of four, and `taps` the
 * offset of each tap in a window. From each tap, `channels` floats are read from `firstByte` on.
 */
export function convolve(
  pixels: usize,
  pixelCount: usize,
  taps: usize,
  tapCount: usize,
  firstByte: usize,
  channels: usize,
  packed: usize,
  sums: usize,
): void {
  for (let pixel: usize = 0; pixel < pixelCount; pixel += 4) {
    const list = pixels + pixel * sizeof<u32>();
    const window0 = load<usize>(list, 0);
    const window1 = load<usize>(list, 4);
    const window2 = load<usize>(list, 8);
    const window3 = load<usize>(list, 12);
    let low0 = f32x4.splat(0);
    let low1 = low0;
    let low2 = low0;
    let low3 = low0;
    let high0 = low0;
    let high1 = low0;
    let high2 = low0;
    let high3 = low0;
    let weights = packed;
    for (let tap: usize = 0; tap < tapCount; tap++) {
      const start = firstByte + load<usize>(taps + tap * sizeof<u32>());
      const end = start + channels * FLOAT_BYTES;
      for (let offset = start; offset < end; offset += FLOAT_BYTES) {
        const lowWeights = v128.load(weights);
        const highWeights = v128.load(weights, VECTOR_BYTES);
        weights += BLOCK_BYTES;
        let value = v128.load32_splat(window0 + offset);
        low0 = f32x4.add(low0, f32x4.mul(value, lowWeights));
        high0 = f32x4.add(high0, f32x4.mul(value, highWeights));
        value = v128.load32_splat(window1 + offset);
        low1 = f32x4.add(low1, f32x4.mul(value, lowWeights));
        high1 = f32x4.add(high1, f32x4.mul(value, highWeights));
        value = v128.load32_splat(window2 + offset);
        low2 = f32x4.add(low2, f32x4.mul(value, lowWeights));
        high2 = f32x4.add(high2, f32x4.mul(value, highWeights));
        value = v128.load32_splat(window3 + offset);
        low3 = f32x4.add(low3, f32x4.mul(value, lowWeights));
        high3 = f32x4.add(high3, f32x4.mul(value, highWeights));
      }
    }
    storeSums(sums, pixel, low0, high0);
    storeSums(sums, pixel + 1, low1, high1);
    storeSums(sums, pixel + 2, low2, high2);
    storeSums(sums, pixel + 3, low3, high3);
  }
}

function storeSums(sums: usize, pixel: usize, low: v128, high: v128): void {
  v128.store(sums + pixel * BLOCK_BYTES, low);
  v128.store(sums + pixel * BLOCK_BYTES, high, VECTOR_BYTES);
}

/** Writes `filters` of each pixel's eight sums, with their bias and within the limits, to pixels `channels` apart. */
export function finishSums(
  sums: usize,
  pixelCount: usize,
  bias: usize,
  filters: usize,
  output: usize,
  channels: usize,
  min: f32,
  max: f32,
): void {
  const low = f32x4.splat(min);
  const high = f32x4.splat(max);
  for (let pixel: usize = 0; pixel < pixelCount; pixel++) {
    const own = sums + pixel * 32;
    const target = output + pixel * channels * 4;
    const first = limited(f32x4.add(v128.load(own), v128.load(bias)), low, high);
    const second = limited(f32x4.add(v128.load(own, 16), v128.load(bias, 16)), low, high);
    const place = filters == 8 ? target : own;
    v128.store(place, first);
    v128.store(place, second, 16);
    if (filters < 8)
      for (let at: usize = 0; at < filters * 4; at += 4) store<f32>(target + at, load<f32>(own + at));
  }
}

/** A NaN stays one. */
function limited(values: v128, low: v128, high: v128): v128 {
  return f32x4.pmin(f32x4.pmax(values, low), high);
}

/** Weights are [tap][channel]. It reads and writes up to three floats beyond each array. */
export function convolveDepthwise(
  pixels: usize,
  pixelCount: usize,
  taps: usize,
  tapCount: usize,
  weights: usize,
  bias: usize,
  output: usize,
  channels: usize,
  min: f32,
  max: f32,
): void {
  const low = f32x4.splat(min);
  const high = f32x4.splat(max);
  const pixelBytes = channels * 4;
  for (let pixel: usize = 0; pixel < pixelCount; pixel++) {
    const window = load<usize>(pixels + pixel * 4);
    for (let at: usize = 0; at < pixelBytes; at += 16) {
      let sums = v128.load(bias + at);
      for (let tap: usize = 0; tap < tapCount; tap++) {
        const values = v128.load(window + load<usize>(taps + tap * 4) + at);
        sums = f32x4.add(sums, f32x4.mul(values, v128.load(weights + tap * pixelBytes + at)));
      }
      v128.store(output + pixel * pixelBytes + at, limited(sums, low, high));
    }
  }
}
