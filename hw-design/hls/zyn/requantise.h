// From sums to stored values, with TFLite's two roundings.
#pragma once

#include "adder_tree.h"

namespace zyn {

// The factor is multiplier / 2^(31 + shift).
struct Channel {
  int32_t bias;
  int32_t multiplier;
  int8_t shift;
};

// Halves go upward.
inline int64_t shiftRounded(int64_t value, int bits) {
#pragma HLS inline
  return bits == 0 ? value : (value + (int64_t(1) << (bits - 1))) >> bits;
}

// The product, rounded for the first time. A shift to the left takes effect here.
template <int BITS>
int64_t multiplyRounded(const ap_int<BITS>& sum, int32_t multiplier, int shift) {
#pragma HLS inline
  return shiftRounded(int64_t(sum.to_int()) * multiplier, shift < 0 ? 31 + shift : 31);
}

// Sums come kSumLanes at a time, and kLanes of them are finished in a cycle. A long vector leaves as several pixels.
template <class L>
void requantise(hls::stream<Sums<L::kSumBits, L::kSumLanes>>& in, const Channel channels[L::kSteps][L::kLanes],
                hls::stream<Pixel<L::kChannels>>& out) {
  Sums<L::kSumBits, L::kSumLanes> arriving = {0};
  Pixel<L::kChannels> result = {0};
  Counter<L::kSumLanes / L::kLanes> sumSlice;
  Counter<L::kSlices> resultSlice;
  Counter<L::kSteps> step;
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    if (sumSlice.isFirst()) arriving = in.read();
    const Sums<L::kSumBits, L::kLanes> sums = sliceOf<L::kLanes>(arriving, sumSlice.value());
    Pixel<L::kLanes> finished = {0};
    for (int lane = 0; lane < L::kLanes; lane++) {
      const Channel channel = channels[step.value()][lane];
      const ap_int<L::kSumBits> sum(int64_t(valueAt(sums, lane)) + channel.bias);
      const int64_t product = multiplyRounded(sum, channel.multiplier, channel.shift);
      const int64_t scaled = shiftRounded(product, channel.shift > 0 ? channel.shift : 0);
      setValue(finished, lane, clamp<L>(scaled + L::kZeroPoint));
    }
    putSlice(result, resultSlice.value(), finished);
    if (resultSlice.step()) out.write(result);
    // The last sums of a position need not fill their lanes.
    sumSlice.step(step.step());
  }
}

}  // namespace zyn
