// What the ports get from zynapse.c besides the public header.
#pragma once

#include "layout.h"
#include "zynapse.h"

// Leaves `zynapse` closed, with this message, and returns `status`.
zynapse_status_t zynapse_port_refuse(zynapse_t* zynapse, zynapse_status_t status, const char* message);

// For a function of the configuration that cannot do its job. The call that led to it returns ZYNAPSE_FAULT.
_Noreturn void zynapse_port_fail(const char* message);

// Calls `work` with the configuration of an open library, in such a way that it may call zynapse_port_fail.
zynapse_status_t zynapse_port_call(zynapse_t* zynapse, void (*work)(const zynapse_config_t*, void*), void* argument);
