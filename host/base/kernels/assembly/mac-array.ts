// AssemblyScript. The array's arithmetic in WASM SIMD, which is where the model spends its time.

const CHANNELS: usize = 16;

/**
 * Adds `words` words of activations at `taps`, each less `offset` and times its 16 weights, to the 16 sums at
 * `sums`. Each word has a row of weights, and those are `rowPitch` bytes apart. A `mask` of 255 makes the
 * activations unsigned, and one of -1 leaves them signed.
 */
export function addDenseProducts(
  sums: usize,
  taps: usize,
  words: usize,
  mask: i32,
  offset: i32,
  weights: usize,
  rowPitch: usize,
): void {
  let sums0 = v128.load(sums, 0);
  let sums1 = v128.load(sums, 16);
  let sums2 = v128.load(sums, 32);
  let sums3 = v128.load(sums, 48);
  for (let word: usize = 0; word < words; word++, taps += CHANNELS, weights += rowPitch) {
    for (let tap: usize = 0; tap < CHANNELS; tap += 2) {
      const first = ((<i32>load<i8>(taps + tap, 0)) & mask) - offset;
      const second = ((<i32>load<i8>(taps + tap, 1)) & mask) - offset;
      const pair = i32x4.splat((first & 0xffff) | (second << 16));
      const even = v128.load(weights + tap * CHANNELS, 0);
      const odd = v128.load(weights + tap * CHANNELS, 16);
      const low = i8x16.shuffle(even, odd, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
      const high = i8x16.shuffle(even, odd, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
      sums0 = i32x4.add(sums0, i32x4.dot_i16x8_s(pair, i16x8.extend_low_i8x16_s(low)));
      sums1 = i32x4.add(sums1, i32x4.dot_i16x8_s(pair, i16x8.extend_high_i8x16_s(low)));
      sums2 = i32x4.add(sums2, i32x4.dot_i16x8_s(pair, i16x8.extend_low_i8x16_s(high)));
      sums3 = i32x4.add(sums3, i32x4.dot_i16x8_s(pair, i16x8.extend_high_i8x16_s(high)));
    }
  }
  v128.store(sums, sums0, 0);
  v128.store(sums, sums1, 16);
  v128.store(sums, sums2, 32);
  v128.store(sums, sums3, 48);
}

/** How many activations of `words` words at `taps` equal `value`. */
export function countEqual(taps: usize, words: usize, value: i32): i32 {
  const wanted = i8x16.splat(<i8>value);
  let count = 0;
  for (let word: usize = 0; word < words; word++) {
    count += popcnt(i8x16.bitmask(i8x16.eq(v128.load(taps + word * CHANNELS), wanted)));
  }
  return count;
}

/** Adds `count` words at `taps`, each channel times its own weight, to the 16 sums at `sums`. `mask` is as above. */
export function addDepthwiseProducts(
  sums: usize,
  taps: usize,
  count: usize,
  mask: i32,
  weights: usize,
  weightPitch: usize,
): void {
  const masks = i16x8.splat(<i16>mask);
  for (let half: usize = 0; half < CHANNELS; half += 8) {
    let low = v128.load(sums + half * 4, 0);
    let high = v128.load(sums + half * 4, 16);
    for (let tap: usize = 0; tap < count; tap++) {
      const products = i16x8.mul(
        v128.and(v128.load8x8_s(taps + tap * CHANNELS + half), masks),
        v128.load8x8_s(weights + tap * weightPitch + half),
      );
      low = i32x4.add(low, i32x4.extend_low_i16x8_s(products));
      high = i32x4.add(high, i32x4.extend_high_i16x8_s(products));
    }
    v128.store(sums + half * 4, low, 0);
    v128.store(sums + half * 4, high, 16);
  }
}
