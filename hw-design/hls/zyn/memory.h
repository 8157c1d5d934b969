// The AXI masters. Each is one unconditional access in a pipelined loop, from which Vitis HLS infers bursts.
#pragma once

#include "stage.h"

namespace zyn {

constexpr int kWordBytes = 8;

template <class L>
void readWords(const uint64_t* memory, hls::stream<Pixel<kWordBytes>>& out) {
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    const uint64_t word = memory[cycle];
    Pixel<kWordBytes> bytes = {0};
    for (int byte = 0; byte < kWordBytes; byte++) {
      setValue(bytes, byte, int8_t(word >> (8 * byte)));
    }
    out.write(bytes);
  }
}

template <class L>
void writeWords(hls::stream<Pixel<kWordBytes>>& in, uint64_t* memory) {
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    const Pixel<kWordBytes> bytes = in.read();
    uint64_t word = 0;
    for (int byte = 0; byte < kWordBytes; byte++) {
      word |= uint64_t(uint8_t(valueAt(bytes, byte))) << (8 * byte);
    }
    memory[cycle] = word;
  }
}

}  // namespace zyn
