#pragma once

#include "adder_tree.h"
#include "window.h"

namespace zyn {

// Padding is -128, so it takes no part. With a window of one tap, this reorders or repeats pixels.
template <class L>
void poolMaximum(hls::stream<Command>& commands, hls::stream<Pixel<L::kChannels>>& in,
                 const Tap taps[L::kTapSteps][L::kTapLanes], hls::stream<Pixel<L::kChannels>>& out) {
  Window<L> window;
  typename Window<L>::Word ring[L::kRingWords];
#pragma HLS bind_storage variable=ring type=ram_1wnr
  Pixel<L::kInputLanes> largest = {0};
  Pixel<L::kChannels> result = {0};
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    Patch patch;
    int8_t values[L::kTapLanes][L::kInputLanes];
#pragma HLS array_partition variable=values type=complete dim=0
    if (!window.advance(commands, in, taps, ring, values, patch)) continue;
    Pixel<L::kInputLanes> clamped = {0};
    for (int lane = 0; lane < L::kInputLanes; lane++) {
      int8_t ofPatch = values[0][lane];
      for (int tap = 1; tap < L::kTapLanes; tap++) {
        if (values[tap][lane] > ofPatch) ofPatch = values[tap][lane];
      }
      if (patch.startsPass || ofPatch > valueAt(largest, lane)) setValue(largest, lane, ofPatch);
      setValue(clamped, lane, clamp<L>(valueAt(largest, lane)));
    }
    putSlice(result, patch.pass, clamped);
    if (patch.endsWindow) out.write(result);
  }
}

// Halves go away from zero.
template <int BITS>
int divideRounded(const ap_int<BITS>& sum, const ap_int<BITS>& count) {
#pragma HLS inline
  const int half = count.to_int() >> 1;
  const ap_int<BITS> dividend(sum.to_int() < 0 ? sum.to_int() - half : sum.to_int() + half);
  return (dividend / count).to_int();
}

// Padding is the zero point if it counts, and otherwise 0. Each lane has a divider in logic.
template <class L>
void poolAverage(hls::stream<Command>& commands, hls::stream<Pixel<L::kChannels>>& in,
                 const Tap taps[L::kTapSteps][L::kTapLanes], hls::stream<Pixel<L::kChannels>>& out) {
  Window<L> window;
  typename Window<L>::Word ring[L::kRingWords];
#pragma HLS bind_storage variable=ring type=ram_1wnr
  Sums<L::kSumBits, L::kInputLanes> sums = {0};
  ap_int<L::kSumBits> count(0);
  Pixel<L::kChannels> result = {0};
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    Patch patch;
    int8_t values[L::kTapLanes][L::kInputLanes];
#pragma HLS array_partition variable=values type=complete dim=0
    if (!window.advance(commands, in, taps, ring, values, patch)) continue;
    count = (patch.startsPass ? 0 : count.to_int()) + (L::kCountsPadding ? int(L::kTapLanes) : patch.tapsInside);
    Pixel<L::kInputLanes> means = {0};
    for (int lane = 0; lane < L::kInputLanes; lane++) {
      int32_t terms[L::kTapLanes];
#pragma HLS array_partition variable=terms type=complete dim=1
      for (int tap = 0; tap < L::kTapLanes; tap++) {
        terms[tap] = values[tap][lane];
      }
      accumulate(sums, lane, patch.startsPass, AdderTree<L::kTapLanes>::sum(terms));
      const ap_int<L::kSumBits> sum(valueAt(sums, lane));
      if (patch.endsPass) setValue(means, lane, clamp<L>(divideRounded(sum, count)));
    }
    putSlice(result, patch.pass, means);
    if (patch.endsWindow) out.write(result);
  }
}

// Each channel's sum over the whole map, which `requantise` turns into its mean.
template <class L>
void sumPixels(hls::stream<Pixel<L::kChannels>>& in, hls::stream<Sums<L::kSumBits, L::kLanes>>& out) {
  // Those of the present slice are first.
  Sums<L::kSumBits, L::kLanes> sums[L::kSlices];
#pragma HLS array_partition variable=sums type=complete dim=1
  Pixel<L::kChannels> arriving = {0};
  Counter<L::kSlices> slice;
  Counter<L::kPixels> pixel;
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    if (slice.isFirst()) arriving = in.read();
    const Pixel<L::kLanes> inputs = sliceOf<L::kLanes>(arriving, slice.value());
    for (int lane = 0; lane < L::kLanes; lane++) {
      accumulate(sums[0], lane, pixel.isFirst(), valueAt(inputs, lane));
    }
    if (pixel.isLast()) out.write(sums[0]);
    rotate(sums);
    if (slice.step()) pixel.step();
  }
}

}  // namespace zyn
