// The window buffer. Pixels arrive in the order in which the layer asked for them, and each output is computed as
// soon as its window is there. A table of commands, worked out beforehand, holds both orders.
#pragma once

#include "stage.h"

namespace zyn {

// The flags come decoded, since they decide whether the next cycle reads another command.
struct Command {
  bool computes;  // the window whose corner is at `top`, `left` and `address`; else the next pixel goes to `address`
  bool drops;     // or is in no window
  int16_t top;
  int16_t left;
  int32_t address;
};

// A position of the window, from its corner.
struct Tap {
  int16_t row;
  int16_t column;
  int32_t offset;
};

// A stage of its own, so that the latency of the ROM is not in the window's control loop.
template <class L>
void playCommands(const Command table[L::kCycles], hls::stream<Command>& commands) {
  for (int cycle = 0; cycle < L::kCycles; cycle++) {
#pragma HLS pipeline II=1 style=flp
    ZYN_CYCLE();
    commands.write(table[cycle]);
  }
}

// Of what a layer works on in one cycle: a slice of the channels, at some taps of the window.
struct Patch {
  int tapsInside;  // those that are not padding
  int step;        // since the start of the window
  int pass;
  bool startsPass;
  bool endsPass;
  bool endsWindow;
};

// Each window is gone over in kPasses passes, and each pass gives one slice of the output's channels.
// A channelwise layer reads the same slice of its input, and any other reads all kSlices of them.
template <class L>
class Window {
 public:
  // The stage defines the two arrays, since their pragmas must stand there. The ring is the input map by linear
  // address, modulo a power of two that keeps all live pixels apart, and each tap lane reads a copy of its own.
  using Word = ap_uint<8 * L::kInputLanes>;
  using Ring = Word[L::kRingWords];
  using Values = int8_t[L::kTapLanes][L::kInputLanes];

  // One cycle. It stores a slice of a pixel, or it fills `values` and `patch` and returns true.
  bool advance(hls::stream<Command>& commands, hls::stream<Pixel<L::kChannels>>& in,
               const Tap taps[L::kTapSteps][L::kTapLanes], Ring& ring, Values& values, Patch& patch) {
#pragma HLS inline
    if (isIdle) command = commands.read();
    if (command.computes) {
      gather(taps, ring, values, patch);
      isIdle = patch.endsWindow;
      return true;
    }
    if (isIdle) arriving = in.read();
    isIdle = command.drops || storeSlice(ring);
    return false;
  }

 private:
  // Returns whether it was the pixel's last.
  bool storeSlice(Ring& ring) {
#pragma HLS inline
    const int address = (command.address + storedSlice.value()) & (L::kRingWords - 1);
    ring[address] = sliceOf<L::kInputLanes>(arriving, storedSlice.value()).bits;
    return storedSlice.step();
  }

  void gather(const Tap taps[L::kTapSteps][L::kTapLanes], const Ring& ring, Values& values, Patch& patch) {
#pragma HLS inline
    const int slice = L::kIsChannelwise ? pass.value() : innerSlice.value();
    patch.tapsInside = 0;
    for (int tapLane = 0; tapLane < L::kTapLanes; tapLane++) {
      const Tap tap = taps[tapStep.value()][tapLane];
      const int row = command.top + tap.row;
      const int column = command.left + tap.column;
      const bool isInside = row >= 0 && row < L::kHeight && column >= 0 && column < L::kWidth;
      // One read of a whole word, whatever the tap turns out to be.
      const Pixel<L::kInputLanes> word = {ring[(command.address + tap.offset + slice) & (L::kRingWords - 1)]};
      for (int lane = 0; lane < L::kInputLanes; lane++) {
        values[tapLane][lane] = isInside ? valueAt(word, lane) : int32_t(L::kPadding);
      }
      patch.tapsInside += isInside;
    }
    patch.step = step.value();
    patch.pass = pass.value();
    patch.startsPass = innerSlice.isFirst() && tapStep.isFirst();
    patch.endsPass = innerSlice.step() && tapStep.step();
    if (patch.endsPass) pass.step();
    patch.endsWindow = step.step();
  }

  bool isIdle = true;
  Command command = {};
  Pixel<L::kChannels> arriving = {0};
  Counter<L::kSlices> storedSlice;
  Counter<L::kIsChannelwise ? 1 : L::kSlices> innerSlice;
  Counter<L::kTapSteps> tapStep;
  Counter<L::kPasses> pass;
  Counter<L::kSteps> step;
};

}  // namespace zyn
