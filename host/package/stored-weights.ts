/** Weights are in a package once, in the form that runs. These descriptions lead back to the graph's form. */
import type { Graph } from '../graph/graph.js';
import type { WeightedNode } from '../graph/operators/index.js';
import { unpackFabricWeights, type FabricWeightLayout } from './fabric/weight-layout.js';
import { unpackRows, type PackedRows } from './packed-rows.js';
import { bytesOf, type Span } from './records.js';

/** A matrix among the constants whose rows are padded. */
interface RowWeights {
  $weights: 'rows';
  offset: number;
  rows: number;
  columns: number;
  rowBytes: number;
}

interface PackedRowWeights extends PackedRows {
  $weights: 'packedRows';
  offset: number;
}

/** Floats among the constants, in the graph's order. */
interface FloatWeights extends Span {
  $weights: 'floats';
}

interface FabricWeights {
  $weights: 'fabric';
  layout: FabricWeightLayout;
}

/** Packages of every release have to stay readable: add a kind, and never change one. */
export type StoredWeights = RowWeights | PackedRowWeights | FloatWeights | FabricWeights;

export function storedBits(stored: StoredWeights | undefined): number {
  if (stored?.$weights === 'packedRows') return stored.bits;
  if (stored?.$weights === 'floats') return 8 * Float32Array.BYTES_PER_ELEMENT;
  const form = stored?.$weights === 'fabric' ? stored.layout.stored : undefined;
  return form?.kind === 'packed' ? form.bits : 8;
}

export function recoverWeights(
  graph: Graph,
  node: WeightedNode,
  stored: StoredWeights,
  constants: Uint8Array,
): Int8Array | Float32Array {
  switch (stored.$weights) {
    case 'floats':
      // A copy, because the file's bytes need not be aligned in memory.
      return new Float32Array(new Uint8Array(bytesOf(constants, stored)).buffer);
    case 'rows':
      return recoverRows(stored, constants);
    case 'packedRows':
      if (node.op !== 'fc') throw new TypeError(`"${node.name}" has the weights of an FC layer`);
      return unpackRows(stored, constants, stored.offset, node.weightZeroPoints);
    case 'fabric':
      return unpackFabricWeights(graph, node, stored.layout, constants);
    default:
      throw new TypeError(`the weights of "${node.name}" are in an unknown form`);
  }
}

function recoverRows({ offset, rows, columns, rowBytes }: RowWeights, constants: Uint8Array): Int8Array {
  if (!(offset >= 0 && columns <= rowBytes && offset + rows * rowBytes <= constants.length)) {
    throw new RangeError('weights lie outside the constants');
  }
  const values = new Int8Array(constants.buffer, constants.byteOffset + offset, rows * rowBytes);
  const weights = new Int8Array(rows * columns);
  for (let row = 0; row < rows; row++) {
    weights.set(values.subarray(row * rowBytes, row * rowBytes + columns), row * columns);
  }
  return weights;
}
