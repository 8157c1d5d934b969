// A row-stationary grid. Each column of processing elements makes one output row, and each element in it slides one
// kernel row along one input row. The map is done in strips of kColumns output rows.
//
// The grid has kKernelRows x kChannelSets rows, and kColumns x kFilterSets columns. What does not fit is folded in
// time: an element takes kFolds kernel rows, a share of the input channels and a share of the filters in turn.
// Elements that would hold the same values share the memory: a row of the grid has one ROM for each filter set, and
// the elements of one kernel row and one output row have one ring.
#pragma once

#include "adder_tree.h"

namespace zyn {

// The input row, from the top of the strip, that the elements at this place listen for.
template <class L>
int idOf(int kernelRow, int column) {
#pragma HLS inline
  return column * L::kStrideDown + kernelRow * L::kDilationDown;
}

// The elements' rings, and the bus that fills them. A ring holds one window of its row, and the columns of the next.
template <class L>
class Rings {
 public:
  using Word = ap_uint<8 * L::kChannelSets>;
  using Memory = Word[L::kKernelRows * L::kColumns][L::kRingWords];

  // `column` counts the input columns that this strip has been sent.
  static int addressOf(int column, int fold, int slice) {
#pragma HLS inline
    return ((column * L::kFolds + fold) * L::kSlices + slice) & (L::kRingWords - 1);
  }

  // One word, with a value for each channel set, goes to every ring whose ID is its tag.
  void multicast(hls::stream<Pixel<L::kChannels>>& in, const int32_t tags[L::kTags], Memory& rings) {
#pragma HLS inline
    if (slice.isFirst()) arriving = in.read();
    const Pixel<L::kChannelSets> word = sliceOf<L::kChannelSets>(arriving, slice.value());
    const int tag = tags[row.value()];
    const int address = addressOf(inputColumn.value(), fold.value(), slice.value());
    for (int kernelRow = 0; kernelRow < L::kKernelRows; kernelRow++) {
      for (int column = 0; column < L::kColumns; column++) {
        if (idOf<L>(kernelRow, column) == tag) rings[kernelRow * L::kColumns + column][address] = word.bits;
      }
    }
    if (slice.step() && row.step() && fold.step()) inputColumn.step();
  }

 private:
  Pixel<L::kChannels> arriving = {0};
  Counter<L::kSlices> slice;
  Counter<L::kTags> row;
  Counter<L::kFolds> fold;
  Counter<L::kStripColumns> inputColumn;
};

// A strip starts with its first window. Then each position along the rows has a beat, in which the grid computes it
// and is sent what the next one adds. An item of `out` has the sums of kFilterSets filters for each column.
template <class L, class Weights>
void convolveRows(hls::stream<Pixel<L::kChannels>>& in, const int32_t tags[L::kTags], const Weights& weights,
                  hls::stream<Sums<L::kSumBits, L::kColumns * L::kFilterSets>>& out) {
#pragma HLS expression_balance off
  Rings<L> bus;
  typename Rings<L>::Word rings[L::kKernelRows * L::kColumns][L::kRingWords];
#pragma HLS array_partition variable=rings type=complete dim=1
  Sums<L::kSumBits, L::kColumns * L::kFilterSets> sums = {0};
  bool isFilling = true;
  Counter<L::kFillSteps> fillStep;
  Counter<L::kBeatSteps> step;
  Counter<L::kPositions> position;
  Counter<L::kGroupSlices> slice;
  Counter<L::kFolds> fold;
  Counter<L::kKernelWidth> tap;
  Counter<L::kGroupPasses> pass;
  Counter<L::kGroups> group;
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    if (isFilling || (!position.isLast() && step.value() < L::kDeliverySteps)) bus.multicast(in, tags, rings);
    if (isFilling) {
      isFilling = !fillStep.step();
      continue;
    }

    if (step.value() < L::kSteps) {
      const int inputColumn = position.value() * L::kAdvance + tap.value() * L::kDilationAcross;
      const int address = bus.addressOf(inputColumn, fold.value(), group.value() * L::kGroupSlices + slice.value());
      const bool startsSum = slice.isFirst() && fold.isFirst() && tap.isFirst();
      for (int column = 0; column < L::kColumns; column++) {
        Pixel<L::kChannelSets> held[L::kKernelRows];
#pragma HLS array_partition variable=held type=complete dim=1
        for (int kernelRow = 0; kernelRow < L::kKernelRows; kernelRow++) {
          held[kernelRow].bits = rings[kernelRow * L::kColumns + column][address];
        }
        for (int filterSet = 0; filterSet < L::kFilterSets; filterSet++) {
          // Each element adds its product to the sum from above. The pragma keeps that a chain, as DSP slices cascade.
          int32_t passedDown = 0;
          for (int row = 0; row < L::kKernelRows * L::kChannelSets; row++) {
            const int32_t value = valueAt(held[row / L::kChannelSets], row % L::kChannelSets);
            passedDown += value * weightAt<L>(weights, step.value(), filterSet, row);
          }
          accumulate(sums, column * L::kFilterSets + filterSet, startsSum, passedDown);
        }
      }
      if (slice.step() && fold.step() && tap.step()) {
        out.write(sums);
        if (pass.step()) group.step();
      }
    }
    if (step.step(position.isLast() && step.value() == L::kSteps - 1)) isFilling = position.step();
  }
}

}  // namespace zyn
