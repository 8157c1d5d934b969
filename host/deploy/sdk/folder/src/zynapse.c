// The header's functions, as calls of the firmware's exports. With its two headers it is one unit, which keeps their
// names out of the user's program.
#include "imports.h"
#include "state.h"

#define ADDRESS_SPACE (1ull << 32)

// ---- For the ports

zynapse_status_t zynapse_port_refuse(zynapse_t* zynapse, zynapse_status_t status, const char* message) {
  if (zynapse == NULL) return ZYNAPSE_WRONG_CALL;
  state_t* const state = (state_t*)zynapse;
  state->phase = 0;
  say(state, message);
  return status;
}

void zynapse_port_fail(const char* message) {
  calling->phase = FAULTED;
  say(calling, message);
  longjmp(escape, 1);
}

zynapse_status_t zynapse_port_call(zynapse_t* zynapse, void (*work)(const zynapse_config_t*, void*), void* argument) {
  ENTER_FOR_STATUS(zynapse);
  work(&state->config, argument);
  return leave(state, ZYNAPSE_OK);
}

// ---- Opening and closing

static size_t own_bytes(void) {
  return (size_t)wasm2c_firmware_min_env_memory * WASM_PAGE_BYTES;
}

static uint64_t header_field(const void* package, size_t offset) {
  uint32_t value;
  memcpy(&value, (const uint8_t*)package + offset, sizeof value);
  return value;
}

static uint64_t whole_pages(uint64_t bytes) {
  return (bytes + ZYNAPSE_ALIGNMENT - 1) / ZYNAPSE_ALIGNMENT * ZYNAPSE_ALIGNMENT;
}

size_t zynapse_memory_needed(const void* package, size_t bytes) {
  if (package == NULL || bytes < HEADER_BYTES || header_field(package, 0) != PACKAGE_MAGIC) return 0;
  const uint64_t needed = own_bytes() + whole_pages(GUARD_BYTES) + whole_pages(bytes) +
                          whole_pages(header_field(package, HEADER_ARENA_BYTES_OFFSET));
  return needed < ADDRESS_SPACE ? (size_t)needed : 0;
}

static uint64_t physical_of(const zynapse_config_t* config) {
  return config->memory_physical != 0 ? config->memory_physical : (uintptr_t)config->memory;
}

// NULL if nothing is wrong.
static const char* config_problem(const zynapse_config_t* config) {
  if (config == NULL || config->memory == NULL) return "the configuration has no memory.";
  if ((uintptr_t)config->memory % ZYNAPSE_ALIGNMENT != 0 || physical_of(config) % ZYNAPSE_ALIGNMENT != 0) {
    return "the memory is misaligned. Start it on a multiple of 4096 bytes.";
  }
  if (physical_of(config) >= ADDRESS_SPACE || config->memory_bytes >= ADDRESS_SPACE - physical_of(config)) {
    return "the memory does not lie below 4 GiB, so the accelerator cannot reach it. Check memory_physical.";
  }
  if (!config->read_register != !config->write_register) return "give both read_register and write_register, or neither.";
  if (!config->registers && !config->read_register) return "the configuration has no registers.";
  if (!config->memory_is_uncached && !(config->clean_cache && config->invalidate_cache)) {
    return "the configuration needs clean_cache and invalidate_cache, or else memory_is_uncached.";
  }
  return config->microseconds ? NULL : "the configuration has no clock. Set microseconds.";
}

static zynapse_status_t start_firmware(zynapse_t* zynapse) {
  ENTER_FOR_STATUS(zynapse);
  memset(state->memory.data, 0, own_bytes());
  wasm2c_firmware_instantiate(firmware, (struct w2c_env*)state, (struct w2c_hal*)state);
  return leave(state, w2c_firmware_startGuest(firmware, state->memory.size));
}

zynapse_status_t zynapse_open(zynapse_t* zynapse, const zynapse_config_t* config) {
  const char* const problem = config_problem(config);
  if (zynapse == NULL || problem) return zynapse_port_refuse(zynapse, ZYNAPSE_WRONG_CALL, problem);
  if (config->memory_bytes <= own_bytes() + whole_pages(GUARD_BYTES)) {
    return zynapse_port_refuse(zynapse, ZYNAPSE_NO_MEMORY,
                               "the memory is too small for any model. zynapse_memory_needed tells what a package takes.");
  }
  state_t* const state = (state_t*)zynapse;
  *state = (state_t){.phase = OPEN, .config = *config};
  state->config.memory_physical = physical_of(config);
  state->memory.data = config->memory;
  state->memory.size = (uint32_t)((config->memory_bytes - GUARD_BYTES) / ZYNAPSE_ALIGNMENT * ZYNAPSE_ALIGNMENT);
  const zynapse_status_t status = start_firmware(zynapse);
  if (status != ZYNAPSE_OK) state->phase = 0;
  return status;
}

static void end_run(zynapse_t* zynapse) {
  ENTER(zynapse, , );
  const uint32_t handle = state->started_handle;
  leave(state, w2c_firmware_isRunning(firmware, handle) ? w2c_firmware_continueModel(firmware, handle, true) : 0);
}

