// Binds the library to Linux: UIO for the registers and the interrupt, and u-dma-buf for contiguous memory.
#define _GNU_SOURCE
#ifndef _FILE_OFFSET_BITS
#define _FILE_OFFSET_BITS 64
#endif
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "port.h"

#define DEFAULT_NAME "zynapse"
#define UIO_CLASS "/sys/class/uio"
#define BUFFER_CLASS "/sys/class/u-dma-buf"
#define TEXT_BYTES 400

// u-dma-buf takes a whole request as one number: the offset in the upper half, and the size, the direction and a 1 in the lower.
#define SYNC_OFFSET_SHIFT 32
#define SYNC_TO_DEVICE (1 << 2)
#define SYNC_FROM_DEVICE (2 << 2)
#define SYNC_NOW 1

typedef struct {
  int uio, buffer, sync_for_device, sync_for_cpu;
  void* registers;
  size_t register_bytes;
  // NULL unless it is a u-dma-buf's.
  uint8_t* memory;
  size_t memory_bytes;
  char problem[TEXT_BYTES];
} port_t;

__attribute__((format(printf, 2, 3))) static bool complain(port_t* port, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(port->problem, sizeof port->problem, format, arguments);
  va_end(arguments);
  return false;
}

// Returns -1 after a complaint.
static int open_file(port_t* port, int flags, const char* folder, const char* device, const char* attribute) {
  char path[TEXT_BYTES];
  snprintf(path, sizeof path, "%s/%s%s", folder, device, attribute);
  const int file = open(path, flags | O_CLOEXEC);
  if (file >= 0) return file;
  const char* way_out = errno == EACCES ? "Run as root, or add a udev rule" : "Check that the overlay and u-dma-buf are loaded";
  complain(port, "cannot open %s: %s. %s.", path, strerror(errno), way_out);
  return -1;
}

static bool read_attribute(port_t* port, const char* folder, const char* device, const char* attribute, char* text) {
  const int file = open_file(port, O_RDONLY, folder, device, attribute);
  if (file < 0) return false;
  const ssize_t bytes = read(file, text, TEXT_BYTES - 1);
  close(file);
  text[bytes > 0 ? bytes : 0] = '\0';
  return bytes > 0 || complain(port, "cannot read %s/%s%s.", folder, device, attribute);
}

// Sizes and addresses are in decimal, or in hexadecimal after "0x".
static bool read_number(port_t* port, const char* folder, const char* device, const char* attribute, uint64_t* value) {
  char text[TEXT_BYTES];
  if (!read_attribute(port, folder, device, attribute, text)) return false;
  *value = strtoull(text, NULL, 0);
  return true;
}

// Some kernels put the node's address behind its name, after an @.
static bool find_uio(port_t* port, const char* name, char* device) {
  DIR* folder = opendir(UIO_CLASS);
  bool is_found = false;
  for (struct dirent* entry; folder && !is_found && (entry = readdir(folder));) {
    char text[TEXT_BYTES];
    if (entry->d_name[0] == '.' || !read_attribute(port, UIO_CLASS, entry->d_name, "/name", text)) continue;
    text[strcspn(text, strchr(name, '@') ? "\n" : "@\n")] = '\0';
    is_found = strcmp(text, name) == 0;
    strcpy(device, entry->d_name);
  }
  if (folder) closedir(folder);
  return is_found || complain(port, "there is no UIO device \"%s\". Load the overlay, and uio_pdrv_genirq with of_id=generic-uio.", name);
}

// Without O_SYNC, so that a u-dma-buf is cached. UIO maps its first region at offset 0, and never caches it.
static void* map(port_t* port, int file, size_t bytes, const char* device) {
  void* const address = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (address != MAP_FAILED) return address;
  complain(port, "cannot map /dev/%s: %s.", device, strerror(errno));
  return NULL;
}

static bool open_registers(port_t* port, const char* name) {
  char device[TEXT_BYTES];
  uint64_t bytes;
  if (!find_uio(port, name, device) || !read_number(port, UIO_CLASS, device, "/maps/map0/size", &bytes)) return false;
  if ((port->uio = open_file(port, O_RDWR, "/dev", device, "")) < 0) return false;
  if (flock(port->uio, LOCK_EX | LOCK_NB) != 0) return complain(port, "/dev/%s is in use. Close the program that has it open.", device);
  port->register_bytes = (size_t)bytes;
  if (!(port->registers = map(port, port->uio, port->register_bytes, device))) return false;
  const bool holds_pipeline = *(volatile uint32_t*)((uint8_t*)port->registers + ID_OFFSET) == PIPELINE_ID;
  return !holds_pipeline || bytes >= PIPELINE_WINDOW_BYTES ||
         complain(port, "/dev/%s maps too few registers for a pipeline. Use the overlay of its project.", device);
}

