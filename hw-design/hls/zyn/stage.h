// What all stages share. A stage is one loop that takes a step in every cycle, and blocks on its streams.
// Pipelining unrolls every loop inside it, those of inlined functions too.
// Its template argument `L` is a struct of constants, which `zynapse pipeline` generates for each layer.
#pragma once

// The widest item of a stream, and word of a memory. Without this, ap_int.h stops at 1,024 bits.
#define AP_INT_MAX_W 4096

#include <ap_int.h>
#include <hls_stream.h>
#include <stdint.h>

// The simulation with bounded FIFOs defines these, to run the stages side by side and to keep their time.
// Anywhere else a stage is a plain call. `latency` is the modelled depth of its loop's pipeline.
#ifndef ZYN_STAGE
#define ZYN_STAGE(latency, ...) __VA_ARGS__
#define ZYN_CYCLE()
#define ZYN_JOIN()
#endif

namespace zyn {

// Signed values side by side in one integer. It has no array that could become a memory, and a memory of its `bits`
// takes one access for all of them.
template <int BITS, int LANES>
struct Vector {
  ap_uint<BITS * LANES> bits;
};

// All channels of one position of a feature map.
template <int CHANNELS>
using Pixel = Vector<8, CHANNELS>;

// They wrap at BITS, which is enough for each to come out right once its bias is added.
template <int BITS, int LANES>
using Sums = Vector<BITS, LANES>;

// `lane` is a constant once its loop is unrolled, so this is only wires.
template <int BITS, int LANES>
int32_t valueAt(const Vector<BITS, LANES>& vector, int lane) {
#pragma HLS inline
  return ap_int<BITS>(vector.bits.range(BITS * lane + BITS - 1, BITS * lane).to_uint()).to_int();
}

// Keeps the low bits of `value`.
template <int BITS, int LANES>
void setValue(Vector<BITS, LANES>& vector, int lane, int64_t value) {
#pragma HLS inline
  vector.bits.range(BITS * lane + BITS - 1, BITS * lane) = uint32_t(value);
}

// Slice number `slice` of LANES values, with zeros past the end. It becomes a multiplexer.
template <int LANES, int BITS, int COUNT>
Vector<BITS, LANES> sliceOf(const Vector<BITS, COUNT>& whole, int slice) {
#pragma HLS inline
  Vector<BITS, LANES> part = {0};
  for (int first = 0; first < COUNT; first += LANES) {
    if (first / LANES != slice) continue;
    for (int lane = 0; lane < LANES; lane++) {
      if (first + lane < COUNT) setValue(part, lane, valueAt(whole, first + lane));
    }
  }
  return part;
}

template <int BITS, int COUNT, int LANES>
void putSlice(Vector<BITS, COUNT>& whole, int slice, const Vector<BITS, LANES>& part) {
#pragma HLS inline
  for (int first = 0; first < COUNT; first += LANES) {
    if (first / LANES != slice) continue;
    for (int lane = 0; lane < LANES; lane++) {
      if (first + lane < COUNT) setValue(whole, first + lane, valueAt(part, lane));
    }
  }
}

// Moves each register one place forward, and the first to the end. What is worked on in turn is then always in the
// first, with no multiplexer before it.
template <class T, int COUNT>
void rotate(T (&registers)[COUNT]) {
#pragma HLS inline
  const T first = registers[0];
  for (int place = 1; place < COUNT; place++) {
    registers[place - 1] = registers[place];
  }
  registers[COUNT - 1] = first;
}

// An unsigned integer that holds 0 to LIMIT - 1.
template <int LIMIT>
struct Below {
  static constexpr int kBits = 1 + Below<(LIMIT + 1) / 2>::kBits;
  using Type = ap_uint<kBits>;
};

template <>
struct Below<1> {
  static constexpr int kBits = 0;
  using Type = ap_uint<1>;
};

// Counts from 0 to LIMIT - 1 and round again. Chained, these stand for a nest of loops inside the one loop.
template <int LIMIT>
class Counter {
 public:
  int value() const { return LIMIT == 1 ? 0 : count.to_int(); }
  bool isFirst() const { return value() == 0; }
  bool isLast() const { return value() == LIMIT - 1; }

  // Returns whether it went round, which `endsEarly` makes it do from anywhere.
  bool step(bool endsEarly = false) {
#pragma HLS inline
    const bool wraps = endsEarly || isLast();
    count = wraps ? 0 : value() + 1;
    return wraps;
  }

 private:
  typename Below<LIMIT>::Type count = 0;
};

// Each output lane has kRomsALane ROMs of its own, and a word of one has kRomWeights of a step's weights.
template <class L, class Weights>
int32_t weightAt(const Weights& weights, int step, int lane, int term) {
#pragma HLS inline
  return weights[lane * L::kRomsALane + term / L::kRomWeights][step][term % L::kRomWeights];
}

template <class L>
int8_t clamp(int64_t value) {
#pragma HLS inline
  if (value < L::kMin) return L::kMin;
  if (value > L::kMax) return L::kMax;
  return int8_t(value);
}

}  // namespace zyn
