// The simulator that the harness starts:
//
//   simulator BASE BYTES BYTES_PER_CYCLE LATENCY STALL_SEED CONTROLLER_PORTS PORT_BYTES_PER_CYCLE
//             [WAVEFORM HALF_PERIOD_PS]
//
// CONTROLLER_PORTS has a digit for each read port: the port of the DDR controller that it reaches.
// DDR is the file open as descriptor 3. Each line of standard input is a request, "LETTER A B":
//
//   r OFFSET 0      read a register
//   w OFFSET VALUE  write a register
//   a LIMIT 0       run until the interrupt, or for LIMIT cycles
//   p START BYTES   place the bus fault
//   f KIND CYCLES   set the bus fault; bus_fault.h has the kinds
//   e 0 0           end the waveform, so that its file is complete
//
// The answer is "VALUE INTERRUPT", or "error MESSAGE" as a last word. It ends when its input does.
// Where an assertion of the RTL fails, Verilator's report of it comes in place of the answer.
#include <poll.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>

#include "bench.h"

namespace {

constexpr int kMemoryDescriptor = 3;

MemoryConfig memoryFrom(char** arguments) {
  MemoryConfig config{};
  config.base = std::strtoull(arguments[1], nullptr, 10);
  config.size = std::strtoull(arguments[2], nullptr, 10);
  config.bytesPerCycle = std::strtod(arguments[3], nullptr);
  config.latency = std::strtoull(arguments[4], nullptr, 10);
  config.stallSeed = std::strtoul(arguments[5], nullptr, 10);
  if (std::strspn(arguments[6], "0123456789") < READ_PORTS) throw std::runtime_error("too few controller ports");
  for (int port = 0; port < READ_PORTS; port++) config.controllerPortOf[port] = arguments[6][port] - '0';
  config.controllerPortBytesPerCycle = std::strtod(arguments[7], nullptr);
  void* mapped = mmap(nullptr, config.size, PROT_READ | PROT_WRITE, MAP_SHARED, kMemoryDescriptor, 0);
  if (mapped == MAP_FAILED) throw std::runtime_error("cannot map the memory file");
  config.bytes = static_cast<uint8_t*>(mapped);
  return config;
}

bool inputHasEnded() {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  return poll(&input, 1, 0) > 0 && (input.revents & POLLHUP) && !(input.revents & POLLIN);
}

// A long run looks up now and then, so that it does not outlive the command that asked for it.
uint32_t advanceWhileWanted(Bench& bench, uint32_t limit) {
  constexpr uint32_t kSliceCycles = 1024;
  uint32_t cycles = 0;
  while (cycles < limit && !bench.interrupt()) {
    if (inputHasEnded()) throw std::runtime_error("its input has ended");
    cycles += bench.advance(std::min(kSliceCycles, limit - cycles));
  }
  return cycles;
}

void serve(Bench& bench) {
  char request;
  unsigned first, second;
  while (std::scanf(" %c %u %u", &request, &first, &second) == 3) {
    uint32_t value = 0;
    if (request == 'r') value = bench.readRegister(first);
    else if (request == 'w') bench.writeRegister(first, second);
    else if (request == 'a') value = advanceWhileWanted(bench, first);
    else if (request == 'p') bench.fault().place(first, second);
    else if (request == 'f') bench.fault().set(FaultKind(first), second);
    else if (request == 'e') bench.endWaveform();
    else throw std::runtime_error("unknown request");
    std::printf("%u %d\n", value, bench.interrupt());
    std::fflush(stdout);
  }
}

}  // namespace

int main(int count, char** arguments) {
  try {
    const bool hasWaveform = count == 10;
    if (count != 8 && !hasWaveform) throw std::runtime_error("expected seven or nine arguments");
    // Registers and RAMs start with noise, so that nothing can come to rely on a missing reset.
    VerilatedContext context;
    context.randReset(2);
    context.randSeed(1 + std::atoi(arguments[5]) % 1000000);
    // A failed assertion ends the run through the bench, which leaves the waveform complete.
    context.fatalOnError(false);
    context.traceEverOn(hasWaveform);
    const auto bench = std::make_unique<Bench>(&context, memoryFrom(arguments));
    if (hasWaveform) bench->startWaveform(arguments[8], std::strtoull(arguments[9], nullptr, 10));
    serve(*bench);
    return 0;
  } catch (const ProtocolError& error) {
    std::printf("error the RTL broke an AXI rule: %s\n", error.what());
  } catch (const std::exception& error) {
    std::printf("error %s\n", error.what());
  }
  return 1;
}
