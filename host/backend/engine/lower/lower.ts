/** Turns a segment's nodes into tasks. */
import type { Clamp } from '../../../graph/graph.js';
import { clampTo, FULL_RANGE } from '../../../graph/quantisation.js';
import { mapShape } from '../../../graph/shape.js';
import { CHANNELS_PER_PLANE } from '../../../package/fabric/filter.js';
import { newStorage, wholeView, type EngineLayer, type View } from '../layer.js';
import { sumsOf } from '../operators.js';
import type { Task } from '../task.js';
import type { Context } from './context.js';
import { fuseNodes, type Unit } from './fuse.js';
import { gateSums } from './gate.js';
import { lstmTasks } from './lstm.js';
import { selectionSums } from './selection.js';
import { skippingFc, skipsZeros } from './skipping.js';
import { addTables, afterTable, identityTables } from './tables.js';
import { copySums } from './unweighted.js';
import { assignViews, type Join, type Views } from './views.js';

export function lowerToTasks(context: Context): Task[] {
  const units = fuseNodes(context);
  const views = assignViews(units, context);
  return units.flatMap((unit): Task[] => {
    const { head, nodes } = unit;
    if (head.op === 'lstm') return lstmTasks(head, nodes[0], views.tensors, context);
    if (head.op === 'fc' && skipsZeros(head, context))
      return [skippingFc(head, nodes[0], views.tensors, context)];
    const join = views.joins.get(head);
    return join ? joinLayers(unit, join, views, context) : unitLayers(unit, views, context);
  });
}

function unitLayers(unit: Unit, { tensors }: Views, context: Context): EngineLayer[] {
  let input = tensors.get(unit.head.inputs[0])!;
  if (unit.head.op === 'scaleChannels') {
    const { weights, making, scaling } = gateSums(unit.head, context);
    const { nodes } = unit;
    return [
      { ...making, nodes, input: tensors.get(unit.head.inputs[1])!, output: wholeView(weights) },
      withOutputStage(
        { ...scaling, nodes, input, output: tensors.get(unit.output)! },
        unit,
        tensors,
        context,
      ),
    ];
  }
  return sumsOf(unit, context).map((sums, index, all) => {
    const layer = { ...sums, nodes: unit.nodes, input, output: tensors.get(unit.output)! };
    if (index === all.length - 1) return withOutputStage(layer, unit, tensors, context);
    const [{ y, x }] = sums.parts;
    input = wholeView(
      newStorage({ height: y.count, width: x.count, channels: input.planes * CHANNELS_PER_PLANE }),
    );
    return { ...layer, output: input };
  });
}

function withOutputStage(
  layer: EngineLayer,
  { table, add, addOperand, pool }: Unit,
  tensors: Map<number, View>,
  context: Context,
): EngineLayer {
  if (!table && !add) return pool ? { ...layer, clamp: narrowed(layer.clamp, pool.clamp) } : layer;

  let tables = add ? addTables(context.graph, add)! : identityTables();
  if (addOperand === 1) tables = { first: tables.second, second: tables.first };
  if (table) tables = afterTable(tables, table.table);
  return {
    ...layer,
    residual: add && tensors.get(add.inputs[1 - addOperand]),
    table: { offset: context.packer.tables(tables), clamp: (add ?? pool)?.clamp ?? FULL_RANGE },
  };
}

function narrowed(first: Clamp, second: Clamp): Clamp {
  return { min: clampTo(first.min, second), max: clampTo(first.max, second) };
}

function joinLayers(
  { head, nodes, output }: Unit,
  { places, gapped }: Join,
  { tensors }: Views,
  context: Context,
): EngineLayer[] {
  const layers: EngineLayer[] = [];
  head.inputs.forEach((id, index) => {
    const input = tensors.get(id)!;
    if (input === places[index]) return;
    layers.push({
      ...copySums(mapShape(context.graph.tensors[id].shape), context),
      nodes,
      input,
      output: places[index],
    });
  });
  if (gapped) {
    const sums = selectionSums(gapped.view.storage.shape, gapped.sources, context);
    layers.push({ ...sums, nodes, input: gapped.view, output: tensors.get(output)! });
  }
  return layers;
}
