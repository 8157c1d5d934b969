// What runtime.c shares with application.c.
#pragma once

#include "firmware.h"

extern w2c_firmware firmware;

// While this is set, a fault is reported as the application's.
extern bool is_in_application;

// Reports a fault with this text, and starts the firmware again.
_Noreturn void report_stop(const uint8_t* text, uint32_t bytes);
