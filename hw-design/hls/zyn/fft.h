// Fourier transforms of 8 values, one in a cycle. Two of these stages around a corner turn transform a tile.
// host/graph/spectral/overlap-add.ts defines the arithmetic, and the compiler has made sure that nothing overflows.
#pragma once

#include "requantise.h"

namespace zyn {

constexpr int kFftSize = 8;

struct Complex {
  int32_t real;
  int32_t imaginary;
};

// A vector holds the real part of each value, and then its imaginary part.
template <int BITS, int LANES>
Complex complexAt(const Vector<BITS, LANES>& vector, int index) {
#pragma HLS inline
  return {valueAt(vector, 2 * index), valueAt(vector, 2 * index + 1)};
}

template <int BITS, int LANES>
void setComplex(Vector<BITS, LANES>& vector, int index, Complex value) {
#pragma HLS inline
  setValue(vector, 2 * index, value.real);
  setValue(vector, 2 * index + 1, value.imaginary);
}

inline Complex operator+(Complex a, Complex b) {
#pragma HLS inline
  return {a.real + b.real, a.imaginary + b.imaginary};
}

inline Complex operator-(Complex a, Complex b) {
#pragma HLS inline
  return {a.real - b.real, a.imaginary - b.imaginary};
}

// Times -i.
inline Complex turnedAQuarter(Complex value) {
#pragma HLS inline
  return {value.imaginary, -value.real};
}

inline int32_t overRootTwo(int64_t value) {
#pragma HLS inline
  constexpr int kRootHalf = 92682;
  constexpr int kRootHalfBits = 17;
  return int32_t(shiftRounded(value * kRootHalf, kRootHalfBits));
}

// Times (1 - i) / sqrt(2). These are the transform's only products.
inline Complex turnedAnEighth(Complex value) {
#pragma HLS inline
  return {overRootTwo(int64_t(value.real) + value.imaginary), overRootTwo(int64_t(value.imaginary) - value.real)};
}

struct Four {
  Complex first, second, third, fourth;
};

inline Four transformFour(Complex a, Complex b, Complex c, Complex d) {
#pragma HLS inline
  const Complex turned = turnedAQuarter(b - d);
  return {(a + c) + (b + d), (a - c) + turned, (a + c) - (b + d), (a - c) - turned};
}

inline void butterfly(Complex (&line)[kFftSize], int index, Complex even, Complex odd) {
#pragma HLS inline
  line[index] = even + odd;
  line[index + kFftSize / 2] = even - odd;
}

inline void transform(Complex (&line)[kFftSize]) {
#pragma HLS inline
  const Four even = transformFour(line[0], line[2], line[4], line[6]);
  const Four odd = transformFour(line[1], line[3], line[5], line[7]);
  butterfly(line, 0, even.first, odd.first);
  butterfly(line, 1, even.second, turnedAnEighth(odd.second));
  butterfly(line, 2, even.third, turnedAQuarter(odd.third));
  butterfly(line, 3, even.fourth, turnedAQuarter(turnedAnEighth(odd.fourth)));
}

// The inverse transform is the forward one on swapped parts.
template <class L>
Complex swappedIfInverse(Complex value) {
#pragma HLS inline
  return L::kIsInverse ? Complex{value.imaginary, value.real} : value;
}

// A line is kInputs values and then zeros, and its first kOutputs results leave. Real inputs are stored bytes.
template <class L, class In, class Out>
void transformLines(hls::stream<In>& in, hls::stream<Out>& out) {
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    const In arriving = in.read();
    Complex line[kFftSize];
#pragma HLS array_partition variable=line type=complete dim=1
    for (int index = 0; index < kFftSize; index++) {
      if (index >= L::kInputs) line[index] = {0, 0};
      else if (L::kTakesBytes) line[index] = {(valueAt(arriving, index) - L::kZeroPoint) * L::kInputGain, 0};
      else line[index] = swappedIfInverse<L>(complexAt(arriving, index));
    }
    transform(line);
    Out leaving = {0};
    for (int index = 0; index < L::kOutputs; index++) {
      const Complex result = swappedIfInverse<L>(line[index]);
      if (L::kGivesRealParts) setValue(leaving, index, result.real);
      else setComplex(leaving, index, result);
    }
    out.write(leaving);
  }
}

}  // namespace zyn
