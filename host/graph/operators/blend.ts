import { checkAxis, checkShape, demand, isWithin } from '../demands.js';
import type { NodeBase } from '../graph.js';
import { axisShape } from '../shape.js';
import { FLOAT, type Ends, type Operator, type Values } from './operator.js';
import { ignoresScales, worksAlongItsAxis } from './traits.js';

/** Each position of an axis as a weighted sum of the input's. Both arrays are [output position][tap]. */
export interface Taps {
  sources: Int32Array;
  factors: Float32Array;
}

/** A filter along one axis of a float tensor: interpolation, or a sliding sum. */
export interface BlendNode extends NodeBase, Taps {
  op: 'blend';
  axis: number;
}

export const BLEND: Operator<BlendNode> = {
  inputCount: 1,
  types: { inputs: FLOAT, output: FLOAT },
  quantisation: 'free',
  hasNoiseModel: false,
  check: checkBlend,
  run: runBlend,
  whyNotInSteps: worksAlongItsAxis,
  withScales: ignoresScales,
};

function checkBlend({ axis, sources, factors }: BlendNode, { inputs: [input], output }: Ends): void {
  checkAxis(axis, input);
  checkShape(output, input.shape.with(axis, output.shape[axis]));
  const taps = sources.length / output.shape[axis];
  demand(isWithin(taps, 1, Infinity) && factors.length === sources.length, 'its taps do not fit its output');
  demand(
    sources.every((source) => source >= 0 && source < input.shape[axis]),
    'it reads beyond its input',
  );
}

/** Sums are in double precision, in order. */
function runBlend(
  { axis, sources, factors }: BlendNode,
  [input]: Values[],
  output: Values,
  ends: Ends,
): void {
  const { outer, size, inner } = axisShape(ends.inputs[0].shape, axis);
  const taps = (sources.length * outer * inner) / output.length;
  let written = 0;
  for (let slab = 0; slab < outer; slab++) {
    for (let firstTap = 0; firstTap < sources.length; firstTap += taps) {
      for (let offset = 0; offset < inner; offset++) {
        let sum = 0;
        for (let tap = firstTap; tap < firstTap + taps; tap++) {
          sum += factors[tap] * input[(slab * size + sources[tap]) * inner + offset];
        }
        output[written++] = sum;
      }
    }
  }
}
