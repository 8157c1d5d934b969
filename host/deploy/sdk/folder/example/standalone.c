// A Vitis application on the standalone BSP. It classifies a grey frame with model.zyn, which the assembler has to find.
#include <string.h>

#include "xil_printf.h"
#include "zynapse.h"

// Where `zynapse project` puts the accelerator. In a block design of your own, see the Address Editor.
#ifdef __aarch64__
#define REGISTERS 0xa0000000
#else
#define REGISTERS 0x40000000
#endif

__asm__(
    ".pushsection .rodata\n"
    "package: .incbin \"model.zyn\"\n"
    "package_end:\n"
    ".popsection");
extern const char package[], package_end[];

static uint8_t memory[16 << 20] __attribute__((aligned(ZYNAPSE_ALIGNMENT)));
static zynapse_t zynapse;

static zynapse_status_t classify(zynapse_answer_t* best) {
  const zynapse_config_t config = zynapse_standalone_config(memory, sizeof memory, REGISTERS);
  zynapse_model_t model;
  zynapse_tensor_t input;
  zynapse_status_t status = zynapse_open(&zynapse, &config);
  if (status == ZYNAPSE_OK) status = zynapse_load(&zynapse, package, (size_t)(package_end - package), &model);
  if (status == ZYNAPSE_OK) status = zynapse_input(model, 0, &input);
  if (status != ZYNAPSE_OK) return status;

  // Your camera's frame goes here.
  memset(input.data, 128, input.bytes);
  status = zynapse_run(model, input.channels > 0 ? ZYNAPSE_PIXELS : 0);
  return status == ZYNAPSE_OK ? zynapse_answer(model, 0, best) : status;
}

int main(void) {
  zynapse_answer_t best;
  if (classify(&best) == ZYNAPSE_OK) xil_printf("class %d %s\r\n", (int)best.index, best.label);
  else xil_printf("error: %s\r\n", zynapse_message(&zynapse));
  zynapse_close(&zynapse);
  return 0;
}
