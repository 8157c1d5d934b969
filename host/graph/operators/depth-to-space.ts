import { checkPositive, checkShape, demand, isWithin } from '../demands.js';
import type { NodeBase, Pair } from '../graph.js';
import { elementCount, mapShape } from '../shape.js';
import { ANY_TYPE, type Ends, type Operator } from './operator.js';
import { ignoresScales, looksAcrossSteps } from './traits.js';

/**
 * Spreads each pixel's channels over a block of pixels. With Y = y + crop[0], X = x + crop[1] and C output
 * channels, output[y][x][c] = input[Y / factor[0]][X / factor[1]][(Y % factor[0] * factor[1] + X % factor[1]) * C + c].
 * The output tensor's shape gives its size. Keeps its input's quantisation.
 */
export interface DepthToSpaceNode extends NodeBase {
  op: 'depthToSpace';
  factor: Pair;
  crop: Pair;
}

export const DEPTH_TO_SPACE: Operator<DepthToSpaceNode> = {
  inputCount: 1,
  types: { inputs: ANY_TYPE, output: 'same' },
  quantisation: 'moved',
  hasNoiseModel: true,
  check: checkDepthToSpace,

  run({ factor, crop }, [input], output, ends) {
    const inputMap = mapShape(ends.inputs[0].shape);
    const { height, width, channels } = mapShape(ends.output.shape);
    let written = 0;
    for (let row = crop[0]; row < crop[0] + height; row++) {
      for (let column = crop[1]; column < crop[1] + width; column++) {
        const pixel = Math.floor(row / factor[0]) * inputMap.width + Math.floor(column / factor[1]);
        const phase = (row % factor[0]) * factor[1] + (column % factor[1]);
        const start = pixel * inputMap.channels + phase * channels;
        output.set(input.subarray(start, start + channels), written);
        written += channels;
      }
    }
  },

  whyNotInSteps: looksAcrossSteps,
  withScales: ignoresScales,
};

function checkDepthToSpace({ factor, crop }: DepthToSpaceNode, { inputs: [input], output }: Ends): void {
  checkPositive('factor', factor);
  const from = mapShape(input.shape);
  const { height, width, channels } = mapShape(output.shape);
  checkShape(input, [1, from.height, from.width, elementCount(factor) * channels]);
  checkShape(output, [1, height, width, channels]);
  demand(
    isWithin(crop[0], 0, from.height * factor[0] - height) &&
      isWithin(crop[1], 0, from.width * factor[1] - width),
    `its crop of ${crop.join(' x ')} does not leave ${height} x ${width} pixels`,
  );
}
