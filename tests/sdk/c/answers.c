// Prints a detector's boxes and a stream's states as JSON: answers DETECTOR.zyn FRAME.pix DELAY.zyn
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "zynapse.h"

static zynapse_t zynapse;
static uint8_t contents[1 << 20];

static void check(zynapse_status_t status) {
  if (status == ZYNAPSE_OK) return;
  fprintf(stderr, "%s\n", zynapse_message(&zynapse));
  zynapse_close(&zynapse);
  exit(EXIT_FAILURE);
}

static size_t read_contents(const char* path) {
  FILE* file = fopen(path, "rb");
  const size_t bytes = fread(contents, 1, sizeof contents, file);
  fclose(file);
  return bytes;
}

static zynapse_model_t open_model(const char* path) {
  const size_t bytes = read_contents(path);
  check(zynapse_open_simulator(&zynapse, path, "model", zynapse_memory_needed(contents, bytes)));
  zynapse_model_t model;
  check(zynapse_load(&zynapse, contents, bytes, &model));
  return model;
}

static void print_boxes(zynapse_model_t model, const char* frame) {
  zynapse_tensor_t input;
  check(zynapse_input(model, 0, &input));
  memcpy(input.data, contents, read_contents(frame));
  check(zynapse_run(model, ZYNAPSE_PIXELS));
  printf("\"boxes\": [");
  for (uint32_t rank = 0; zynapse_gives_boxes(model) && rank < zynapse_answer_count(model); rank++) {
    zynapse_answer_t answer;
    zynapse_box_t box;
    check(zynapse_answer(model, rank, &answer));
    check(zynapse_box(model, rank, &box));
    printf("%s{\"index\": %u, \"label\": \"%s\", \"score\": %f, ", rank > 0 ? ", " : "", answer.index, answer.label, answer.score);
    printf("\"x\": %f, \"y\": %f, \"width\": %f, \"height\": %f}", box.x, box.y, box.width, box.height);
  }
  memset(input.data, 0, input.bytes);
  check(zynapse_run(model, ZYNAPSE_PIXELS));
  printf("], \"blackBoxes\": %u", zynapse_answer_count(model));
}

static float state_after(zynapse_model_t model, float signal) {
  float values[4] = {signal, signal, signal, signal};
  check(zynapse_write_input(model, 0, values, 4));
  check(zynapse_run(model, ZYNAPSE_STREAM));
  check(zynapse_read_output(model, 1, values, 4));
  return values[3];
}

int main(int count, char** arguments) {
  if (count != 4) return 2;
  printf("{");
  print_boxes(open_model(arguments[1]), arguments[2]);
  zynapse_close(&zynapse);

  const zynapse_model_t delay = open_model(arguments[3]);
  printf(", \"states\": [%f", state_after(delay, 0.25f));
  printf(", %f", state_after(delay, 0.5f));
  check(zynapse_rewind(delay));
  printf(", %f]}\n", state_after(delay, 0.75f));
  zynapse_close(&zynapse);
  return EXIT_SUCCESS;
}
