/** The mean of each channel over a map. */
import type { MeanNode } from '../../../graph/operators/mean.js';
import { FULL_RANGE, WIDE_RANGE } from '../../../graph/quantisation.js';
import { axis, hasBytePlanes, newStorage, wholeView, type FabricShape, type View } from '../layer.js';
import type { Context } from './context.js';
import { rescaling, UNCHANGED } from './parameters.js';
import type { PlacedLayer } from './placed-layers.js';
import { shapesOf, unitSums } from './unweighted.js';

/** The sum of so many int8 values fits int16. */
const MOST_ROWS = WIDE_RANGE.min / FULL_RANGE.min;

/** A smaller map or a narrower array gains less than a second layer costs. */
const LEAST = { side: 16, lanes: 4 };

/** One sum keeps only one lane busy. So the lanes first sum the columns of a large map, each its own. */
export function meanLayers(node: MeanNode, [source]: View[], output: View, context: Context): PlacedLayer[] {
  const [map] = shapesOf(node, context);
  const { tensors } = context.graph;
  const parameters = rescaling(node.rescale, -map.height * map.width * tensors[node.inputs[0]].zeroPoint);
  const settings = { zeroPoint: tensors[node.output].zeroPoint, clamp: node.clamp };
  const totalOf = (input: View, shape: FabricShape): PlacedLayer => {
    const part = { y: axis(1, { kernel: shape.height }), x: axis(1, { kernel: shape.width }), parameters };
    return { ...unitSums(shape, [part], context, settings), input, output };
  };

  const pays = Math.min(map.height, map.width) >= LEAST.side && context.platform.engine.pixels >= LEAST.lanes;
  if (!pays || hasBytePlanes(map) || map.height > MOST_ROWS) return [totalOf(source, map)];
  const part = { y: axis(1, { kernel: map.height }), x: axis(map.width), parameters: UNCHANGED };
  const columns = unitSums(map, [part], context, { clamp: WIDE_RANGE });
  if (columns.splitsSums) return [totalOf(source, map)];
  const row = { ...map, height: 1, bytePlanes: 2 };
  const between = wholeView(newStorage(row));
  return [{ ...columns, input: source, output: between }, totalOf(between, row)];
}
