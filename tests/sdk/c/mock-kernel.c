// A mock of UIO and u-dma-buf. Their files are plain ones below $MOCK_ROOT, and behind them is the simulated fabric for
// the package $MOCK_PACKAGE, with its own DDR. A mapped register cannot be caught, so the mock adds accessors for those.
#define MOCK_KERNEL_ITSELF
#include "mock-kernel.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tap.h"

#define MEMORY_BYTES (4 << 20)

unsigned mock_interrupts;

static zynapse_config_t fabric;
static uint32_t registers[0x20000 / 4];
static int uio = -1, buffer = -1, sync_for_device = -1, sync_for_cpu = -1;
static bool is_unmasked, is_uncached;

// ports/simulator.c is compiled to call this in place of zynapse_open.
zynapse_status_t keep_simulator(zynapse_t* zynapse, const zynapse_config_t* config) {
  fabric = *config;
  return ZYNAPSE_OK;
}

void* mock_memory(void) {
  zynapse_t unused;
  if (!fabric.memory) zynapse_open_simulator(&unused, getenv("MOCK_PACKAGE"), "model", MEMORY_BYTES);
  assert(fabric.memory);
  return fabric.memory;
}

void mock_dma(void* place, const void* data, size_t bytes) {
  void* cached = memcpy(malloc(bytes), place, bytes);
  fabric.clean_cache(fabric.user, memcpy(place, data, bytes), bytes);
  memcpy(place, cached, bytes);
  free(cached);
}

static const char* rooted(const char* path) {
  static char whole[4096];
  snprintf(whole, sizeof whole, "%s%s", getenv("MOCK_ROOT"), path);
  return whole;
}

int mock_open(const char* path, int flags) {
  const int file = open(rooted(path), flags);
  int* const known[] = {&uio, &buffer, &sync_for_device, &sync_for_cpu};
  const char* const marks[] = {"/dev/uio", "/dev/zynapse", "/sync_for_device", "/sync_for_cpu"};
  for (size_t index = 0; index < sizeof known / sizeof *known; index++) {
    if (strstr(path, marks[index])) *known[index] = file;
    else if (*known[index] == file) *known[index] = -1;
  }
  // u-dma-buf would map it as device memory, where unaligned accesses fault.
  assert((flags & O_SYNC) == 0);
  return file;
}

DIR* mock_opendir(const char* path) {
  return opendir(rooted(path));
}

void* mock_mmap(void* address, size_t bytes, int protection, int flags, int file, off_t offset) {
  assert(flags == MAP_SHARED && offset == 0 && (file == uio || file == buffer) && bytes <= MEMORY_BYTES);
  return file == uio ? registers : mock_memory();
}

int mock_munmap(void* address, size_t bytes) {
  assert(address == registers || address == fabric.memory);
  return 0;
}

ssize_t mock_read(int file, void* data, size_t bytes) {
  if (file != uio) return read(file, data, bytes);
  assert(bytes == sizeof(int32_t));
  *(int32_t*)data = (int32_t)++mock_interrupts;
  return (ssize_t)bytes;
}

ssize_t mock_write(int file, const void* data, size_t bytes) {
  assert(file == uio && bytes == sizeof(int32_t));
  is_unmasked = *(const int32_t*)data != 0;
  return (ssize_t)bytes;
}

// As udmabuf_sync_command_argments decodes it.
ssize_t mock_pwrite(int file, const void* data, size_t bytes, off_t position) {
  const uint64_t command = strtoull(data, NULL, 0);
  const uint64_t offset = command >> 32, size = command & 0xfffffff0, direction = (command & 0xc) >> 2;
  assert(offset + size <= MEMORY_BYTES && direction == (file == sync_for_device ? 1 : 2));
  assert(file == sync_for_device || file == sync_for_cpu);
  (file == sync_for_device ? fabric.clean_cache : fabric.invalidate_cache)(fabric.user, (char*)fabric.memory + offset, size);
  return (ssize_t)bytes;
}

int mock_ppoll(struct pollfd* files, nfds_t count, const struct timespec* timeout, const void* signals) {
  assert(count == 1 && files->fd == uio && files->events == POLLIN && is_unmasked);
  fabric.wait(fabric.user, (uint32_t)(timeout->tv_sec * 1000000 + timeout->tv_nsec / 1000));
  if (fabric.read_register(fabric.user, INTERRUPT_STATUS_OFFSET) == 0) return 0;
  is_unmasked = false;
  return 1;
}

int mock_clock_gettime(clockid_t clock, struct timespec* time) {
  assert(clock == CLOCK_MONOTONIC);
  const uint64_t microseconds = fabric.microseconds(fabric.user);
  *time = (struct timespec){.tv_sec = (time_t)(microseconds / 1000000), .tv_nsec = (long)(microseconds % 1000000 * 1000)};
  return 0;
}

// Memory with no cache: the fabric sees all of it at the doorbell, and the CPU sees the arena when the chain has ended.
static uint32_t read_register(void* user, uint32_t offset) {
  const uint32_t value = fabric.read_register(fabric.user, offset);
  if (is_uncached && offset == INTERRUPT_STATUS_OFFSET && value != 0) {
    const uint32_t start = fabric.read_register(fabric.user, WRITE_WINDOW_START_OFFSET);
    const uint32_t end = fabric.read_register(fabric.user, WRITE_WINDOW_END_OFFSET);
    fabric.invalidate_cache(fabric.user, (char*)fabric.memory + (start - fabric.memory_physical), end - start);
  }
  return value;
}

static void write_register(void* user, uint32_t offset, uint32_t value) {
  if (is_uncached && offset == CONTROL_OFFSET) fabric.clean_cache(fabric.user, fabric.memory, MEMORY_BYTES);
  fabric.write_register(fabric.user, offset, value);
}

zynapse_status_t mock_zynapse_open(zynapse_t* zynapse, const zynapse_config_t* given) {
  assert(given->registers == registers);
  is_uncached = given->memory_is_uncached;
  zynapse_config_t config = *given;
  config.read_register = read_register;
  config.write_register = write_register;
  config = tap(&config);
  return zynapse_open(zynapse, &config);
}
