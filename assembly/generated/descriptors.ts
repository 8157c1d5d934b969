// Generated from hw-design/interface by `npm run generate`. Do not edit.

import { extractField, storeField } from '../bits';

export const DESCRIPTOR_VERSION: u32 = 4;
export const INT16_DESCRIPTOR_VERSION: u32 = 3;
export const INT8_DESCRIPTOR_VERSION: u32 = 2;
export const OLDEST_DESCRIPTOR_VERSION: u32 = 1;
export const WORD_BYTES: u32 = 16;

export const OP_LOAD_WEIGHTS: u32 = 1;
export const OP_LOAD_TABLE: u32 = 2;
export const OP_LOAD_ACTIVATIONS: u32 = 3;
export const OP_STORE: u32 = 4;
export const OP_COMPUTE: u32 = 5;
export const OP_LINK: u32 = 6;
export const OP_END: u32 = 7;
export const OP_GATHER_WEIGHTS: u32 = 8;
export const OP_GATES: u32 = 9;
export const OP_VECTOR: u32 = 10;
export const OP_RESIZE: u32 = 11;

export const REGION_CONSTANTS: u32 = 0;
export const REGION_ARENA: u32 = 1;
export const REGION_DESCRIPTORS: u32 = 2;

/** 0 for an unknown opcode. */
export function descriptorWords(opcode: u32): u32 {
  if (opcode == OP_LOAD_WEIGHTS) return 3;
  if (opcode == OP_LOAD_TABLE) return 3;
  if (opcode == OP_LOAD_ACTIVATIONS) return 3;
  if (opcode == OP_STORE) return 3;
  if (opcode == OP_GATHER_WEIGHTS) return 3;
  if (opcode == OP_COMPUTE) return 6;
  if (opcode == OP_GATES) return 6;
  if (opcode == OP_VECTOR) return 6;
  if (opcode == OP_RESIZE) return 6;
  if (opcode == OP_LINK) return 2;
  if (opcode == OP_END) return 2;
  return 0;
}

@unmanaged
export class Descriptor {
  /** What the descriptor does. */
  get opcode(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 0), 0xf);
  }
  set opcode(value: u32) {
    storeField(changetype<usize>(this) + 0, 0xf, value);
  }
  /** What `address` is relative to, until the firmware relocates it. */
  get region(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 0), 0x30);
  }
  set region(value: u32) {
    storeField(changetype<usize>(this) + 0, 0x30, value);
  }
  /** The layer that it belongs to, for counters and error messages. */
  get layer(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 0), 0x3fffc0);
  }
  set layer(value: u32) {
    storeField(changetype<usize>(this) + 0, 0x3fffc0, value);
  }
  /** With twins: activations go to or from the second image's buffer, and work of the compute queue runs for both images. */
  get twin(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 0), 0x400000);
  }
  set twin(value: u32) {
    storeField(changetype<usize>(this) + 0, 0x400000, value);
  }
  /** Descriptors of the weight queue to wait for. */
  get afterWeights(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 4), 0xffff);
  }
  set afterWeights(value: u32) {
    storeField(changetype<usize>(this) + 4, 0xffff, value);
  }
  /** Descriptors of the input queue to wait for. */
  get afterInputs(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 4), 0xffff0000);
  }
  set afterInputs(value: u32) {
    storeField(changetype<usize>(this) + 4, 0xffff0000, value);
  }
  /** Descriptors of the compute queue to wait for. */
  get afterComputes(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 8), 0xffff);
  }
  set afterComputes(value: u32) {
    storeField(changetype<usize>(this) + 8, 0xffff, value);
  }
  /** Descriptors of the store queue to wait for. */
  get afterStores(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 8), 0xffff0000);
  }
  set afterStores(value: u32) {
    storeField(changetype<usize>(this) + 8, 0xffff0000, value);
  }
}