void zynapse_close(zynapse_t* zynapse) {
  state_t* const state = (state_t*)zynapse;
  if (state == NULL || (state->phase != OPEN && state->phase != FAULTED)) return;
  if (state->phase == OPEN) end_run(zynapse);
  state->phase = 0;
  if (state->config.close) state->config.close(state->config.user);
}

const char* zynapse_message(const zynapse_t* zynapse) {
  return zynapse ? ((const state_t*)zynapse)->message : "the library's state is NULL.";
}

// ---- Models

zynapse_status_t zynapse_load(zynapse_t* zynapse, const void* package, size_t bytes, zynapse_model_t* model) {
  if (model) *model = (zynapse_model_t){zynapse, 0};
  ENTER_FOR_STATUS(zynapse);
  if (package == NULL || model == NULL) return leave_for_null(state);
  const uint32_t file_bytes = bytes < UINT32_MAX ? (uint32_t)bytes : UINT32_MAX;
  const uint32_t header_bytes = file_bytes < HEADER_BYTES ? file_bytes : HEADER_BYTES;
  memcpy(place(state, w2c_firmware_headerAddress(firmware), header_bytes), package, header_bytes);
  const uint32_t start = w2c_firmware_reserveModel(firmware, file_bytes);
  if (start != 0) {
    memcpy(place(state, start, file_bytes), package, file_bytes);
    model->handle = w2c_firmware_commitModel(firmware);
  }
  return leave(state, model->handle != 0 ? ZYNAPSE_OK : w2c_firmware_lastStatus(firmware));
}

zynapse_status_t zynapse_unload(zynapse_model_t model) {
  ENTER_FOR_STATUS(model.zynapse);
  return leave(state, w2c_firmware_unloadModel(firmware, model.handle));
}

zynapse_status_t zynapse_prepare(zynapse_model_t model, unsigned flags) {
  ENTER_FOR_STATUS(model.zynapse);
  return leave(state, w2c_firmware_prepareModel(firmware, model.handle, (flags & ZYNAPSE_PIXELS) != 0));
}

zynapse_status_t zynapse_start(zynapse_model_t model, unsigned flags) {
  ENTER_FOR_STATUS(model.zynapse);
  const uint32_t status =
      w2c_firmware_startModel(firmware, model.handle, (flags & ZYNAPSE_PIXELS) != 0, (flags & ZYNAPSE_STREAM) != 0);
  if (status == ZYNAPSE_OK) state->started_handle = model.handle;
  return leave(state, status);
}

static zynapse_status_t advance(zynapse_model_t model, bool may_wait) {
  ENTER_FOR_STATUS(model.zynapse);
  const uint32_t status = w2c_firmware_continueModel(firmware, model.handle, may_wait);
  const bool is_busy = w2c_firmware_isRunning(firmware, model.handle);
  return leave(state, status) == ZYNAPSE_OK && is_busy ? ZYNAPSE_BUSY : (zynapse_status_t)status;
}

zynapse_status_t zynapse_wait(zynapse_model_t model) {
  return advance(model, true);
}

zynapse_status_t zynapse_poll(zynapse_model_t model) {
  return advance(model, false);
}

zynapse_status_t zynapse_run(zynapse_model_t model, unsigned flags) {
  const zynapse_status_t status = zynapse_start(model, flags);
  return status == ZYNAPSE_OK ? zynapse_wait(model) : status;
}

zynapse_status_t zynapse_rewind(zynapse_model_t model) {
  ENTER_FOR_STATUS(model.zynapse);
  return leave(state, w2c_firmware_rewindModel(firmware, model.handle));
}

uint64_t zynapse_cycles(zynapse_model_t model) {
  ENTER(model.zynapse, 0, 0);
  const uint64_t cycles = w2c_firmware_modelCycles(firmware, model.handle);
  leave(state, ZYNAPSE_OK);
  return cycles;
}

// ---- Tensors

static uint32_t count_ports(zynapse_model_t model, bool is_output) {
  ENTER(model.zynapse, 0, 0);
  const uint32_t count = w2c_firmware_portCount(firmware, model.handle, is_output);
  leave(state, ZYNAPSE_OK);
  return count;
}

uint32_t zynapse_input_count(zynapse_model_t model) {
  return count_ports(model, false);
}

uint32_t zynapse_output_count(zynapse_model_t model) {
  return count_ports(model, true);
}

static zynapse_status_t describe_port(zynapse_model_t model, bool is_output, uint32_t index, zynapse_tensor_t* tensor) {
  ENTER_FOR_STATUS(model.zynapse);
  if (tensor == NULL) return leave_for_null(state);
  const uint32_t status = w2c_firmware_selectPort(firmware, model.handle, is_output, index, false);
  if (status != ZYNAPSE_OK) return leave(state, status);
  *tensor = (zynapse_tensor_t){
      .data = place(state, w2c_firmware_portAddress(firmware), w2c_firmware_portBytes(firmware)),
      .bytes = w2c_firmware_portBytes(firmware),
      .physical = w2c_firmware_portPhysicalAddress(firmware),
      .type = (zynapse_type_t)w2c_firmware_portType(firmware),
      .count = w2c_firmware_portValueCount(firmware),
      .scale = w2c_firmware_portScale(firmware),
      .zero_point = (int32_t)w2c_firmware_portZeroPoint(firmware),
      .height = w2c_firmware_portHeight(firmware),
      .width = w2c_firmware_portWidth(firmware),
      .channels = w2c_firmware_portChannels(firmware),
  };
  const uint32_t bytes = w2c_firmware_portNameBytes(firmware);
  copy_text(tensor->name, sizeof tensor->name, place(state, w2c_firmware_portNameAddress(firmware), bytes), bytes);
  return leave(state, ZYNAPSE_OK);
}

