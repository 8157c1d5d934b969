// The library's state, and the way into and out of the firmware. Only zynapse.c includes it.
#pragma once

#include <setjmp.h>

#include "firmware.h"
#include "port.h"

#define MESSAGE_BYTES 513
#define OPEN 0x4f50454e
#define FAULTED 0x4641554c

// What a zynapse_t holds.
typedef struct __attribute__((may_alias)) {
  // Any other value than these two means closed.
  uint32_t phase;
  bool is_in_call;
  // Of the latest run that has been started.
  uint32_t started_handle;
  zynapse_config_t config;
  wasm_rt_memory_t memory;
  w2c_firmware firmware;
  char message[MESSAGE_BYTES];
} state_t;

_Static_assert(sizeof(state_t) <= sizeof(zynapse_t), "zynapse_t has to grow");

// wasm2c gives a trap no context, so the call that it ends is kept here.
#ifdef ZYNAPSE_THREADS
#define PER_THREAD _Thread_local
#else
#define PER_THREAD
#endif
static PER_THREAD state_t* calling;
static PER_THREAD jmp_buf escape;

// Opens each function that enters the firmware, which then has to return through `leave`.
#define ENTER(zynapse, refused, faulted)      \
  state_t* const state = (state_t*)(zynapse); \
  if (!enter(state)) return refused;          \
  if (setjmp(escape) != 0) return faulted;    \
  w2c_firmware* const firmware __attribute__((unused)) = &state->firmware

#define ENTER_FOR_STATUS(zynapse) ENTER(zynapse, ZYNAPSE_WRONG_CALL, ZYNAPSE_FAULT)

// Cuts UTF-8 between characters.
static void copy_text(char* into, size_t room, const void* text, size_t bytes) {
  if (bytes >= room) {
    for (bytes = room - 1; bytes > 0 && (((const uint8_t*)text)[bytes] & 0xc0) == 0x80;) bytes--;
  }
  memcpy(into, text, bytes);
  into[bytes] = '\0';
}

static void say(state_t* state, const char* message) {
  copy_text(state->message, MESSAGE_BYTES, message, strlen(message));
}

static uint8_t* place(state_t* state, uint32_t start, uint32_t bytes) {
  if ((uint64_t)start + bytes > state->memory.size) wasm_rt_trap(WASM_RT_TRAP_OOB);
  return state->memory.data + start;
}

static bool enter(state_t* state) {
  if (state == NULL) return false;
  if (state->phase != OPEN) {
    say(state, "the library is not open. Open it first.");
    return false;
  }
  if (state->is_in_call) {
    say(state, "the library is inside another call. Call it from one task at a time, and never from a handler.");
    return false;
  }
  state->is_in_call = true;
  calling = state;
  return true;
}

static zynapse_status_t leave(state_t* state, uint32_t status) {
  if (status != ZYNAPSE_OK) {
    const uint32_t bytes = w2c_firmware_messageBytes(&state->firmware);
    copy_text(state->message, MESSAGE_BYTES, place(state, w2c_firmware_messageAddress(&state->firmware), bytes), bytes);
  }
  state->is_in_call = false;
  return (zynapse_status_t)status;
}

static zynapse_status_t leave_for_null(state_t* state) {
  leave(state, ZYNAPSE_OK);
  say(state, "an argument is NULL.");
  return ZYNAPSE_WRONG_CALL;
}