@unmanaged
export class Transfer {
  /** What the descriptor does. */
  get opcode(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 0), 0xf);
  }
  set opcode(value: u32) {
    storeField(changetype<usize>(this) + 0, 0xf, value);
  }
  /** What `address` is relative to, until the firmware relocates it. */
  get region(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 0), 0x30);
  }
  set region(value: u32) {
    storeField(changetype<usize>(this) + 0, 0x30, value);
  }
  /** The layer that it belongs to, for counters and error messages. */
  get layer(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 0), 0x3fffc0);
  }
  set layer(value: u32) {
    storeField(changetype<usize>(this) + 0, 0x3fffc0, value);
  }
  /** With twins: activations go to or from the second image's buffer, and work of the compute queue runs for both images. */
  get twin(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 0), 0x400000);
  }
  set twin(value: u32) {
    storeField(changetype<usize>(this) + 0, 0x400000, value);
  }
  /** Descriptors of the weight queue to wait for. */
  get afterWeights(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 4), 0xffff);
  }
  set afterWeights(value: u32) {
    storeField(changetype<usize>(this) + 4, 0xffff, value);
  }
  /** Descriptors of the input queue to wait for. */
  get afterInputs(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 4), 0xffff0000);
  }
  set afterInputs(value: u32) {
    storeField(changetype<usize>(this) + 4, 0xffff0000, value);
  }
  /** Descriptors of the compute queue to wait for. */
  get afterComputes(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 8), 0xffff);
  }
  set afterComputes(value: u32) {
    storeField(changetype<usize>(this) + 8, 0xffff, value);
  }
  /** Descriptors of the store queue to wait for. */
  get afterStores(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 8), 0xffff0000);
  }
  set afterStores(value: u32) {
    storeField(changetype<usize>(this) + 8, 0xffff0000, value);
  }
  /** Byte address in memory of the first word; a multiple of 16. */
  get address(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 12), 0xffffffff);
  }
  set address(value: u32) {
    storeField(changetype<usize>(this) + 12, 0xffffffff, value);
  }
  /** Words in a run; at least 1. */
  get runWords(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 16), 0x3ffff);
  }
  set runWords(value: u32) {
    storeField(changetype<usize>(this) + 16, 0x3ffff, value);
  }
  /** Runs in a plane; at least 1. */
  get rows(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 16), 0xfffc0000);
  }
  set rows(value: u32) {
    storeField(changetype<usize>(this) + 16, 0xfffc0000, value);
  }
  /** Words in memory from one run to the next. */
  get rowPitch(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 20), 0xfffffff);
  }
  set rowPitch(value: u32) {
    storeField(changetype<usize>(this) + 20, 0xfffffff, value);
  }
  /** Words in memory from one plane to the next. */
  get planePitch(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 24), 0xfffffff);
  }
  set planePitch(value: u32) {
    storeField(changetype<usize>(this) + 24, 0xfffffff, value);
  }
  /** Planes; at least 1. */
  get planes(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 28), 0x3fff);
  }
  set planes(value: u32) {
    storeField(changetype<usize>(this) + 28, 0x3fff, value);
  }
  /** Word address on chip of the first word. */
  get bufferAddress(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 28), 0x7fffc000);
  }
  set bufferAddress(value: u32) {
    storeField(changetype<usize>(this) + 28, 0x7fffc000, value);
  }
  /** Words on chip from one plane to the next. */
  get bufferPlanePitch(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 32), 0x1ffff);
  }
  set bufferPlanePitch(value: u32) {
    storeField(changetype<usize>(this) + 32, 0x1ffff, value);
  }
  /** loadWeights: a word holds codebook indices of 8 / 2^packing bits, and fills 2^packing words on chip. */
  get packing(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 32), 0x60000);
  }
  set packing(value: u32) {
    storeField(changetype<usize>(this) + 32, 0x60000, value);
  }
  /** Which codebook packed weights go through. */
  get codebook(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 32), 0x80000);
  }
  set codebook(value: u32) {
    storeField(changetype<usize>(this) + 32, 0x80000, value);
  }
  /** gatherWeights: the word of zero marks that has the first run's. */
  get firstMarks(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 32), 0xfff00000);
  }
  set firstMarks(value: u32) {
    storeField(changetype<usize>(this) + 32, 0xfff00000, value);
  }
  /** loadActivations: if not 0, one run holds packed bytes, and each word on chip starts this many after the one before; at most 16. */
  get unpackStep(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 36), 0x1f);
  }
  set unpackStep(value: u32) {
    storeField(changetype<usize>(this) + 36, 0x1f, value);
  }
  /** Likewise from a row's last word to the next row's first. */
  get unpackRowStep(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 36), 0x3e0);
  }
  set unpackRowStep(value: u32) {
    storeField(changetype<usize>(this) + 36, 0x3e0, value);
  }
  /** The byte of the run where the first word on chip starts. */
  get unpackOffset(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 36), 0x3c00);
  }
  set unpackOffset(value: u32) {
    storeField(changetype<usize>(this) + 36, 0x3c00, value);
  }
  /** Words in a row on chip; at least 1. Rows lie end to end there. */
  get unpackRowWords(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 36), 0x7fffc000);
  }
  set unpackRowWords(value: u32) {
    storeField(changetype<usize>(this) + 36, 0x7fffc000, value);
  }
  /** Rows; at least 1. */
  get unpackRows(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 40), 0x1ffff);
  }
  set unpackRows(value: u32) {
    storeField(changetype<usize>(this) + 40, 0x1ffff, value);
  }
  /** From 1 to 4 if the packed bytes are pixels whenever the doorbell says so. A pixel less 128 is its stored value. */
  get pixelChannels(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 40), 0xe0000);
  }
  set pixelChannels(value: u32) {
    storeField(changetype<usize>(this) + 40, 0xe0000, value);
  }
  /** With three channels: that of a row's first byte. */
  get pixelPhase(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 40), 0x300000);
  }
  set pixelPhase(value: u32) {
    storeField(changetype<usize>(this) + 40, 0x300000, value);
  }
  /** With three or four: each pixel's channels are reversed first. */
  get reverseChannels(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 40), 0x400000);
  }
  set reverseChannels(value: u32) {
    storeField(changetype<usize>(this) + 40, 0x400000, value);
  }
  /** A pixel's stored value comes from its channel's table. */
  get usePixelTables(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 40), 0x800000);
  }
  set usePixelTables(value: u32) {
    storeField(changetype<usize>(this) + 40, 0x800000, value);
  }
  /** store: whole blocks are compressed where that shortens them. loadActivations: the words were stored so. */
  get compressed(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 40), 0x1000000);
  }
  set compressed(value: u32) {
    storeField(changetype<usize>(this) + 40, 0x1000000, value);
  }
  /** With compressed: the byte that is left out. */
  get zeroValue(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 44), 0xff);
  }
  set zeroValue(value: u32) {
    storeField(changetype<usize>(this) + 44, 0xff, value);
  }
}