zynapse_status_t zynapse_input(zynapse_model_t model, uint32_t index, zynapse_tensor_t* tensor) {
  return describe_port(model, false, index, tensor);
}

zynapse_status_t zynapse_output(zynapse_model_t model, uint32_t index, zynapse_tensor_t* tensor) {
  return describe_port(model, true, index, tensor);
}

static uint32_t select_values(w2c_firmware* firmware, uint32_t handle, bool is_output, uint32_t index, uint32_t count) {
  const uint32_t status = w2c_firmware_selectPort(firmware, handle, is_output, index, true);
  return status == ZYNAPSE_OK ? w2c_firmware_checkValueCount(firmware, count) : status;
}

zynapse_status_t zynapse_write_input(zynapse_model_t model, uint32_t index, const float* values, uint32_t count) {
  ENTER_FOR_STATUS(model.zynapse);
  if (values == NULL) return leave_for_null(state);
  const uint32_t status = select_values(firmware, model.handle, false, index, count);
  for (uint32_t position = 0; status == ZYNAPSE_OK && position < count; position++) {
    w2c_firmware_setPortValue(firmware, position, values[position]);
  }
  return leave(state, status);
}

zynapse_status_t zynapse_read_output(zynapse_model_t model, uint32_t index, float* values, uint32_t count) {
  ENTER_FOR_STATUS(model.zynapse);
  if (values == NULL) return leave_for_null(state);
  const uint32_t status = select_values(firmware, model.handle, true, index, count);
  for (uint32_t position = 0; status == ZYNAPSE_OK && position < count; position++) {
    values[position] = w2c_firmware_portValue(firmware, position);
  }
  return leave(state, status);
}

static zynapse_status_t hand_over(zynapse_model_t model, uint32_t input, void (*operation)(w2c_firmware*)) {
  ENTER_FOR_STATUS(model.zynapse);
  const uint32_t status = w2c_firmware_selectPort(firmware, model.handle, false, input, true);
  if (status == ZYNAPSE_OK) operation(firmware);
  return leave(state, status);
}

zynapse_status_t zynapse_begin_dma(zynapse_model_t model, uint32_t input) {
  return hand_over(model, input, w2c_firmware_lendPort);
}

zynapse_status_t zynapse_end_dma(zynapse_model_t model, uint32_t input) {
  return hand_over(model, input, w2c_firmware_reclaimPort);
}

// ---- Answers

uint32_t zynapse_answer_count(zynapse_model_t model) {
  ENTER(model.zynapse, 0, 0);
  const uint32_t count = w2c_firmware_answerCount(firmware, model.handle);
  leave(state, ZYNAPSE_OK);
  return count;
}

int zynapse_gives_boxes(zynapse_model_t model) {
  ENTER(model.zynapse, 0, 0);
  const uint32_t gives_boxes = w2c_firmware_givesBoxes(firmware, model.handle);
  leave(state, ZYNAPSE_OK);
  return gives_boxes != 0;
}

zynapse_status_t zynapse_box(zynapse_model_t model, uint32_t rank, zynapse_box_t* box) {
  ENTER_FOR_STATUS(model.zynapse);
  if (box == NULL) return leave_for_null(state);
  const uint32_t status = w2c_firmware_selectAnswer(firmware, model.handle, rank);
  if (status != ZYNAPSE_OK) return leave(state, status);
  *box = (zynapse_box_t){w2c_firmware_answerX(firmware), w2c_firmware_answerY(firmware),
                         w2c_firmware_answerWidth(firmware), w2c_firmware_answerHeight(firmware)};
  return leave(state, ZYNAPSE_OK);
}

zynapse_status_t zynapse_answer(zynapse_model_t model, uint32_t rank, zynapse_answer_t* answer) {
  ENTER_FOR_STATUS(model.zynapse);
  if (answer == NULL) return leave_for_null(state);
  const uint32_t status = w2c_firmware_selectAnswer(firmware, model.handle, rank);
  if (status != ZYNAPSE_OK) return leave(state, status);
  *answer = (zynapse_answer_t){.index = w2c_firmware_answerIndex(firmware), .score = w2c_firmware_answerScore(firmware)};
  const uint32_t bytes = w2c_firmware_answerLabelBytes(firmware);
  copy_text(answer->label, sizeof answer->label, place(state, w2c_firmware_answerLabelAddress(firmware), bytes), bytes);
  return leave(state, ZYNAPSE_OK);
}
