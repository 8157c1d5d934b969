// Classifies frames, on a laptop or under Linux on a board. `zynapse sdcard` writes such frames.
//
//   classify model|rtl|linux MODEL.zyn FRAME.pix|FRAME.in...
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "zynapse.h"

static zynapse_t zynapse;

static void check(zynapse_status_t status) {
  if (status == ZYNAPSE_OK) return;
  fprintf(stderr, "classify: %s\n", zynapse_message(&zynapse));
  zynapse_close(&zynapse);
  exit(EXIT_FAILURE);
}

static void* read_file(const char* path, size_t* bytes) {
  FILE* file = fopen(path, "rb");
  const long length = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
  void* data = length >= 0 ? malloc((size_t)length + 1) : NULL;
  if (!data || fseek(file, 0, SEEK_SET) != 0 || fread(data, 1, (size_t)length, file) != (size_t)length) {
    perror(path);
    exit(EXIT_FAILURE);
  }
  fclose(file);
  *bytes = (size_t)length;
  return data;
}

static void classify(zynapse_model_t model, const char* path) {
  zynapse_tensor_t input;
  check(zynapse_input(model, 0, &input));
  size_t bytes;
  void* frame = read_file(path, &bytes);
  if (bytes != input.bytes) {
    fprintf(stderr, "classify: %s has %zu bytes, but the model takes %zu.\n", path, bytes, input.bytes);
    exit(EXIT_FAILURE);
  }
  memcpy(input.data, frame, bytes);
  free(frame);

  const char* extension = strrchr(path, '.');
  check(zynapse_run(model, extension && strcmp(extension, ".pix") == 0 ? ZYNAPSE_PIXELS : 0));
  zynapse_answer_t best;
  check(zynapse_answer(model, 0, &best));
  printf("%s: class %u %s (%.3f)\n", path, (unsigned)best.index, best.label, best.score);
}

int main(int count, char** arguments) {
  if (count < 4) {
    fputs("usage: classify model|rtl|linux MODEL.zyn FRAME...\n", stderr);
    return 2;
  }
  size_t bytes;
  void* package = read_file(arguments[2], &bytes);
#ifdef __linux__
  if (strcmp(arguments[1], "linux") == 0) check(zynapse_open_linux(&zynapse, NULL));
  else
#endif
    check(zynapse_open_simulator(&zynapse, arguments[2], arguments[1], zynapse_memory_needed(package, bytes)));

  zynapse_model_t model;
  check(zynapse_load(&zynapse, package, bytes, &model));
  free(package);
  for (int index = 3; index < count; index++) classify(model, arguments[index]);
  zynapse_close(&zynapse);
  return EXIT_SUCCESS;
}
