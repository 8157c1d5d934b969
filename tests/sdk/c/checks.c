#include "checks.h"

#include <string.h>

#include "tap.h"

#define INCLUDE_FILE(name)                                                                                 \
  __asm__(".pushsection .data\n" #name ": .incbin \"" #name ".bin\"\n" #name "_end:\n.balign 8\n.popsection"); \
  extern __attribute__((visibility("hidden"))) uint8_t name[], name##_end[]

INCLUDE_FILE(package);
INCLUDE_FILE(input);
INCLUDE_FILE(expected);

#define PACKAGE_BYTES ((size_t)(package_end - package))

void check(const char* name, bool holds) {
  report(holds ? "ok " : "FAILED ");
  report(name);
  report("\n");
}

size_t memory_needed(void) {
  return zynapse_memory_needed(package, PACKAGE_BYTES);
}

// It first spoils the output, so that an earlier run's cannot pass.
static void prepare(zynapse_model_t model, bool by_dma) {
  zynapse_tensor_t tensor;
  if (zynapse_input(model, 0, &tensor) != ZYNAPSE_OK) return;
  memset(tensor.data, 0, tensor.bytes);
  zynapse_run(model, 0);
  if (!by_dma) {
    memcpy(tensor.data, input, tensor.bytes);
  } else if (zynapse_begin_dma(model, 0) == ZYNAPSE_OK) {
    write_by_dma(&tensor, input);
    zynapse_end_dma(model, 0);
  }
}

static bool is_exact(zynapse_model_t model) {
  zynapse_tensor_t tensor;
  return zynapse_output(model, 0, &tensor) == ZYNAPSE_OK && tensor.bytes == (size_t)(expected_end - expected) &&
         memcmp(tensor.data, expected, tensor.bytes) == 0;
}

static bool next_run_works(zynapse_model_t model) {
  prepare(model, false);
  return !is_exact(model) && zynapse_run(model, 0) == ZYNAPSE_OK && is_exact(model);
}

bool runs_exactly(zynapse_t* zynapse) {
  zynapse_model_t model;
  return zynapse_load(zynapse, package, PACKAGE_BYTES, &model) == ZYNAPSE_OK && next_run_works(model) &&
         zynapse_unload(model) == ZYNAPSE_OK;
}

static bool says(zynapse_t* zynapse, const char* words) {
  return strstr(zynapse_message(zynapse), words) != NULL;
}

static void check_loading(zynapse_t* zynapse, zynapse_model_t* model) {
  package[PACKAGE_BYTES - 1] ^= 1;
  check("damaged package", zynapse_load(zynapse, package, PACKAGE_BYTES, model) == ZYNAPSE_BAD_PACKAGE && says(zynapse, "damaged"));
  package[PACKAGE_BYTES - 1] ^= 1;
  check("no model after a failed load", zynapse_run(*model, 0) == ZYNAPSE_WRONG_CALL);
  check("short package", zynapse_load(zynapse, package, 7, model) == ZYNAPSE_BAD_PACKAGE);
  check("load", zynapse_load(zynapse, package, PACKAGE_BYTES, model) == ZYNAPSE_OK);
  zynapse_model_t second;
  check("too little memory", zynapse_load(zynapse, package, PACKAGE_BYTES, &second) == ZYNAPSE_NO_MEMORY && says(zynapse, "needs"));
}

static void check_order(zynapse_t* zynapse, zynapse_model_t model) {
  zynapse_answer_t answer;
  zynapse_tensor_t tensor;
  float value = 0;
  check("wait before start", zynapse_wait(model) == ZYNAPSE_WRONG_CALL && says(zynapse, "Start one"));
  check("answer before a run", zynapse_answer(model, 0, &answer) == ZYNAPSE_WRONG_CALL && says(zynapse, "no results"));
  check("no such input", zynapse_input(model, 1, &tensor) == ZYNAPSE_WRONG_CALL && says(zynapse, "no input 1"));
  check("too few values", zynapse_write_input(model, 0, &value, 1) == ZYNAPSE_BAD_INPUT);

  prepare(model, false);
  check("start", zynapse_start(model, 0) == ZYNAPSE_OK && zynapse_poll(model) == ZYNAPSE_BUSY);
  check("start twice", zynapse_start(model, 0) == ZYNAPSE_WRONG_CALL && says(zynapse, "Wait for it"));
  check("unload while running", zynapse_unload(model) == ZYNAPSE_WRONG_CALL);
  zynapse_status_t status;
  while ((status = zynapse_poll(model)) == ZYNAPSE_BUSY) continue;
  check("poll", status == ZYNAPSE_OK && is_exact(model) && zynapse_cycles(model) > 0);
}

static void check_answers(zynapse_model_t model) {
  zynapse_tensor_t tensor;
  zynapse_answer_t answer, previous;
  bool holds = zynapse_output(model, 0, &tensor) == ZYNAPSE_OK && zynapse_answer_count(model) == tensor.count;
  for (uint32_t rank = 0; holds && rank < tensor.count; rank++, previous = answer) {
    holds = zynapse_answer(model, rank, &answer) == ZYNAPSE_OK &&
            answer.score == tensor.scale * (float)((int8_t)expected[answer.index] - tensor.zero_point) &&
            (rank == 0 || answer.score < previous.score || (answer.score == previous.score && answer.index > previous.index));
  }
  check("answers", holds && zynapse_answer(model, tensor.count, &answer) == ZYNAPSE_WRONG_CALL);
}

void check_library(zynapse_t* zynapse) {
  zynapse_model_t model;
  tap_mode = TAP_DEFER;
  check_loading(zynapse, &model);
  check_order(zynapse, model);
  check_answers(model);

  prepare(model, true);
  check("input by DMA", zynapse_run(model, 0) == ZYNAPSE_OK && is_exact(model));

  tap_mode = TAP_STALL;
  check("stalled fabric", zynapse_run(model, 0) == ZYNAPSE_TIMEOUT && says(zynapse, "had not ended"));
  check("no results after a failure", zynapse_answer_count(model) == 0);
  tap_mode = TAP_DEFER;
  check("run after a stall", next_run_works(model));

  check("unload", zynapse_unload(model) == ZYNAPSE_OK && runs_exactly(zynapse));
  check("stale handle", zynapse_run(model, 0) == ZYNAPSE_WRONG_CALL && says(zynapse, "not loaded"));
  zynapse_close(zynapse);
  check("closed", zynapse_run(model, 0) == ZYNAPSE_WRONG_CALL && says(zynapse, "not open"));
}
