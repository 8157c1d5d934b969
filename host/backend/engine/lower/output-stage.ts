/** Gives a unit's last layer the nodes that are fused behind its sums. */
import type { Clamp, TensorId } from '../../../graph/graph.js';
import { KNOT_INPUTS } from '../../../graph/operators/curve.js';
import { clampTo, FULL_RANGE, WIDE_RANGE } from '../../../graph/quantisation.js';
import { hasBytePlanes, type EngineLayer, type View } from '../layer.js';
import type { Context } from './context.js';
import type { Unit } from './fuse.js';
import { addTables, afterTable, curveTables, identityTables, type TablePair } from './tables.js';

interface TableStage {
  tables: TablePair;
  clamp: Clamp;
  isCurve: boolean;
}

export function withOutputStage(
  layer: EngineLayer,
  unit: Unit,
  tensors: Map<TensorId, View>,
  context: Context,
): EngineLayer {
  const { table, add, addOperand, pool } = unit;
  if (!table && !add) return pool ? { ...layer, clamp: narrowed(layer.clamp, pool.clamp) } : layer;

  const { tables, ...stage } = curveStage(unit, layer) ?? int8Stage(unit, context);
  return {
    ...layer,
    residual: add && tensors.get(add.inputs[1 - addOperand]),
    table: { ...stage, offset: context.packer.tables(tables) },
  };
}

function narrowed(first: Clamp, second: Clamp): Clamp {
  return { min: clampTo(first.min, second), max: clampTo(first.max, second) };
}

/** Undefined unless the unit has a curve or a sum. A sum alone goes through the curve that changes nothing. */
function curveStage({ table, add, pool }: Unit, { output }: EngineLayer): TableStage | undefined {
  if (table?.op !== 'curve' && add?.op !== 'sum') return undefined;
  const tables = curveTables(table?.op === 'curve' ? table.knots : KNOT_INPUTS);
  if (hasBytePlanes(output.storage.shape))
    return { tables, clamp: (add ?? pool)?.clamp ?? WIDE_RANGE, isCurve: true };

  // An int8 result is the high byte of the curve's.
  const { min, max } = pool?.clamp ?? FULL_RANGE;
  return { tables, clamp: { min: min << 8, max: max << 8 }, isCurve: true };
}

function int8Stage({ table, add, addOperand, pool }: Unit, { graph }: Context): TableStage {
  let tables = add?.op === 'add' ? addTables(graph, add)! : identityTables();
  if (addOperand === 1) tables = { first: tables.second, second: tables.first };
  if (table?.op === 'table') tables = afterTable(tables, table.table);
  return { tables, clamp: (add ?? pool)?.clamp ?? FULL_RANGE, isCurve: false };
}
