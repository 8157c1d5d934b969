// Sits between the library and a fabric, and holds doorbells back on request.
#pragma once

#include "zynapse.h"

typedef enum {
  TAP_PASS,
  // A simulated chain may end before the library first looks. This one starts only once the library has had to wait.
  TAP_DEFER,
  TAP_STALL,
} tap_mode_t;

extern tap_mode_t tap_mode;

// `inner` has read_register and write_register.
zynapse_config_t tap(const zynapse_config_t* inner);
