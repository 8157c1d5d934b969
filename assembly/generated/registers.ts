// Generated from hw-design/interface by `npm run generate`. Do not edit.

export const ACCELERATOR_ID: u32 = 0x5a594e41;
export const PROFILE_LAYERS: u32 = 256;

/** Always 0x5A594E41, "ZYNA". */
export const REG_ID: u32 = 0x0;
/** The newest descriptor format that this engine runs. */
export const REG_DESCRIPTOR_VERSION: u32 = 0x4;
/** The shape of the engine. */
export const REG_SHAPE: u32 = 0x8;
export const REG_SHAPE_PIXELS: u32 = 0xff;
export const REG_SHAPE_OUTPUT_PIXELS: u32 = 0xff00;
export const REG_SHAPE_READ_PORTS: u32 = 0xff0000;
/** The sizes of the buffers. */
export const REG_BUFFERS: u32 = 0xc;
export const REG_BUFFERS_ACTIVATION_KIB: u32 = 0xffff;
export const REG_BUFFERS_WEIGHT_KIB: u32 = 0xffff0000;
/** Commands. */
export const REG_CONTROL: u32 = 0x10;
export const REG_CONTROL_START: u32 = 0x1;
export const REG_CONTROL_SOFT_RESET: u32 = 0x2;
export const REG_CONTROL_CLEAR_PROFILE: u32 = 0x4;
export const REG_CONTROL_PIXELS: u32 = 0x8;
/** 0 when the engine is ready for a chain. */
export const REG_STATUS: u32 = 0x14;
export const REG_STATUS_BUSY: u32 = 0x1;
export const REG_STATUS_ERROR: u32 = 0x2;
export const REG_STATUS_RESETTING: u32 = 0x4;
export const REG_STATUS_CLEARING_PROFILE: u32 = 0x8;
/** Which events raise the level-sensitive interrupt line. */
export const REG_INTERRUPT_ENABLE: u32 = 0x18;
export const REG_INTERRUPT_ENABLE_DONE: u32 = 0x1;
export const REG_INTERRUPT_ENABLE_ERROR: u32 = 0x2;
/** Events since they were last cleared. */
export const REG_INTERRUPT_STATUS: u32 = 0x1c;
export const REG_INTERRUPT_STATUS_DONE: u32 = 0x1;
export const REG_INTERRUPT_STATUS_ERROR: u32 = 0x2;
/** Address of the first block of descriptors. */
export const REG_CHAIN_ADDRESS: u32 = 0x20;
/** Length of that block in 16-byte words. */
export const REG_CHAIN_WORDS: u32 = 0x24;
/** Why the chain stopped. */
export const REG_ERROR_CAUSE: u32 = 0x28;
/** The descriptor that failed: its position in the chain, from 0. */
export const REG_ERROR_DESCRIPTOR: u32 = 0x2c;
/** Layer of the latest compute descriptor. */
export const REG_CURRENT_LAYER: u32 = 0x30;
/** The build options. The bits of those that an engine has unless it says otherwise are inverted. */
export const REG_OPTIONS: u32 = 0x34;
export const REG_OPTIONS_ZERO_GATING: u32 = 0x1;
export const REG_OPTIONS_WEIGHT_EXPANDERS: u32 = 0x2;
export const REG_OPTIONS_GATE_UNIT: u32 = 0x4;
export const REG_OPTIONS_VECTOR_UNIT: u32 = 0x8;
export const REG_OPTIONS_DOUBLE_CLOCK: u32 = 0x10;
export const REG_OPTIONS_PLANE_PAIRS: u32 = 0x20;
export const REG_OPTIONS_THIRD_TAP: u32 = 0x40;
export const REG_OPTIONS_LATE_POOLING: u32 = 0x80;
export const REG_OPTIONS_SHARED_TABLES: u32 = 0x100;
export const REG_OPTIONS_TWINS: u32 = 0x200;
export const REG_OPTIONS_ULTRA_RAM_ACTIVATIONS: u32 = 0x400;
export const REG_OPTIONS_ULTRA_RAM_WEIGHT_BANKS: u32 = 0xf800;
export const REG_OPTIONS_CURVES: u32 = 0x10000;
export const REG_OPTIONS_LUT_LANES: u32 = 0x20000;
export const REG_OPTIONS_MULTIPLIERS: u32 = 0x40000;
export const REG_OPTIONS_ZERO_SKIPPING: u32 = 0x80000;
export const REG_OPTIONS_ACTIVATION_COMPRESSION: u32 = 0x100000;
/** Lowest address that the DMA may read. */
export const REG_READ_WINDOW_START: u32 = 0x40;
/** First address above those it may read. */
export const REG_READ_WINDOW_END: u32 = 0x44;
/** Lowest address that the DMA may write. */
export const REG_WRITE_WINDOW_START: u32 = 0x48;
/** First address above those it may write. */
export const REG_WRITE_WINDOW_END: u32 = 0x4c;
/** Counts every fabric clock, and wraps. */
export const REG_CLOCK_TICKS: u32 = 0x50;
/** Cycles from the last doorbell to its interrupt. */
export const REG_CYCLES: u32 = 0x54;
/** Words read since the doorbell, descriptors included. */
export const REG_WORDS_READ: u32 = 0x58;
/** Words written since the doorbell. */
export const REG_WORDS_WRITTEN: u32 = 0x5c;
/** Chooses the per-layer counter that profileValue shows. */
export const REG_PROFILE_SELECT: u32 = 0x60;
export const REG_PROFILE_SELECT_COUNTER: u32 = 0xf;
export const REG_PROFILE_SELECT_LAYER: u32 = 0xff0;
/** The chosen counter, summed over all chains since clearProfile. Valid while status is 0. */
export const REG_PROFILE_VALUE: u32 = 0x64;

