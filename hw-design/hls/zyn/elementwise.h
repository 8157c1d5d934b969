// Layers that work on each value alone, kLanes of them in a cycle.
#pragma once

#include "requantise.h"

namespace zyn {

constexpr int kByteValues = 256;

inline int tableIndex(int8_t value) {
#pragma HLS inline
  return value + kByteValues / 2;
}

// A residual add. The tables take each operand to the scale that both share.
template <class L>
void add(hls::stream<Pixel<L::kChannels>>& first, hls::stream<Pixel<L::kChannels>>& second,
         const int32_t firstTable[kByteValues], const int32_t secondTable[kByteValues],
         hls::stream<Pixel<L::kChannels>>& out) {
  constexpr int kRightShift = L::kShift > 0 ? L::kShift : 0;
  Pixel<L::kChannels> firstPixel = {0}, secondPixel = {0}, result = {0};
  Counter<L::kSlices> slice;
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    if (slice.isFirst()) {
      firstPixel = first.read();
      secondPixel = second.read();
    }
    const Pixel<L::kLanes> firsts = sliceOf<L::kLanes>(firstPixel, slice.value());
    const Pixel<L::kLanes> seconds = sliceOf<L::kLanes>(secondPixel, slice.value());
    Pixel<L::kLanes> finished = {0};
    for (int lane = 0; lane < L::kLanes; lane++) {
      const int64_t firstTerm = firstTable[tableIndex(valueAt(firsts, lane))];
      const ap_int<L::kSumBits> sum(firstTerm + secondTable[tableIndex(valueAt(seconds, lane))]);
      const int64_t product = multiplyRounded(sum, L::kMultiplier, L::kShift);
      // Unlike a convolution's, this second rounding takes halves away from zero.
      const int64_t magnitude = shiftRounded(product < 0 ? -product : product, kRightShift);
      setValue(finished, lane, clamp<L>((product < 0 ? -magnitude : magnitude) + L::kZeroPoint));
    }
    putSlice(result, slice.value(), finished);
    if (slice.step()) out.write(result);
  }
}

// Any activation function.
template <class L>
void lookUp(hls::stream<Pixel<L::kChannels>>& in, const int8_t table[kByteValues],
            hls::stream<Pixel<L::kChannels>>& out) {
  Pixel<L::kChannels> arriving = {0}, result = {0};
  Counter<L::kSlices> slice;
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    if (slice.isFirst()) arriving = in.read();
    Pixel<L::kLanes> part = sliceOf<L::kLanes>(arriving, slice.value());
    for (int lane = 0; lane < L::kLanes; lane++) {
      setValue(part, lane, table[tableIndex(valueAt(part, lane))]);
    }
    putSlice(result, slice.value(), part);
    if (slice.step()) out.write(result);
  }
}

}  // namespace zyn
