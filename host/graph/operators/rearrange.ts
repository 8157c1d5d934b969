import { MAX_LOOPS } from '../../../hw-design/interface/package.js';
import { demand, isWithin } from '../demands.js';
import type { NodeBase } from '../graph.js';
import { OUTSIDE } from '../offsets.js';
import { storedRange } from '../quantisation.js';
import { elementCount, isFloat } from '../shape.js';
import { ANY_TYPE, type Ends, type Operator, type Values } from './operator.js';
import { changedOutput, looksAcrossSteps } from './traits.js';

/**
 * Any movement of values. The output is a nest of loops with one table of offsets each, outermost first, and
 * each value comes from the sum of its offsets. Where an offset is `OUTSIDE`, the value is `fill` instead.
 */
export interface RearrangeNode extends NodeBase {
  op: 'rearrange';
  offsets: Int32Array[];
  /** A stored value. */
  fill: number;
}

export const REARRANGE: Operator<RearrangeNode> = {
  inputCount: 1,
  types: { inputs: ANY_TYPE, output: 'same' },
  quantisation: 'moved',
  hasNoiseModel: true,
  check: checkRearrange,
  run: ({ offsets, fill }, [input], output) => void rearrange(input, offsets, fill, output),
  // Where it keeps to the steps, steps.ts gives it new offsets instead.
  whyNotInSteps: looksAcrossSteps,
  withScales: (node, change) => ({ ...node, fill: changedOutput(node.fill, change) }),
};

function checkRearrange({ offsets, fill }: RearrangeNode, { inputs: [input], output }: Ends): void {
  demand(isWithin(offsets.length, 1, MAX_LOOPS), `it has ${offsets.length} loops`);
  const count = elementCount(offsets.map((table) => table.length));
  demand(count === elementCount(output.shape), `its loops give ${count} values`);
  let furthest = 0;
  for (const table of offsets) {
    demand(
      table.every((offset) => offset >= OUTSIDE),
      'it has a negative offset',
    );
    furthest += table.reduce((largest, offset) => Math.max(largest, offset), 0);
  }
  demand(furthest < elementCount(input.shape), 'it reads beyond its input');
  const { min, max } = storedRange(output);
  demand(isFloat(output) ? Number.isFinite(fill) : isWithin(fill, min, max), `it fills with ${fill}`);
}

export function rearrange<T extends Values | Float64Array>(
  input: T,
  offsets: Int32Array[],
  fill: number,
  output: T,
): T {
  let written = 0;
  const visit = (depth: number, start: number): void => {
    const table = offsets[depth];
    const isInnermost = depth === offsets.length - 1;
    for (let turn = 0; turn < table.length; turn++) {
      const source = start === OUTSIDE || table[turn] === OUTSIDE ? OUTSIDE : start + table[turn];
      if (isInnermost) output[written++] = source === OUTSIDE ? fill : input[source];
      else visit(depth + 1, source);
    }
  };
  visit(0, 0);
  return output;
}
