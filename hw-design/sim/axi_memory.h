// DDR behind the accelerator's AXI ports, under the rules of measurement: all ports share one budget of
// bytes a cycle, and a burst's first beat, or its write response, comes a fixed latency after it.
// Read ports that meet at one port of the DDR controller also share that port's budget. Writes have a channel
// of their own there, and only one port writes.
// A write reaches memory only with its response. Addresses with no memory behind them answer DECERR.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <deque>

#include "axi_checker.h"
#include "bus_fault.h"

constexpr int kMostReadPorts = 4;
constexpr int kControllerPorts = 10;  // each is named by a digit

struct MemoryConfig {
  uint8_t* bytes;
  uint64_t base;
  uint64_t size;
  double bytesPerCycle;
  std::array<int, kMostReadPorts> controllerPortOf;
  double controllerPortBytesPerCycle;
  uint64_t latency;
  uint32_t stallSeed;  // 0: no random stalls
};

constexpr uint8_t kOkay = 0;
constexpr uint8_t kSlaveError = 2;
constexpr uint8_t kDecodeError = 3;

struct ReadPins {
  // From the master
  bool arvalid, rready;
  AddressPayload ar;
  // To the master
  bool arready, rvalid, rlast;
  uint8_t rresp;
  uint8_t rdata[16];
};

struct WritePins {
  // From the master
  bool awvalid, wvalid, bready;
  AddressPayload aw;
  WritePayload w;
  // To the master
  bool awready, wready, bvalid;
  uint8_t bresp;
};

template <int Ports, int BeatBytes>
class AxiMemory {
 public:
  explicit AxiMemory(const MemoryConfig& config) : config_(config), random_(config.stallSeed) {}

  std::array<ReadPins, Ports> read{};
  WritePins write{};
  BusFault fault;

  // Sets the pins that go to the master for this cycle.
  void drive() {
    refill(budget_, config_.bytesPerCycle);
    for (double& budget : controllerBudgets_) refill(budget, config_.controllerPortBytesPerCycle);
    const int first = firstServed_;
    for (int turn = 0; turn <= Ports; turn++) {
      const int channel = (first + turn) % (Ports + 1);
      const bool served = channel == Ports ? driveWriteData() : driveReadData(channel);
      if (!served) continue;
      budget_ -= BeatBytes;
      firstServed_ = (channel + 1) % (Ports + 1);
    }
    for (int port = 0; port < Ports; port++) {
      read[port].arready = reads_[port].size() < kInFlight && !stalls(port);
    }
    write.awready = writes_.size() < kInFlight && !stalls(Ports);
    driveWriteResponse();
  }

  // Takes the handshakes of this cycle, just before the clock edge.
  void sample() {
    for (int port = 0; port < Ports; port++) sampleRead(port);
    sampleWrite();
    now_++;
  }

 private:
  static constexpr size_t kInFlight = 8;
  static constexpr int kStallSites = 2 * (Ports + 1) + 1;

  struct ReadBurst {
    AddressPayload rest;
    uint64_t due;
  };

  struct WriteBurst {
    AddressPayload place;
    uint32_t received;
    uint64_t due;
    uint8_t bytes[16 * BeatBytes];
  };

  // Time in which the ports are idle is lost, as it is in DDR.
  static void refill(double& budget, double bytes) { budget = std::min(budget, double(BeatBytes)) + bytes; }

  static uint8_t errorResponse(bool refused) { return refused ? kSlaveError : kDecodeError; }

  uint8_t* locate(uint64_t address, uint64_t length) const {
    const bool mapped = address >= config_.base && address + length <= config_.base + config_.size;
    return mapped ? config_.bytes + (address - config_.base) : nullptr;
  }

  // Mostly single cycles, with now and then a long stall that lets one queue run far ahead of another.
  bool stalls(int site) {
    if (config_.stallSeed == 0) return false;
    if (now_ < stalledUntil_[site]) return true;
    random_ = random_ * 6364136223846793005ull + 1442695040888963407ull;
    const uint32_t draw = random_ >> 32;
    if (draw % 512 == 0) stalledUntil_[site] = now_ + (draw >> 16) % 400;
    return draw % 4 == 0;
  }

