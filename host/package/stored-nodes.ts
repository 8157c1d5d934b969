/**
 * The graph's nodes as JSON. A typed array becomes a reference into the nodeArrays section, and weights
 * become a description of where the program keeps them, so a new kind of node needs nothing here.
 */
import type { Graph, GraphOutline } from '../graph/graph.js';
import type { Node, WeightedNode } from '../graph/operators/index.js';
import type { ConstantPool } from './constant-pool.js';
import { bytesOf, type Span } from './records.js';
import { recoverWeights, type StoredWeights } from './stored-weights.js';

/** The keys are part of the format. */
const ARRAY_TYPES = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  float32: Float32Array,
} as const;

type ArrayType = keyof typeof ARRAY_TYPES;

interface ArrayReference extends Span {
  $array: ArrayType;
}

const ARRAY_ALIGNMENT = 4;

/** `weights` says, by node index, which nodes have their weights among the constants. */
export function storeNodes(
  nodes: Node[],
  weights: ReadonlyMap<number, StoredWeights>,
  arrays: ConstantPool,
): string {
  const stored = nodes.map((node, index) =>
    weights.has(index) ? { ...node, weights: weights.get(index) } : node,
  );
  return JSON.stringify(stored, (_key, value: unknown) =>
    ArrayBuffer.isView(value) ? storeArray(value, arrays) : value,
  );
}

export function restoreGraph(
  outline: GraphOutline,
  json: string,
  arrays: Uint8Array,
  constants: Uint8Array,
): Graph {
  const nodes = JSON.parse(json, (_key, value: unknown) =>
    isArrayReference(value) ? restoreArray(value, arrays) : value,
  ) as Node[];
  const graph = { ...outline, nodes };
  for (const node of nodes) {
    if ('weights' in node && !ArrayBuffer.isView(node.weights)) {
      const weights = recoverWeights(graph, node as WeightedNode, node.weights as StoredWeights, constants);
      Object.assign(node, { weights });
    }
  }
  return graph;
}

function storeArray(array: ArrayBufferView, arrays: ConstantPool): ArrayReference {
  const type = (Object.keys(ARRAY_TYPES) as ArrayType[]).find((name) => array instanceof ARRAY_TYPES[name]);
  if (!type) throw new TypeError(`a package cannot hold a ${array.constructor.name}`);
  return { $array: type, offset: arrays.add(array, ARRAY_ALIGNMENT), bytes: array.byteLength };
}

function isArrayReference(value: unknown): value is ArrayReference {
  return typeof value === 'object' && value !== null && '$array' in value;
}

function restoreArray(reference: ArrayReference, arrays: Uint8Array): ArrayBufferView {
  const bytes = bytesOf(arrays, reference);
  if (bytes.length !== reference.bytes) throw new RangeError('an array lies outside its section');
  // A copy, because the file's bytes need not be aligned in memory.
  return new ARRAY_TYPES[reference.$array](new Uint8Array(bytes).buffer);
}
