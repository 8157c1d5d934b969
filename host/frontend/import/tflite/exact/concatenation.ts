import { clampTo, FULL_RANGE, roundHalfAway, sameQuantisation } from '../../../../graph/quantisation.js';
import { X } from '../../../network/expression.js';
import type { NetworkBuilder } from '../../network-builder.js';
import { byteOffset } from '../../values/constant.js';
import type { Value } from '../../values/view.js';
import type { TfliteNode } from '../rule.js';
import { byteTypeOf } from '../tensors.js';
import { lookUp, STORED_VALUES } from './stored.js';

const { fround } = Math;

/** A concatenation's operands. TFLite brings those that are quantised unlike the result to its steps in float32. */
export function concatenatedValues(node: TfliteNode, builder: NetworkBuilder): Value[] {
  const values = node.values();
  const ends = node.byteQuantisations(values.length);
  if (!ends) return values;
  const { inputs, output } = ends;
  const offset = byteOffset(byteTypeOf(node.output));
  return values.map((value, index) => {
    const input = inputs[index];
    if (value.kind === 'constant' || sameQuantisation(input, output)) return value;
    const factor = fround(input.scale * fround(1 / output.scale));
    const bias = fround(-(input.zeroPoint + offset) * factor);
    const table = STORED_VALUES.map((stored) =>
      clampTo(
        roundHalfAway(fround(fround((stored + offset) * factor) + bias)) + output.zeroPoint,
        FULL_RANGE,
      ),
    );
    return { ...value, tensor: lookUp(builder, value.tensor, { table, expression: X }, output) };
  });
}
