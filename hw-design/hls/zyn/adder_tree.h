// Sums any number of terms in ceil(log2 COUNT) levels with COUNT - 1 adders. Each node adds the sums of two halves,
// so nothing is padded to a power of two.
#pragma once

#include "stage.h"

namespace zyn {

template <int COUNT>
struct AdderTree {
  template <int ALL>
  static int32_t sum(const int32_t (&terms)[ALL], int first = 0) {
#pragma HLS inline
    return AdderTree<COUNT / 2>::sum(terms, first) + AdderTree<COUNT - COUNT / 2>::sum(terms, first + COUNT / 2);
  }
};

template <>
struct AdderTree<1> {
  template <int ALL>
  static int32_t sum(const int32_t (&terms)[ALL], int first = 0) {
#pragma HLS inline
    return terms[first];
  }
};

// Adds `term` to a lane, or starts a new sum with it.
template <int BITS, int LANES>
void accumulate(Sums<BITS, LANES>& sums, int lane, bool isFirst, int32_t term) {
#pragma HLS inline
  const int64_t before = isFirst ? 0 : valueAt(sums, lane);
  setValue(sums, lane, before + term);
}

}  // namespace zyn
