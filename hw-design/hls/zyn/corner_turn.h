// Turns a block of items, each with a run of values for every column, into items that each hold one column's runs.
// Within a round of kRoundBlocks, one block leaves while the next comes. A round's last block leaves alone, so that
// it does not wait for a round that may be long in coming.
#pragma once

#include "stage.h"

namespace zyn {

// A block comes as kItems x kPlanes items, the planes innermost. It leaves plane by plane and column by column, with
// the runs of kBanks items in each word. After every kColumnsKept columns, the rest of that block's are left out.
template <class L, class In, class Out>
void turnCorner(hls::stream<In>& in, hls::stream<Out>& out) {
  constexpr int kWords = (L::kItems + L::kBanks - 1) / L::kBanks;
  constexpr int kSides = L::kRoundBlocks > 1 ? 2 : 1;
  ap_uint<L::kBits * L::kColumns * L::kRun> banks[L::kBanks][kSides * kWords * L::kPlanes];
#pragma HLS array_partition variable=banks type=complete dim=1
  bool isFilling = true, isLeaving = false, hasFilled = false;
  Counter<L::kRoundBlocks> block;
  Counter<kSides> filledSide, leavingSide;
  Counter<L::kPlanes> filledPlane, leavingPlane;
  Counter<kWords> filledWord, leavingWord;
  Counter<L::kBanks> filledBank;
  Counter<L::kItems> item;
  Counter<L::kColumns> column;
  Counter<L::kColumnsKept> keptColumn;
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    if (isFilling) {
      const In arriving = in.read();
      const int address = (filledSide.value() * kWords + filledWord.value()) * L::kPlanes + filledPlane.value();
      for (int bank = 0; bank < L::kBanks; bank++) {
        if (bank == filledBank.value()) banks[bank][address] = arriving.bits;
      }
      if (filledPlane.step()) {
        hasFilled = item.step();
        isFilling = !hasFilled;
        if (filledBank.step(hasFilled) && filledWord.step()) filledSide.step();
      }
    }
    if (isLeaving) {
      const int address = (leavingSide.value() * kWords + leavingWord.value()) * L::kPlanes + leavingPlane.value();
      Out leaving = {0};
      for (int bank = 0; bank < L::kBanks; bank++) {
        const In stored = {banks[bank][address]};
        putSlice(leaving, bank, sliceOf<L::kRun>(stored, column.value()));
      }
      out.write(leaving);
      isLeaving = !(leavingWord.step() && column.step(keptColumn.step()) && leavingPlane.step());
      if (!isLeaving) leavingSide.step();
    }
    if (isFilling || isLeaving) continue;
    isLeaving = hasFilled;
    isFilling = !(hasFilled && block.step());
    hasFilled = false;
  }
}

}  // namespace zyn
