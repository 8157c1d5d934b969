// The imports of assembly/application.ts and assembly/app/runtime.ts. An application calls the firmware's exports directly.
#include "runtime.h"

#ifndef APPLICATION_START

u32 w2c_application_memoryEnd(struct w2c_application* unused) {
  return 0;
}

void w2c_application_start(struct w2c_application* unused) {}

u32 w2c_application_runCommand(struct w2c_application* unused, u32 index) {
  return false;
}

#else

#include "app.h"

__asm__(
    ".pushsection .rodata.embedded, \"a\"\n"
    "embedded: .incbin \"embedded.bin\"\n"
    ".popsection");
extern const uint8_t embedded[];

static w2c_app app;

u32 w2c_application_memoryEnd(struct w2c_application* unused) {
  return APPLICATION_END;
}

void w2c_application_start(struct w2c_application* unused) {
  is_in_application = true;
  memset(linear_memory.data + APPLICATION_START, 0, wasm2c_app_min_env_memory * WASM_PAGE_BYTES - APPLICATION_START);
  wasm2c_app_instantiate(&app, APPLICATION_IMPORTS);
  w2c_app_initialise(&app);
  w2c_app_main(&app);
  is_in_application = false;
}

u32 w2c_application_runCommand(struct w2c_application* unused, u32 index) {
  is_in_application = true;
  const u32 has_succeeded = w2c_app_runCommand(&app, index);
  is_in_application = false;
  return has_succeeded;
}

static uint8_t* checked(u32 start, u32 bytes) {
  if ((u64)start + bytes > MEMORY_BYTES) wasm_rt_trap(WASM_RT_TRAP_OOB);
  return linear_memory.data + start;
}

struct w2c_runtime;

void w2c_runtime_stop(struct w2c_runtime* unused, u32 text, u32 bytes) {
  report_stop(checked(text, bytes), bytes);
}

u32 w2c_runtime_embeddedBytes(struct w2c_runtime* unused) {
  return EMBEDDED_BYTES;
}

void w2c_runtime_readEmbedded(struct w2c_runtime* unused, u32 offset, u32 into, u32 bytes) {
  if ((u64)offset + bytes > EMBEDDED_BYTES) wasm_rt_trap(WASM_RT_TRAP_OOB);
  memcpy(checked(into, bytes), embedded + offset, bytes);
}

#endif