export const PIPELINE_ID: u32 = 0x5a594e48;
export const PIPELINE_WORD_BYTES: u32 = 8;

/** Always 0x5A594E48, "ZYNH". */
export const MONITOR_ID: u32 = 0x0;
/** Any write starts `cycles` from 0. */
export const MONITOR_CONTROL: u32 = 0x10;
/** Counts every fabric clock, and wraps. */
export const MONITOR_CLOCK_TICKS: u32 = 0x50;
/** Cycles from the last write to `control` to the IP's interrupt. */
export const MONITOR_CYCLES: u32 = 0x54;
/** Which pipeline this is. */
export const MONITOR_FINGERPRINT: u32 = 0x100;
/** Its inputs. */
export const MONITOR_INPUT_COUNT: u32 = 0x104;
/** Its inputs and outputs. */
export const MONITOR_PORT_COUNT: u32 = 0x108;
/** The size of each, a register apiece and inputs first. */
export const MONITOR_PORT_BYTES: u32 = 0x140;

export const IP_WINDOW_OFFSET: u32 = 0x10000;
export const IP_ADDRESS_STRIDE: u32 = 8;

/** The block-level handshake. */
export const IP_CONTROL: u32 = 0x0;
export const IP_CONTROL_START: u32 = 0x1;
export const IP_CONTROL_DONE: u32 = 0x2;
export const IP_CONTROL_IDLE: u32 = 0x4;
export const IP_CONTROL_READY: u32 = 0x8;
/** Gates the interrupt line. */
export const IP_GLOBAL_INTERRUPT_ENABLE: u32 = 0x4;
export const IP_GLOBAL_INTERRUPT_ENABLE_ENABLE: u32 = 0x1;
/** Which events count. */
export const IP_INTERRUPT_ENABLE: u32 = 0x8;
export const IP_INTERRUPT_ENABLE_DONE: u32 = 0x1;
export const IP_INTERRUPT_ENABLE_READY: u32 = 0x2;
/** Enabled events that have happened. Writing a 1 toggles its bit, so it can set one too. */
export const IP_INTERRUPT_STATUS: u32 = 0xc;
export const IP_INTERRUPT_STATUS_DONE: u32 = 0x1;
export const IP_INTERRUPT_STATUS_READY: u32 = 0x2;
/** Where the first port is in memory. */
export const IP_FIRST_ADDRESS: u32 = 0x10;

export const COUNTER_BUSY: u32 = 0;
export const COUNTER_OUTPUT_STALL: u32 = 1;
export const COUNTER_OVERHEAD: u32 = 2;
export const COUNTER_WEIGHT_STALL: u32 = 3;
export const COUNTER_INPUT_STALL: u32 = 4;
export const COUNTER_STORE_STALL: u32 = 5;
export const COUNTER_FETCH_STALL: u32 = 6;
export const COUNTER_WORDS_READ: u32 = 8;
export const COUNTER_WORDS_WRITTEN: u32 = 9;
export const COUNTER_GATED_INPUTS: u32 = 10;

export const COUNTER_LIMIT: u32 = 11;

/** Empty if there is no such counter. */
export function counterName(counter: u32): string {
  if (counter == 0) return 'busy';
  if (counter == 1) return 'outputStall';
  if (counter == 2) return 'overhead';
  if (counter == 3) return 'weightStall';
  if (counter == 4) return 'inputStall';
  if (counter == 5) return 'storeStall';
  if (counter == 6) return 'fetchStall';
  if (counter == 8) return 'wordsRead';
  if (counter == 9) return 'wordsWritten';
  if (counter == 10) return 'gatedInputs';
  return '';
}

export function describeCause(cause: u32): string {
  if (cause == 0) return 'no error';
  if (cause == 1) return 'a descriptor has an unknown opcode, or does not end with its block';
  if (cause == 2) return 'the bus refused a read of descriptors';
  if (cause == 3) return 'the bus refused a read of weights';
  if (cause == 4) return 'the bus refused a read of activations';
  if (cause == 5) return 'the bus refused a write of results';
  if (cause == 6) return 'a read lies outside the read window';
  if (cause == 7) return 'a write lies outside the write window';
  return 'an unknown error';
}