  bool driveReadData(int port) {
    ReadPins& pins = read[port];
    if (presented_[port]) return false;
    pins.rvalid = false;
    if (reads_[port].empty() || now_ < reads_[port].front().due || budget_ < BeatBytes) return false;
    double& controllerBudget = controllerBudgets_[config_.controllerPortOf[port]];
    if (controllerBudget < BeatBytes || stalls(Ports + 1 + port)) return false;

    const AddressPayload& rest = reads_[port].front().rest;
    if (fault.holds(FaultKind::kReadStall, rest.address, BeatBytes, now_)) return false;
    const bool refused = fault.strikes(FaultKind::kReadError, rest.address, BeatBytes);
    const uint8_t* source = refused ? nullptr : locate(rest.address, BeatBytes);
    if (source) std::memcpy(pins.rdata, source, BeatBytes);
    pins.rresp = source ? kOkay : errorResponse(refused);
    pins.rlast = rest.beats == 1;
    pins.rvalid = presented_[port] = true;
    controllerBudget -= BeatBytes;
    return true;
  }

  bool driveWriteData() {
    write.wready = write.wvalid && filling_ < writes_.size() && budget_ >= BeatBytes && !stalls(2 * Ports + 1);
    return write.wready;
  }

  void driveWriteResponse() {
    if (responding_) return;
    write.bvalid = filling_ > 0 && now_ >= writes_.front().due && !stalls(2 * Ports + 2);
    if (!write.bvalid) return;
    const WriteBurst& burst = writes_.front();
    const uint64_t length = burst.place.beats * BeatBytes;
    write.bvalid = !fault.holds(FaultKind::kWriteStall, burst.place.address, length, now_);
    if (!write.bvalid) return;
    const bool refused = fault.strikes(FaultKind::kWriteError, burst.place.address, length);
    uint8_t* target = refused ? nullptr : locate(burst.place.address, length);
    if (target) std::memcpy(target, burst.bytes, length);
    write.bresp = target ? kOkay : errorResponse(refused);
    responding_ = true;
  }

  void sampleRead(int port) {
    const ReadPins& pins = read[port];
    readAddress_[port].sample("a read address", pins.arvalid, pins.arready, pins.ar);
    if (pins.rvalid && pins.rready) {
      AddressPayload& rest = reads_[port].front().rest;
      rest.address += BeatBytes;
      if (--rest.beats == 0) reads_[port].pop_front();
      presented_[port] = false;
    }
    if (pins.arvalid && pins.arready) {
      checkBurst("a read", pins.ar, BeatBytes);
      reads_[port].push_back({pins.ar, now_ + config_.latency});
    }
  }

  void sampleWrite() {
    writeAddress_.sample("a write address", write.awvalid, write.awready, write.aw);
    writeData_.sample("write data", write.wvalid, write.wready, write.w);
    if (write.wvalid && write.wready) {
      WriteBurst& burst = writes_[filling_];
      std::memcpy(burst.bytes + burst.received++ * BeatBytes, write.w.bytes, BeatBytes);
      if (write.w.last != (burst.received == burst.place.beats)) {
        throw ProtocolError("wlast does not mark the last beat of its burst");
      }
      if (write.w.last) writes_[filling_++].due = now_ + config_.latency;
    }
    if (write.bvalid && write.bready) {
      writes_.pop_front();
      filling_--;
      responding_ = false;
    }
    if (write.awvalid && write.awready) {
      checkBurst("a write", write.aw, BeatBytes);
      writes_.push_back({write.aw, 0, 0, {}});
    }
  }

  MemoryConfig config_;
  uint64_t now_ = 0;
  uint64_t random_;
  double budget_ = 0;
  std::array<double, kControllerPorts> controllerBudgets_{};
  int firstServed_ = 0;
  std::array<uint64_t, kStallSites> stalledUntil_{};

  std::array<std::deque<ReadBurst>, Ports> reads_;
  std::array<bool, Ports> presented_{};
  std::deque<WriteBurst> writes_;
  size_t filling_ = 0;  // index of the first write that still lacks data
  bool responding_ = false;

  std::array<StableChannel<AddressPayload>, Ports> readAddress_;
  StableChannel<AddressPayload> writeAddress_;
  StableChannel<WritePayload> writeData_;
};
