// An FC layer that works on each pixel of its input as it arrives, so that little is left to do after the last.
// Each tree's weights are a word for each cycle.
#pragma once

#include "adder_tree.h"

namespace zyn {

template <class L, class Weights>
void connectFully(hls::stream<Pixel<L::kChannels>>& in, const Weights& weights,
                  hls::stream<Sums<L::kSumBits, L::kOutputLanes>>& out) {
  // Those of the present pass are first.
  Sums<L::kSumBits, L::kOutputLanes> sums[L::kPasses];
#pragma HLS array_partition variable=sums type=complete dim=1
  Pixel<L::kChannels> arriving = {0};
  Counter<L::kSlices> slice;
  Counter<L::kPasses> pass;
  Counter<L::kPixels> pixel;
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    if (slice.isFirst() && pass.isFirst()) arriving = in.read();
    const Pixel<L::kInputLanes> inputs = sliceOf<L::kInputLanes>(arriving, slice.value());

    for (int lane = 0; lane < L::kOutputLanes; lane++) {
      int32_t products[L::kInputLanes];
#pragma HLS array_partition variable=products type=complete dim=1
      for (int input = 0; input < L::kInputLanes; input++) {
        products[input] = valueAt(inputs, input) * weightAt<L>(weights, cycle, lane, input);
      }
      accumulate(sums[0], lane, slice.isFirst() && pixel.isFirst(), AdderTree<L::kInputLanes>::sum(products));
    }

    if (!slice.step()) continue;
    if (pixel.isLast()) out.write(sums[0]);
    rotate(sums);
    if (pass.step()) pixel.step();
  }
}

}  // namespace zyn
