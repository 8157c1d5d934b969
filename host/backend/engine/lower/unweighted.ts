/** Pooling and plain copies: depthwise sums whose weights are all 1. */
import type { Clamp } from '../../../graph/graph.js';
import type { AveragePoolNode } from '../../../graph/operators/average-pool.js';
import type { MaxPoolNode } from '../../../graph/operators/max-pool.js';
import { FULL_RANGE } from '../../../graph/quantisation.js';
import type { ChannelParameters } from '../../../package/fabric/descriptor.js';
import { wordsFor } from '../../../package/fabric/tensor-layout.js';
import { axis, fabricShape, fullRange, windowWords, type Axis, type FabricShape } from '../layer.js';
import { largestWindowWords, LONGEST_LOOP } from '../limits.js';
import type { Context } from './context.js';
import { division, UNCHANGED } from './parameters.js';
import type { Sums } from './weighted.js';

interface UnitPart {
  y: Axis;
  x: Axis;
  parameters: ChannelParameters;
  clamp?: Clamp;
}

export function unitSums(
  input: FabricShape,
  parts: UnitPart[],
  context: Context,
  settings: Partial<Sums> = {},
): Sums {
  const splitsSums = parts.some(
    ({ y, x }) =>
      windowWords(y, x, input) > largestWindowWords(context.platform.engine) ||
      Math.max(y.kernel, x.kernel) > LONGEST_LOOP,
  );
  const planes = [...Array(wordsFor(input.channels)).keys()];
  const withFilters = parts.map(({ parameters, ...part }) => {
    const { x } = part;
    // The last pair of an odd kernel takes a tap too many, which is harmless where it is padding of 0.
    const endsInZero = x.kernel > 1 && x.start + x.kernel >= input.width && !settings.padValue;
    const pairTaps = context.enabled['tap-pairs'] && (x.kernel % 2 === 0 || endsInZero);
    return { ...part, filter: context.packer.unit(planes, x.kernel, pairTaps, parameters) };
  });
  return { parts: withFilters, padValue: 0, zeroPoint: 0, clamp: fullRange(input), splitsSums, ...settings };
}

export function copySums(shape: FabricShape, context: Context): Sums {
  return unitSums(shape, [{ y: axis(shape.height), x: axis(shape.width), parameters: UNCHANGED }], context);
}

export function shapesOf(
  node: { inputs: number[]; output: number },
  { graph }: Context,
): [FabricShape, FabricShape] {
  return [fabricShape(graph.tensors[node.inputs[0]]), fabricShape(graph.tensors[node.output])];
}

/** One layer, or for a window too large for the buffer, one along the rows and one down the columns. */
export function maxPoolSums(node: MaxPoolNode, context: Context): Sums[] {
  const [input, output] = shapesOf(node, context);
  const along = (index: number, count: number, padding: number): Axis =>
    axis(count, { start: -padding, stride: node.stride[index], pool: node.kernel[index], poolStep: 1 });
  const y = along(0, output.height, node.padding.top);
  const x = along(1, output.width, node.padding.left);
  const pooling = (from: FabricShape, part: Omit<UnitPart, 'parameters'>): Sums =>
    unitSums(from, [{ ...part, parameters: UNCHANGED }], context, {
      // As a high byte it is also the least int16.
      padValue: FULL_RANGE.min,
      clamp: node.clamp,
    });

  if (windowWords(y, x, input) <= largestWindowWords(context.platform.engine))
    return [pooling(input, { y, x })];
  return [
    pooling(input, { y: axis(input.height), x }),
    pooling({ ...input, width: output.width }, { y, x: axis(output.width) }),
  ];
}

/** Where padding takes no part the divisor changes near the edges, and each divisor gets its own part. */
export function averagePoolSums(node: AveragePoolNode, context: Context): Sums {
  const [input, output] = shapesOf(node, context);
  const stretches = (
    index: number,
    count: number,
    size: number,
    padding: number,
  ): { axis: Axis; taps: number }[] => {
    const [kernel, stride] = [node.kernel[index], node.stride[index]];
    const found: { axis: Axis; taps: number }[] = [];
    for (let first = 0, start = -padding; first < count; first++, start += stride) {
      const taps = node.countPadding ? kernel : Math.min(start + kernel, size) - Math.max(start, 0);
      const last = found.at(-1);
      if (last?.taps === taps) last.axis.count++;
      else found.push({ axis: axis(1, { first, start, stride, kernel }), taps });
    }
    return found;
  };

  const parts = stretches(0, output.height, input.height, node.padding.top).flatMap((y) =>
    stretches(1, output.width, input.width, node.padding.left).map((x) => ({
      y: y.axis,
      x: x.axis,
      parameters: division(Math.max(1, y.taps * x.taps)),
    })),
  );
  const padValue = node.countPadding ? context.graph.tensors[node.inputs[0]].zeroPoint : 0;
  return unitSums(input, parts, context, { padValue, clamp: node.clamp });
}
