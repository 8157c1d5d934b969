// What the library has to do wherever it runs.
#pragma once

#include "zynapse.h"

// Each program gives these two.
void report(const char* text);
void write_by_dma(const zynapse_tensor_t* tensor, const void* data);

// Reports "ok NAME" or "FAILED NAME".
void check(const char* name, bool holds);

size_t memory_needed(void);

// Loads the package, and tells whether one run gives the reference's bytes.
bool runs_exactly(zynapse_t* zynapse);

// The library has been opened through the tap, with room for the package but not for two.
void check_library(zynapse_t* zynapse);
