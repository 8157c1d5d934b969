// The firmware's imports, as calls of the user's functions. Only zynapse.c includes it.
#pragma once

#include "state.h"

#define CACHE_LINE 64

void wasm_rt_trap(wasm_rt_trap_t trap) {
  (void)trap;
  zynapse_port_fail("the library has trapped. Check that nothing else writes to its memory, and open it again.");
}

static const zynapse_config_t* config_of(struct w2c_hal* hal) {
  return &((state_t*)hal)->config;
}

wasm_rt_memory_t* w2c_env_memory(struct w2c_env* env) {
  return &((state_t*)env)->memory;
}

// Each is one plain access between barriers. `zynapse console --on qemu` relies on their registers.
#if defined(__aarch64__) || defined(__arm__)
#ifdef __aarch64__
#define FIRST_REGISTER "x0"
#define SECOND_REGISTER "x1"
#define LOAD "ldr w0, [x0]"
#define STORE "str w1, [x0]"
#elif defined(__thumb__)
#define FIRST_REGISTER "r0"
#define SECOND_REGISTER "r1"
#define LOAD "ldr.w r0, [r0]"
#define STORE "str.w r1, [r0]"
#else
#define FIRST_REGISTER "r0"
#define SECOND_REGISTER "r1"
#define LOAD "ldr r0, [r0]"
#define STORE "str r1, [r0]"
#endif

static uint32_t load_register(uintptr_t address) {
  register uintptr_t first __asm__(FIRST_REGISTER) = address;
  __asm__ volatile(LOAD "\n\tdsb sy" : "+r"(first)::"memory");
  return (uint32_t)first;
}

static void store_register(uintptr_t address, uint32_t value) {
  register uintptr_t first __asm__(FIRST_REGISTER) = address;
  register uintptr_t second __asm__(SECOND_REGISTER) = value;
  __asm__ volatile("dsb sy\n\t" STORE "\n\tdsb sy" ::"r"(first), "r"(second) : "memory");
}
#else
static uint32_t load_register(uintptr_t address) {
  return *(volatile uint32_t*)address;
}

static void store_register(uintptr_t address, uint32_t value) {
  *(volatile uint32_t*)address = value;
}
#endif

u32 w2c_hal_readRegister(struct w2c_hal* hal, u32 offset) {
  const zynapse_config_t* config = config_of(hal);
  if (config->read_register) return config->read_register(config->user, offset);
  return load_register((uintptr_t)config->registers + offset);
}

void w2c_hal_writeRegister(struct w2c_hal* hal, u32 offset, u32 value) {
  const zynapse_config_t* config = config_of(hal);
  if (config->write_register) config->write_register(config->user, offset, value);
  else store_register((uintptr_t)config->registers + offset, value);
}

static void maintain(state_t* state, void (*operation)(void*, void*, size_t), uint32_t start, uint32_t bytes) {
  if (state->config.memory_is_uncached) return;
  const uint32_t first = start / CACHE_LINE * CACHE_LINE;
  const uint32_t span = (start - first + bytes + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
  operation(state->config.user, place(state, first, span), span);
}

void w2c_hal_cleanCache(struct w2c_hal* hal, u32 start, u32 bytes) {
  maintain((state_t*)hal, config_of(hal)->clean_cache, start, bytes);
}

void w2c_hal_invalidateCache(struct w2c_hal* hal, u32 start, u32 bytes) {
  maintain((state_t*)hal, config_of(hal)->invalidate_cache, start, bytes);
}

void w2c_hal_waitForInterrupt(struct w2c_hal* hal, u32 microseconds) {
  if (config_of(hal)->wait) config_of(hal)->wait(config_of(hal)->user, microseconds);
}

u32 w2c_hal_physicalBase(struct w2c_hal* hal) {
  return (u32)config_of(hal)->memory_physical;
}

u64 w2c_hal_readCounter(struct w2c_hal* hal) {
  return config_of(hal)->microseconds(config_of(hal)->user);
}
