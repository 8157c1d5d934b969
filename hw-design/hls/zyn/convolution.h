// Convolutions over a window. Each tree's weights are a word for each step of a window, in the order of its terms,
// and lanes past the last tap or channel have weights of 0. Zero points are folded into the weights and the bias.
#pragma once

#include "adder_tree.h"
#include "window.h"

namespace zyn {

// kOutputLanes trees, each over kTapLanes x kInputLanes products.
template <class L, class Weights>
void convolve(hls::stream<Command>& commands, hls::stream<Pixel<L::kChannels>>& in,
              const Tap taps[L::kTapSteps][L::kTapLanes], const Weights& weights,
              hls::stream<Sums<L::kSumBits, L::kOutputLanes>>& out) {
  constexpr int kTerms = L::kTapLanes * L::kInputLanes;
  Window<L> window;
  typename Window<L>::Word ring[L::kRingWords];
#pragma HLS bind_storage variable=ring type=ram_1wnr
  Sums<L::kSumBits, L::kOutputLanes> sums = {0};
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    Patch patch;
    int8_t values[L::kTapLanes][L::kInputLanes];
#pragma HLS array_partition variable=values type=complete dim=0
    if (!window.advance(commands, in, taps, ring, values, patch)) continue;
    for (int lane = 0; lane < L::kOutputLanes; lane++) {
      int32_t products[kTerms];
#pragma HLS array_partition variable=products type=complete dim=1
      for (int term = 0; term < kTerms; term++) {
        const int8_t value = values[term / L::kInputLanes][term % L::kInputLanes];
        products[term] = value * weightAt<L>(weights, patch.step, lane, term);
      }
      accumulate(sums, lane, patch.startsPass, AdderTree<kTerms>::sum(products));
    }
    if (patch.endsPass) out.write(sums);
  }
}

// kInputLanes trees, each over the kTapLanes products of one channel.
template <class L, class Weights>
void convolveDepthwise(hls::stream<Command>& commands, hls::stream<Pixel<L::kChannels>>& in,
                       const Tap taps[L::kTapSteps][L::kTapLanes], const Weights& weights,
                       hls::stream<Sums<L::kSumBits, L::kInputLanes>>& out) {
  Window<L> window;
  typename Window<L>::Word ring[L::kRingWords];
#pragma HLS bind_storage variable=ring type=ram_1wnr
  Sums<L::kSumBits, L::kInputLanes> sums = {0};
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    Patch patch;
    int8_t values[L::kTapLanes][L::kInputLanes];
#pragma HLS array_partition variable=values type=complete dim=0
    if (!window.advance(commands, in, taps, ring, values, patch)) continue;
    for (int lane = 0; lane < L::kInputLanes; lane++) {
      int32_t products[L::kTapLanes];
#pragma HLS array_partition variable=products type=complete dim=1
      for (int tap = 0; tap < L::kTapLanes; tap++) {
        products[tap] = values[tap][lane] * weightAt<L>(weights, patch.step, lane, tap);
      }
      accumulate(sums, lane, patch.startsPass, AdderTree<L::kTapLanes>::sum(products));
    }
    if (patch.endsPass) out.write(sums);
  }
}

}  // namespace zyn
