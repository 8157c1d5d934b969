// A program that owns the core, its UART and its GIC, and uses the library.
#include <string.h>

#include "checks.h"
#include "core.h"
#include "tap.h"

#define UART_CONTROL UART_BASE
#define UART_FIFO (UART_BASE + 0x30)
#define UART_ENABLE 0x14

#define GICD_CONTROL GICD_BASE
#define GICD_SET_ENABLE (GICD_BASE + 0x100 + INTERRUPT / 32 * 4)
#define GICD_CLEAR_ENABLE (GICD_BASE + 0x180 + INTERRUPT / 32 * 4)
#define GICD_TARGETS (GICD_BASE + 0x800 + INTERRUPT / 4 * 4)
#define GICC_CONTROL GICC_BASE
#define GICC_PRIORITY_MASK (GICC_BASE + 0x4)
#define GICC_ACKNOWLEDGE (GICC_BASE + 0xc)
#define GICC_END (GICC_BASE + 0x10)
#define INTERRUPT_BIT (1u << INTERRUPT % 32)

// In start.S.
uint32_t read_register(uintptr_t address);
void write_register(uintptr_t address, uint32_t value);

static zynapse_t zynapse;
static zynapse_config_t plain;
static unsigned interrupts;

void report(const char* text) {
  while (*text != '\0') REGISTER(UART_FIFO) = (uint8_t)*text++;
}

// QEMU has no caches, so the CPU can play the device.
void write_by_dma(const zynapse_tensor_t* tensor, const void* data) {
  memcpy((void*)(uintptr_t)tensor->physical, data, tensor->bytes);
}

static uint32_t read_offset(void* user, uint32_t offset) {
  return read_register(ACCELERATOR_BASE + offset);
}

static void write_offset(void* user, uint32_t offset, uint32_t value) {
  write_register(ACCELERATOR_BASE + offset, value);
}

// Only the GIC ends this before its time. The core keeps interrupts masked, so the handler's work is done here.
static void wait_for_interrupt(void* user, uint32_t limit) {
  const uint64_t end = plain.microseconds(user) + limit;
  REGISTER(GICD_SET_ENABLE) = INTERRUPT_BIT;
  do {
    if (REGISTER(GICC_ACKNOWLEDGE) != INTERRUPT) continue;
    REGISTER(GICD_CLEAR_ENABLE) = INTERRUPT_BIT;
    REGISTER(GICC_END) = INTERRUPT;
    interrupts++;
    return;
  } while (plain.microseconds(user) < end);
}

static bool refuses(zynapse_config_t config, zynapse_status_t status, const char* words) {
  return zynapse_open(&zynapse, &config) == status && strstr(zynapse_message(&zynapse), words) != NULL;
}

static void check_opening(void) {
  zynapse_config_t config = plain;
  config.memory = (char*)plain.memory + 64;
  check("misaligned memory", refuses(config, ZYNAPSE_WRONG_CALL, "misaligned"));
  config = plain;
  config.memory_bytes = 8192;
  check("tiny memory", refuses(config, ZYNAPSE_NO_MEMORY, "too small"));
  config = plain;
  config.clean_cache = NULL;
  check("no cache function", refuses(config, ZYNAPSE_WRONG_CALL, "clean_cache"));
  config = plain;
  config.registers = (char*)plain.registers + 0x10000;
  check("wrong address", refuses(config, ZYNAPSE_NO_ACCELERATOR, "no Zynapse accelerator"));
  check("plain registers", zynapse_open(&zynapse, &plain) == ZYNAPSE_OK && runs_exactly(&zynapse));
  zynapse_close(&zynapse);
}

int main(void) {
  plain = zynapse_standalone_config((void*)MEMORY_BASE, memory_needed(), ACCELERATOR_BASE);
  check_opening();

  zynapse_config_t config = plain;
  config.read_register = read_offset;
  config.write_register = write_offset;
  zynapse_config_t tapped = tap(&config);
  check("open for polling", zynapse_open(&zynapse, &tapped) == ZYNAPSE_OK);
  check_library(&zynapse);
  check("GIC untouched", REGISTER(GICD_CONTROL) == 0 && REGISTER(GICD_SET_ENABLE) == 0);

  REGISTER(GICD_TARGETS) = 0x01010101;
  REGISTER(GICC_PRIORITY_MASK) = 0xff;
  REGISTER(GICC_CONTROL) = REGISTER(GICD_CONTROL) = 1;
  config.wait = wait_for_interrupt;
  tapped = tap(&config);
  check("open for interrupts", zynapse_open(&zynapse, &tapped) == ZYNAPSE_OK);
  check_library(&zynapse);
  check("interrupts", interrupts > 0);
  return 0;
}

void run_firmware(void) {
  REGISTER(UART_CONTROL) = UART_ENABLE;
  main();
  report("end\n");
  for (;;) BARRIER("wfi");
}

void report_exception(const char* cause, uintptr_t pc, uintptr_t address, uint32_t status) {
  check(cause, false);
  report("end\n");
  for (;;) BARRIER("wfi");
}
