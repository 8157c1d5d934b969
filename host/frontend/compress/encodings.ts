/** The sets of values that weights can be rounded to, and what can be told from a layer that has been. */
import { codebookOf, LARGEST_WEIGHT, PACKED_BITS } from '../../graph/codebook.js';
import type { PackedBits } from '../../graph/graph.js';
import type { ConvNode } from '../../graph/operators/conv.js';
import type { FcNode } from '../../graph/operators/fc.js';
import type { Node } from '../../graph/operators/index.js';

/** Bits a weight, where 2 is ternary. `pow2` is zero and seven powers of two of each sign, in 4 bits. */
export type Encoding = 8 | PackedBits | 'pow2';

/** LSTM layers are never compressed. */
export type FilterNode = ConvNode | FcNode;

/** The sizes that each encoding has, with either sign, in rising order. */
export const MAGNITUDES: Record<Encoding, readonly number[]> = {
  8: Array.from({ length: LARGEST_WEIGHT + 1 }, (_, size) => size),
  // Spaced for the least squared error on a normal distribution.
  4: [0, 13, 26, 40, 56, 73, 95, 127],
  pow2: [0, 1, 2, 4, 8, 16, 32, 64],
  2: [0, 64],
  // With no zero, a filter that is all but dead errs in proportion to this.
  1: [8],
};

export function hasFilters(node: Node): node is FilterNode {
  return node.op === 'conv' || node.op === 'fc';
}

/** The fabric keeps a depthwise layer, whose filters each read one channel, at 8 bits. */
export function isPackable(node: Node): node is FilterNode {
  if (node.op !== 'conv') return node.op === 'fc';
  return node.groups === 1 || node.weights.length > node.bias.length * node.kernel[0] * node.kernel[1];
}

export function bitsOf(encoding: Encoding): PackedBits | 8 {
  return encoding === 'pow2' ? 4 : encoding;
}

export function withBits(node: FilterNode, bits: PackedBits | 8): FilterNode {
  if ((node.weightBits ?? 8) === bits) return node;
  const { weightBits, ...unpacked } = node;
  return bits === 8 ? unpacked : { ...unpacked, weightBits: bits };
}

/** The fewest bits that hold the weights as they are. */
export function exactBits(node: FilterNode): PackedBits | 8 {
  const count = codebookOf(node, 2 ** PACKED_BITS[0])?.length ?? Infinity;
  return PACKED_BITS.findLast((bits) => count <= 2 ** bits) ?? 8;
}

export function isPowerOfTwo(value: number): boolean {
  return value > 0 && 2 ** Math.round(Math.log2(value)) === value;
}

export function encodingOf(node: FilterNode): Encoding {
  if (node.weightBits !== 4) return node.weightBits ?? 8;
  const values = codebookOf(node, 2 ** node.weightBits)!;
  return values.every((value) => value === 0 || isPowerOfTwo(Math.abs(value))) ? 'pow2' : 4;
}

export function rescalesByShifts({ multipliers }: FilterNode): boolean {
  return multipliers.every((multiplier) => multiplier === 0 || isPowerOfTwo(multiplier));
}

/** Such as "ternary, shifts". */
export function describeEncoding(node: FilterNode): string {
  const encoding = encodingOf(node);
  const isTernary = encoding === 2 && codebookOf(node, 3) !== undefined;
  const names = {
    8: 'int8',
    4: '4-bit',
    pow2: 'powers of two',
    2: isTernary ? 'ternary' : '2-bit',
    1: 'binary',
  };
  return rescalesByShifts(node) ? `${names[encoding]}, shifts` : names[encoding];
}
