/** Operators that move channels about. */
import type { DepthToSpaceNode } from '../../../graph/operators/depth-to-space.js';
import { axis, fullRange, type Axis, type FabricShape, type Part } from '../layer.js';
import { largestWindowWords, streamedWeightRows } from '../limits.js';
import type { Context } from './context.js';
import { shapesOf } from './unweighted.js';
import type { Sums } from './weighted.js';

function selecting(shape: FabricShape, parts: Part[], { platform: { engine } }: Context): Sums {
  const mostRows = Math.min(streamedWeightRows(engine), largestWindowWords(engine) / shape.bytePlanes);
  const splitsSums = parts.some(({ filter }) => filter.runs.some((run) => run.planeRows > mostRows));
  return { parts, padValue: 0, zeroPoint: 0, clamp: fullRange(shape), splitsSums };
}

export function selectionSums(shape: FabricShape, sources: readonly number[], context: Context): Sums {
  return selecting(
    shape,
    [{ y: axis(shape.height), x: axis(shape.width), filter: context.packer.selection(sources) }],
    context,
  );
}

/** One strided selection for each place in the enlarged pixel. */
export function depthToSpaceSums(node: DepthToSpaceNode, context: Context): Sums {
  const [, output] = shapesOf(node, context);
  const phases = (index: number, size: number): { axis: Axis; phase: number }[] => {
    const [step, crop] = [node.factor[index], node.crop[index]];
    return Array.from({ length: Math.min(step, size) }, (_, first) => ({
      axis: axis(Math.ceil((size - first) / step), { first, step, start: Math.floor((first + crop) / step) }),
      phase: (first + crop) % step,
    }));
  };

  const parts = phases(0, output.height).flatMap((y) =>
    phases(1, output.width).map((x) => {
      const firstSource = (y.phase * node.factor[1] + x.phase) * output.channels;
      const sources = Array.from({ length: output.channels }, (_, channel) => firstSource + channel);
      return { y: y.axis, x: x.axis, filter: context.packer.selection(sources) };
    }),
  );
  return selecting(output, parts, context);
}