@unmanaged
export class Link {
  /** What the descriptor does. */
  get opcode(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 0), 0xf);
  }
  set opcode(value: u32) {
    storeField(changetype<usize>(this) + 0, 0xf, value);
  }
  /** What `address` is relative to, until the firmware relocates it. */
  get region(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 0), 0x30);
  }
  set region(value: u32) {
    storeField(changetype<usize>(this) + 0, 0x30, value);
  }
  /** The layer that it belongs to, for counters and error messages. */
  get layer(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 0), 0x3fffc0);
  }
  set layer(value: u32) {
    storeField(changetype<usize>(this) + 0, 0x3fffc0, value);
  }
  /** With twins: activations go to or from the second image's buffer, and work of the compute queue runs for both images. */
  get twin(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 0), 0x400000);
  }
  set twin(value: u32) {
    storeField(changetype<usize>(this) + 0, 0x400000, value);
  }
  /** Descriptors of the weight queue to wait for. */
  get afterWeights(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 4), 0xffff);
  }
  set afterWeights(value: u32) {
    storeField(changetype<usize>(this) + 4, 0xffff, value);
  }
  /** Descriptors of the input queue to wait for. */
  get afterInputs(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 4), 0xffff0000);
  }
  set afterInputs(value: u32) {
    storeField(changetype<usize>(this) + 4, 0xffff0000, value);
  }
  /** Descriptors of the compute queue to wait for. */
  get afterComputes(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 8), 0xffff);
  }
  set afterComputes(value: u32) {
    storeField(changetype<usize>(this) + 8, 0xffff, value);
  }
  /** Descriptors of the store queue to wait for. */
  get afterStores(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 8), 0xffff0000);
  }
  set afterStores(value: u32) {
    storeField(changetype<usize>(this) + 8, 0xffff0000, value);
  }
  /** Byte address of the next block; a multiple of 16. */
  get address(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 12), 0xffffffff);
  }
  set address(value: u32) {
    storeField(changetype<usize>(this) + 12, 0xffffffff, value);
  }
  /** Length of that block in words. */
  get blockWords(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 16), 0x3ffff);
  }
  set blockWords(value: u32) {
    storeField(changetype<usize>(this) + 16, 0x3ffff, value);
  }
}

@unmanaged
export class ChannelParameters {
  /** Added to the sum. */
  get bias(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 0), 0xffffffff);
  }
  set bias(value: u32) {
    storeField(changetype<usize>(this) + 0, 0xffffffff, value);
  }
  /** Multiplies the biased sum. */
  get multiplier(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 4), 0x7fffffff);
  }
  set multiplier(value: u32) {
    storeField(changetype<usize>(this) + 4, 0x7fffffff, value);
  }
  /** Add 2^30 to the product, which gives TFLite's first rounding. */
  get roundTwice(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 4), 0x80000000);
  }
  set roundTwice(value: u32) {
    storeField(changetype<usize>(this) + 4, 0x80000000, value);
  }
  /** The product is divided by 2^shift, ties upward; at least 18. */
  get shift(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 8), 0x3f);
  }
  set shift(value: u32) {
    storeField(changetype<usize>(this) + 8, 0x3f, value);
  }
  /** With twoSided, for a biased sum below 0: in place of shift. */
  get negativeShift(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 8), 0xfc0);
  }
  set negativeShift(value: u32) {
    storeField(changetype<usize>(this) + 8, 0xfc0, value);
  }
  /** Likewise for roundTwice: 2^22 times this is added. */
  get negativeRounding(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 8), 0x3ff000);
  }
  set negativeRounding(value: u32) {
    storeField(changetype<usize>(this) + 8, 0x3ff000, value);
  }
  /** Likewise for multiplier. */
  get negativeMultiplier(): u32 {
    return extractField(load<u32>(changetype<usize>(this) + 12), 0xffffffff);
  }
  set negativeMultiplier(value: u32) {
    storeField(changetype<usize>(this) + 12, 0xffffffff, value);
  }
}
