// A mock of AMD's BSP, on the start-up code that the test program has.
#pragma once

#include "core.h"

typedef intptr_t INTPTR;

static inline void Xil_DCacheFlushRange(INTPTR start, uint32_t bytes) {
  core_clean_cache((uintptr_t)start, (uintptr_t)start + bytes);
}

static inline void Xil_DCacheInvalidateRange(INTPTR start, uint32_t bytes) {
  core_invalidate_cache((uintptr_t)start, (uintptr_t)start + bytes);
}
