// A Linux program that uses the library, on mock-kernel.c.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "checks.h"

extern unsigned mock_interrupts;
void mock_dma(void* place, const void* data, size_t bytes);

static zynapse_t zynapse, second;

void report(const char* text) {
  fputs(text, stdout);
}

void write_by_dma(const zynapse_tensor_t* tensor, const void* data) {
  mock_dma(tensor->data, data, tensor->bytes);
}

static void set_buffer(unsigned long long physical, size_t bytes) {
  const char* const names[] = {"phys_addr", "size"};
  for (int index = 0; index < 2; index++) {
    char path[4096];
    snprintf(path, sizeof path, "%s/sys/class/u-dma-buf/zynapse/%s", getenv("MOCK_ROOT"), names[index]);
    FILE* file = fopen(path, "w");
    if (index == 0) fprintf(file, "0x%016llx\n", physical);
    else fprintf(file, "%zu\n", bytes);
    fclose(file);
  }
}

static bool refuses(zynapse_linux_config_t config, zynapse_status_t status, const char* words) {
  return zynapse_open_linux(&second, &config) == status && strstr(zynapse_message(&second), words) != NULL;
}

int main(void) {
  const zynapse_linux_config_t usual = {0};
  check("no UIO device", refuses((zynapse_linux_config_t){.uio = "zyn"}, ZYNAPSE_NO_ACCELERATOR, "of_id"));
  check("no buffer", refuses((zynapse_linux_config_t){.buffer = "other"}, ZYNAPSE_NO_MEMORY, "u-dma-buf/other/size"));
  set_buffer(MEMORY_BASE + 64, memory_needed());
  check("misaligned memory", refuses(usual, ZYNAPSE_WRONG_CALL, "misaligned"));
  set_buffer(0x800000000, memory_needed());
  check("memory out of reach", refuses(usual, ZYNAPSE_WRONG_CALL, "4 GiB"));
  set_buffer(MEMORY_BASE, 8192);
  check("tiny memory", refuses(usual, ZYNAPSE_NO_MEMORY, "too small"));

  set_buffer(MEMORY_BASE, memory_needed());
  check("open", zynapse_open_linux(&zynapse, NULL) == ZYNAPSE_OK);
  check_library(&zynapse);
  check("interrupts", mock_interrupts > 0);

  check("open again", zynapse_open_linux(&zynapse, NULL) == ZYNAPSE_OK && runs_exactly(&zynapse));
  check("one user at a time", refuses(usual, ZYNAPSE_NO_ACCELERATOR, "in use"));
  zynapse_close(&zynapse);
  report("end\n");
  return 0;
}
