// As much of Vitis HLS's ap_int and ap_uint as the stages use, for a compiler that comes without them.
#pragma once

#include <stdint.h>

template <int BITS>
class ap_int {
  static_assert(BITS >= 1 && BITS <= 33, "the stages need no wider signed integers");

 public:
  // Keeps the low bits, and extends their sign.
  ap_int(int64_t value) : value_(int64_t(uint64_t(value) << (64 - BITS)) >> (64 - BITS)) {}

  int to_int() const { return int(value_); }

  // Rounds toward zero.
  ap_int<BITS + 1> operator/(const ap_int& divisor) const { return value_ / divisor.value_; }

 private:
  int64_t value_;
};

template <int BITS>
class ap_uint {
  static_assert(BITS >= 1 && BITS <= AP_INT_MAX_W, "Vitis HLS has no wider integers");
  static constexpr int kWords = (BITS + 63) / 64;

 public:
  // Up to 32 bits, which lie in one word or in two.
  template <class Word>
  class Range {
   public:
    Range(Word* words, int high, int low)
        : word_(words + low / 64), shift_(low % 64), mask_((uint64_t(2) << (high - low)) - 1),
          isSplit_(kWords > 1 && high / 64 != low / 64) {}

    unsigned to_uint() const { return (word_[0] >> shift_ | (isSplit_ ? word_[1] << (64 - shift_) : 0)) & mask_; }

    void operator=(unsigned value) {
      word_[0] = (word_[0] & ~(mask_ << shift_)) | (value & mask_) << shift_;
      if (isSplit_) word_[1] = (word_[1] & ~(mask_ >> (64 - shift_))) | (value & mask_) >> (64 - shift_);
    }

   private:
    Word* word_;
    int shift_;
    uint64_t mask_;
    bool isSplit_;
  };

  // The real one holds anything. This pattern spoils a result that depends on it.
  ap_uint() {
    for (uint64_t& word : words_) word = 0xa5c3'96e1'5a3c'691e;
  }

  // Keeps the low bits.
  ap_uint(unsigned value) : words_{BITS < 32 ? value & ((1u << BITS % 32) - 1) : value} {}

  int to_int() const {
    static_assert(BITS < 32, "only a counter is read whole");
    return int(words_[0]);
  }

  Range<uint64_t> range(int high, int low) { return {words_, high, low}; }
  Range<const uint64_t> range(int high, int low) const { return {words_, high, low}; }

 private:
  uint64_t words_[kWords];
};
