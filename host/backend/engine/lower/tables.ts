/**
 * The output stage computes clamp(floor(first[value] + second[residual])) from two tables in fixed point.
 * Tables here are indexed by value + 128, and hold whole multiples of the fixed point's last bit.
 */
import {
  TABLE_ENTRIES,
  TABLE_ENTRY_BITS,
  TABLE_FRACTION_BITS,
} from '../../../../hw-design/interface/engines.js';
import { endsOf, type Graph } from '../../../graph/graph.js';
import { addValues, type AddNode } from '../../../graph/operators/add.js';
import { KNOT_INPUTS } from '../../../graph/operators/curve.js';
import { ADD_LEFT_SHIFT, factorOf } from '../../../graph/rescale.js';
import { curveEntryOf, encodeSegment } from '../../../package/fabric/curve-table.js';

const STEP = 2 ** TABLE_FRACTION_BITS;
const ENTRY_LIMIT = 2 ** (TABLE_ENTRY_BITS - 1);

/** A system that has a solution settles within a round for each unknown. */
const MOST_ROUNDS = 2 * TABLE_ENTRIES + 1;

export interface TablePair {
  first: Float64Array;
  second: Float64Array;
}

export function identityTables(): TablePair {
  return {
    first: Float64Array.from({ length: TABLE_ENTRIES }, (_, index) => (index - 128) * STEP),
    second: new Float64Array(TABLE_ENTRIES),
  };
}

/** The same sum, with its first operand passed through `table` beforehand. */
export function afterTable({ first, second }: TablePair, table: Int8Array): TablePair {
  return { first: Float64Array.from(table, (value) => first[value + 128]), second };
}

/** As the engine loads them: a word for each value as an unsigned byte, with an entry in each half. */
export function encodeTables({ first, second }: TablePair): BigInt64Array {
  return BigInt64Array.from({ length: 2 * TABLE_ENTRIES }, (_, index) =>
    BigInt((index % 2 ? second : first)[(index >> 1) ^ 128]),
  );
}

const solved = new WeakMap<AddNode, TablePair | undefined>();

/** Tables that give this add's exact result for all 65,536 pairs of operands, if there are any. */
export function addTables(graph: Graph, node: AddNode): TablePair | undefined {
  if (!solved.has(node)) solved.set(node, solveAdd(graph, node));
  return solved.get(node);
}

/**
 * The ideal straight lines get a few near-ties wrong, since the add rounds on the way. Each pair of
 * operands bounds the sum of two entries from both sides, which is a system of difference constraints.
 * Lowering `first` and raising `second` until none is broken is Bellman-Ford's method for it.
 */
function solveAdd(graph: Graph, node: AddNode): TablePair | undefined {
  const line = (operand: number, offset: number): Float64Array => {
    const slope = factorOf(node.inputRescales[operand]) * factorOf(node.outputRescale) * 2 ** ADD_LEFT_SHIFT;
    const { zeroPoint } = graph.tensors[node.inputs[operand]];
    return Float64Array.from({ length: TABLE_ENTRIES }, (_, index) =>
      Math.round(((index - 128 - zeroPoint) * slope + offset) * STEP),
    );
  };
  const first = line(0, graph.tensors[node.output].zeroPoint + 0.5);
  const second = line(1, 0);
  const ends = endsOf(graph, node);
  const results = new Int8Array(TABLE_ENTRIES ** 2).map((_, pair) =>
    addValues(node, ends, (pair >> 8) - 128, (pair & 255) - 128),
  );

  for (let round = 0; round < MOST_ROUNDS; round++) {
    let settled = true;
    for (let pair = 0; pair < results.length; pair++) {
      const [a, b, result] = [pair >> 8, pair & 255, results[pair]];
      const excess = first[a] + second[b] - ((result + 1) * STEP - 1);
      const shortfall = result * STEP - first[a] - second[b];
      if (excess > 0 && result < node.clamp.max) first[a] -= excess;
      else if (shortfall > 0 && result > node.clamp.min) second[b] += shortfall;
      else continue;
      settled = false;
    }
    if (settled)
      return [...first, ...second].every((entry) => Math.abs(entry) < ENTRY_LIMIT)
        ? { first, second }
        : undefined;
  }
  return undefined;
}

/** A curve as the first table: an entry for each of its segments. */
export function curveTables(knots: ArrayLike<number>): TablePair {
  const first = new Float64Array(TABLE_ENTRIES);
  for (let segment = 0; segment < TABLE_ENTRIES; segment++)
    first[curveEntryOf(KNOT_INPUTS[segment]) ^ 128] = encodeSegment(knots[segment], knots[segment + 1]);
  return { first, second: new Float64Array(TABLE_ENTRIES) };
}
