// The two stages of a spectral convolution that are neither transforms nor corner turns: the sparse products between
// the transforms, and the overlap-and-add after them.
//
// Both add to sums in a RAM, at addresses from a table. The compiler keeps two uses of one address at least four
// steps apart, which is what the dependence pragmas say.
#pragma once

#include "fft.h"

namespace zyn {

// Of a real tile's spectrum, only these columns are kept. A bin's number is column * kFftSize + row.
constexpr int kSpectrumColumns = kFftSize / 2 + 1;
constexpr int kSpectrumPlaces = kSpectrumColumns * kFftSize;

// A row of the index table. The copies have two sides: one channel is read while the next is loaded.
struct IndexRow {
  bool loads;
  uint8_t loadAddress;
  uint8_t readAddress;  // of the side's first column
  int16_t firstSum;     // of the output channels that the lanes are on
};

// A lane's route has the number of its copy in the low bits, and these above.
constexpr int kHasWeight = 0x10;
constexpr int kStartsSum = 0x20;

template <class L>
Complex multiplyBin(Complex value, int32_t weightReal, int32_t weightImaginary) {
#pragma HLS inline
  const int64_t real = int64_t(value.real) * weightReal - int64_t(value.imaginary) * weightImaginary;
  const int64_t imaginary = int64_t(value.imaginary) * weightReal + int64_t(value.real) * weightImaginary;
  return {int32_t(shiftRounded(real, L::kProductShift)), int32_t(shiftRounded(imaginary, L::kProductShift))};
}

// kLanes complex multipliers, each on an output channel. In a step each of kCopies copies of the input's spectrum
// gives one bin, and each lane takes the bin of one copy. A tile has a beat of kRows steps. Its sums leave in the next
// beat, from one bank, while the next tile adds to the other.
template <class L, class Weights>
void multiplySpectra(hls::stream<Vector<L::kSpectrumBits, 2 * kFftSize>>& in, const IndexRow rows[L::kRows],
                     const uint8_t bins[L::kRows][L::kCopies], const uint8_t routes[L::kRows][L::kLanes],
                     const Weights& weights, const bool isUsed[L::kSums][L::kLanes],
                     hls::stream<Sums<32, 2 * L::kLanes>>& out) {
  using Column = Vector<L::kSpectrumBits, 2 * kFftSize>;
  ap_uint<L::kSpectrumBits * 2 * kFftSize> copies[L::kCopies][2 * kSpectrumColumns];
#pragma HLS array_partition variable=copies type=complete dim=1
  ap_uint<2 * 32> sums[2 * L::kLanes][L::kSums];
#pragma HLS array_partition variable=sums type=complete dim=1
  Counter<L::kBeatSteps> step;
  Counter<L::kTiles + 1> beat;
  Counter<2> addingBank;
  Counter<L::kSums> leavingSum;
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
#pragma HLS dependence variable=sums type=inter direction=RAW distance=4 dependent=true
    ZYN_CYCLE();
    constexpr int kLeavingEnd = kSpectrumColumns + L::kSums;
    const bool multiplies = !beat.isLast() && step.value() < L::kRows;
    const bool sumsLeave = !beat.isFirst() && step.value() >= kSpectrumColumns && step.value() < kLeavingEnd;
    const int index = multiplies ? step.value() : 0;
    const IndexRow row = rows[index];

    Complex offered[L::kCopies];
#pragma HLS array_partition variable=offered type=complete dim=1
    uint8_t offeredBins[L::kCopies];
#pragma HLS array_partition variable=offeredBins type=complete dim=1
    const bool loads = multiplies && row.loads;
    Column arriving = {0};
    if (loads) arriving = in.read();
    for (int copy = 0; copy < L::kCopies; copy++) {
      offeredBins[copy] = bins[index][copy];
      const Column column = {copies[copy][row.readAddress + offeredBins[copy] / kFftSize]};
      offered[copy] = complexAt(sliceOf<2>(column, offeredBins[copy] % kFftSize), 0);
      if (loads) copies[copy][row.loadAddress] = arriving.bits;
    }

    Sums<32, 2 * L::kLanes> leaving = {0};
    for (int lane = 0; lane < L::kLanes; lane++) {
      const int route = routes[index][lane];
      const int copy = route % kHasWeight;
      const Complex product =
          multiplyBin<L>(offered[copy], weightAt<L>(weights, index, lane, 0), weightAt<L>(weights, index, lane, 1));
      for (int bank = 0; bank < 2; bank++) {
        const bool isAdding = bank == addingBank.value();
        const int address = isAdding ? row.firstSum + offeredBins[copy] : leavingSum.value();
        Sums<32, 2> sum = {sums[2 * lane + bank][address]};
        if (!isAdding && isUsed[leavingSum.value()][lane]) putSlice(leaving, lane, sum);
        accumulate(sum, 0, route & kStartsSum, product.real);
        accumulate(sum, 1, route & kStartsSum, product.imaginary);
        if (isAdding && multiplies && (route & kHasWeight)) sums[2 * lane + bank][address] = sum.bits;
      }
    }
    if (sumsLeave) {
      out.write(leaving);
      leavingSum.step();
    }

    const bool endsEarly =
        (beat.isFirst() && step.value() == L::kRows - 1) || (beat.isLast() && step.value() == kLeavingEnd - 1);
    if (step.step(endsEarly)) {
      beat.step();
      addingBank.step();
    }
  }
}

// What becomes of one position of a tile's result. With none of the flags, it is no output.
struct Overlap {
  bool addsEarlier;  // an earlier tile has left a sum at `address`
  bool isKept;       // a later one will add to it
  bool isFinished;
  int32_t address;
};

template <class L>
void addOverlaps(hls::stream<Sums<32, L::kLanes>>& in, const Overlap overlaps[L::kPositions],
                 hls::stream<Sums<32, L::kLanes>>& out) {
  ap_uint<32 * L::kLanes> unfinished[L::kWords];
  Counter<L::kSlices> slice;
  Counter<L::kPositions> position;
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
#pragma HLS dependence variable=unfinished type=inter direction=RAW distance=4 dependent=true
    ZYN_CYCLE();
    const Sums<32, L::kLanes> arriving = in.read();
    const Overlap overlap = overlaps[position.value()];
    const int address = overlap.address + slice.value();
    Sums<32, L::kLanes> sums = {unfinished[address]};
    for (int lane = 0; lane < L::kLanes; lane++) {
      accumulate(sums, lane, !overlap.addsEarlier, valueAt(arriving, lane));
    }
    if (overlap.isKept) unfinished[address] = sums.bits;
    if (overlap.isFinished) out.write(sums);
    if (slice.step()) position.step();
  }
}

}  // namespace zyn
