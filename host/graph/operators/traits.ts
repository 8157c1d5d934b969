/** Traits that several operators share: how they run in steps, and how they follow a change of scales. */
import type { ChannelRescales, Clamp, NodeBase, Rescale, Window } from '../graph.js';
import { dequantise, FULL_RANGE, quantise } from '../quantisation.js';
import { channelRescales, factorOf, rescaleOf, toRescale } from '../rescale.js';
import type { ScaleChange, Sequence } from './operator.js';

export const LOOKS_ACROSS = 'it looks across steps';

export function looksAcrossSteps(): string {
  return LOOKS_ACROSS;
}

export function worksOnEachValue(): undefined {
  return undefined;
}

export function worksAlongLastAxis(_node: NodeBase, { axis, inputs }: Sequence): string | undefined {
  return axis < inputs[0].shape.length - 1 ? undefined : LOOKS_ACROSS;
}

export function worksAlongItsAxis(node: { axis: number }, { axis }: Sequence): string | undefined {
  return node.axis > axis ? undefined : LOOKS_ACROSS;
}

export function worksInAWindow({ kernel, stride, padding }: Window, sequence: Sequence): string | undefined {
  const { top, left, bottom, right } = padding;
  const side = sequence.axis - (sequence.inputs[0].shape.length - 3);
  const isPointwise = kernel[side] === 1 && stride[side] === 1 && [top + bottom, left + right][side] === 0;
  return isPointwise && sequence.outputAxis() === sequence.axis
    ? undefined
    : 'its window reaches across steps';
}

/** For a node with no parameter that depends on a scale. */
export function ignoresScales<Kind>(node: Kind): Kind {
  return node;
}

export function inputGrowth({ before, after }: ScaleChange, input = 0): number {
  return after.inputs[input].scale / before.inputs[input].scale;
}

/** The rescale of a product of the inputs, or of a sum of such. */
export function changedRescale(rescale: Rescale, change: ScaleChange): Rescale {
  const { before, after } = change;
  const growth = before.inputs.reduce((product, _, input) => product * inputGrowth(change, input), 1);
  return toRescale((growth / (after.output.scale / before.output.scale)) * factorOf(rescale));
}

export function changedChannelRescales(node: ChannelRescales, change: ScaleChange): ChannelRescales {
  return channelRescales(
    Array.from(node.multipliers, (_, channel) => changedRescale(rescaleOf(node, channel), change)),
  );
}

/** The stored output that stands for the same real value. */
export function changedOutput(stored: number, { before, after }: ScaleChange): number {
  return quantise(dequantise(stored, before.output), after.output);
}

/** The top of the old range may stand for a ReLU6, so it stays a limit. */
export function changedClamp({ min, max }: Clamp, change: ScaleChange): Clamp {
  return { min: changedOutput(min, change), max: changedOutput(max, change) };
}

/** The entry of an old table of 256 that holds the result for an entry of the new one. */
export function oldEntry(entry: number, { before, after }: ScaleChange): number {
  return quantise(dequantise(entry + FULL_RANGE.min, after.inputs[0]), before.inputs[0]) - FULL_RANGE.min;
}
