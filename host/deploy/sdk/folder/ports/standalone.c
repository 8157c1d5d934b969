// Binds the library to AMD's standalone BSP. Add this file to your Vitis application.
#include "xil_cache.h"
#include "zynapse.h"

// Platforms from a system device tree have the timer in a library of its own.
#ifdef SDT
#include "xiltimer.h"
#else
#include "xtime_l.h"
#endif

#define MICROSECONDS_PER_SECOND 1000000

static void clean_cache(void* user, void* start, size_t bytes) {
  (void)user;
  Xil_DCacheFlushRange((INTPTR)start, bytes);
}

static void invalidate_cache(void* user, void* start, size_t bytes) {
  (void)user;
  Xil_DCacheInvalidateRange((INTPTR)start, bytes);
}

static uint64_t microseconds(void* user) {
  (void)user;
  XTime ticks;
  XTime_GetTime(&ticks);
  const uint64_t hz = (COUNTS_PER_SECOND);
  return ticks / hz * MICROSECONDS_PER_SECOND + ticks % hz * MICROSECONDS_PER_SECOND / hz;
}

zynapse_config_t zynapse_standalone_config(void* memory, size_t memory_bytes, uintptr_t registers) {
  return (zynapse_config_t){
      .memory = memory,
      .memory_bytes = memory_bytes,
      .registers = (volatile void*)registers,
      .clean_cache = clean_cache,
      .invalidate_cache = invalidate_cache,
      .microseconds = microseconds,
  };
}