static bool open_buffer(port_t* port, const char* name, zynapse_config_t* config) {
  uint64_t bytes;
  if (!read_number(port, BUFFER_CLASS, name, "/size", &bytes)) return false;
  if (!read_number(port, BUFFER_CLASS, name, "/phys_addr", &config->memory_physical)) return false;
  if ((port->sync_for_device = open_file(port, O_WRONLY, BUFFER_CLASS, name, "/sync_for_device")) < 0) return false;
  if ((port->sync_for_cpu = open_file(port, O_WRONLY, BUFFER_CLASS, name, "/sync_for_cpu")) < 0) return false;
  if ((port->buffer = open_file(port, O_RDWR, "/dev", name, "")) < 0) return false;
  config->memory_bytes = port->memory_bytes = (size_t)bytes;
  config->memory = port->memory = map(port, port->buffer, port->memory_bytes, name);
  return port->memory != NULL;
}

static void synchronise(port_t* port, int file, unsigned direction, void* start, size_t bytes) {
  const uint64_t offset = (uint64_t)((uint8_t*)start - port->memory);
  char text[sizeof "0x0123456789abcdef"];
  const int length = snprintf(text, sizeof text, "0x%" PRIx64, offset << SYNC_OFFSET_SHIFT | bytes | direction | SYNC_NOW);
  if (pwrite(file, text, (size_t)length, 0) != length) zynapse_port_fail("u-dma-buf has refused a cache operation. Check dmesg.");
}

static void clean_cache(void* user, void* start, size_t bytes) {
  port_t* port = user;
  synchronise(port, port->sync_for_device, SYNC_TO_DEVICE, start, bytes);
}

static void invalidate_cache(void* user, void* start, size_t bytes) {
  port_t* port = user;
  synchronise(port, port->sync_for_cpu, SYNC_FROM_DEVICE, start, bytes);
}

static uint64_t microseconds(void* user) {
  (void)user;
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (uint64_t)time.tv_sec * 1000000 + (uint64_t)time.tv_nsec / 1000;
}

// The kernel's handler masks the interrupt, and writing a 1 unmasks it. A read takes the count of interrupts.
static void wait_for_interrupt(void* user, uint32_t limit) {
  const port_t* port = user;
  int32_t word = 1;
  if (write(port->uio, &word, sizeof word) != sizeof word) zynapse_port_fail("the UIO device has no interrupt. Check its node in the overlay.");
  struct pollfd wanted = {.fd = port->uio, .events = POLLIN};
  const struct timespec timeout = {.tv_sec = limit / 1000000, .tv_nsec = limit % 1000000 * 1000};
  if (ppoll(&wanted, 1, &timeout, NULL) <= 0) return;
  if (read(port->uio, &word, sizeof word) != sizeof word && errno != EINTR) zynapse_port_fail("the UIO device has gone.");
}

static void close_port(void* user) {
  port_t* port = user;
  if (port->registers) munmap(port->registers, port->register_bytes);
  if (port->memory) munmap(port->memory, port->memory_bytes);
  const int files[] = {port->uio, port->buffer, port->sync_for_device, port->sync_for_cpu};
  for (size_t index = 0; index < sizeof files / sizeof *files; index++) {
    if (files[index] >= 0) close(files[index]);
  }
  free(port);
}

zynapse_status_t zynapse_open_linux(zynapse_t* zynapse, const zynapse_linux_config_t* given) {
  const zynapse_linux_config_t wanted = given ? *given : (zynapse_linux_config_t){0};
  if (wanted.memory && wanted.memory_physical == 0) {
    return zynapse_port_refuse(zynapse, ZYNAPSE_WRONG_CALL, "memory of your own needs its memory_physical.");
  }
  port_t* port = malloc(sizeof *port);
  if (!port) return zynapse_port_refuse(zynapse, ZYNAPSE_NO_MEMORY, "malloc has failed.");
  *port = (port_t){.uio = -1, .buffer = -1, .sync_for_device = -1, .sync_for_cpu = -1};

  zynapse_config_t config = {
      .memory = wanted.memory,
      .memory_bytes = wanted.memory_bytes,
      .memory_physical = wanted.memory_physical,
      .memory_is_uncached = wanted.memory != NULL,
      .user = port,
      .clean_cache = clean_cache,
      .invalidate_cache = invalidate_cache,
      .microseconds = microseconds,
      .wait = wait_for_interrupt,
      .close = close_port,
  };
  zynapse_status_t status;
  if (!open_registers(port, wanted.uio ? wanted.uio : DEFAULT_NAME)) {
    status = zynapse_port_refuse(zynapse, ZYNAPSE_NO_ACCELERATOR, port->problem);
  } else if (!wanted.memory && !open_buffer(port, wanted.buffer ? wanted.buffer : DEFAULT_NAME, &config)) {
    status = zynapse_port_refuse(zynapse, ZYNAPSE_NO_MEMORY, port->problem);
  } else {
    config.registers = port->registers;
    status = zynapse_open(zynapse, &config);
  }
  if (status != ZYNAPSE_OK) close_port(port);
  return status;
}
