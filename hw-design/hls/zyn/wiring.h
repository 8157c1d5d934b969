// Stages that only route values, a pixel in each cycle.
#pragma once

#include "stage.h"

namespace zyn {

// A stream has one reader, so a tensor that has two goes through this.
template <class L>
void duplicate(hls::stream<Pixel<L::kChannels>>& in, hls::stream<Pixel<L::kChannels>>& first,
               hls::stream<Pixel<L::kChannels>>& second) {
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    const Pixel<L::kChannels> pixel = in.read();
    first.write(pixel);
    second.write(pixel);
  }
}

template <class L>
void concatenate(hls::stream<Pixel<L::kFirstChannels>>& first, hls::stream<Pixel<L::kSecondChannels>>& second,
                 hls::stream<Pixel<L::kFirstChannels + L::kSecondChannels>>& out) {
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    const Pixel<L::kFirstChannels> low = first.read();
    const Pixel<L::kSecondChannels> high = second.read();
    Pixel<L::kFirstChannels + L::kSecondChannels> joined = {0};
    for (int channel = 0; channel < L::kFirstChannels; channel++) {
      setValue(joined, channel, valueAt(low, channel));
    }
    for (int channel = 0; channel < L::kSecondChannels; channel++) {
      setValue(joined, L::kFirstChannels + channel, valueAt(high, channel));
    }
    out.write(joined);
  }
}

template <class L>
void selectChannels(hls::stream<Pixel<L::kChannels>>& in, const int16_t sources[L::kOutputChannels],
                    hls::stream<Pixel<L::kOutputChannels>>& out) {
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    const Pixel<L::kChannels> pixel = in.read();
    Pixel<L::kOutputChannels> selected = {0};
    for (int channel = 0; channel < L::kOutputChannels; channel++) {
      setValue(selected, channel, valueAt(pixel, sources[channel]));
    }
    out.write(selected);
  }
}

// Cuts the same run of values into pixels of another size. The last one is filled up with zeros.
template <class L>
void regroup(hls::stream<Pixel<L::kChannels>>& in, hls::stream<Pixel<L::kOutputChannels>>& out) {
  constexpr int kRoom = L::kChannels + L::kOutputChannels;
  int8_t waiting[kRoom] = {};
#pragma HLS array_partition variable=waiting type=complete dim=1
  typename Below<kRoom>::Type held = 0;
  Counter<L::kPixels> pixel;
  bool hasAll = false;
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    // Both choices come straight from registers, so that `held` goes through one compare and one add.
    const bool reads = !hasAll && held.to_int() < L::kOutputChannels;
    const bool writes = !reads || pixel.isLast() || held.to_int() >= L::kOutputChannels - L::kChannels;
    if (reads) {
      const Pixel<L::kChannels> arriving = in.read();
      for (int place = 0; place < L::kOutputChannels; place++) {
        if (place != held.to_int()) continue;
        for (int channel = 0; channel < L::kChannels; channel++) {
          waiting[place + channel] = valueAt(arriving, channel);
        }
      }
      hasAll = pixel.step();
    }
    held = held.to_int() + ((reads ? int(L::kChannels) : 0) - (writes ? int(L::kOutputChannels) : 0));
    if (!writes) continue;

    Pixel<L::kOutputChannels> leaving = {0};
    for (int channel = 0; channel < L::kOutputChannels; channel++) {
      setValue(leaving, channel, waiting[channel]);
    }
    out.write(leaving);
    for (int place = 0; place < kRoom; place++) {
      waiting[place] = place < L::kChannels ? waiting[place + L::kOutputChannels] : int8_t(0);
    }
  }
}

}  // namespace zyn
