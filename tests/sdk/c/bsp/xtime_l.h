#pragma once

#include "core.h"

#define COUNTS_PER_SECOND COUNTER_HZ

typedef uint64_t XTime;

static inline void XTime_GetTime(XTime* ticks) {
  *ticks = core_read_counter();
}
