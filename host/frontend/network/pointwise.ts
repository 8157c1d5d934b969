import { elementCount } from '../../graph/shape.js';
import { clip } from './activations.js';
import { add, isPositionFree, X, type Expression } from './expression.js';
import type { Layer, Network } from './network.js';

/** What a layer computes from its inputs, if it treats every position alike and broadcasts nothing. */
export function pointwiseExpression({ tensors }: Network, layer: Layer): Expression | undefined {
  if (layer.op === 'clip') return clip(X, layer.limits);
  if (layer.op === 'add') return clip(add(X, { input: 1 }), layer.limits);
  // No pass may merge a formula that has its own table, which would then be lost.
  if (
    layer.op !== 'formula' ||
    layer.stored ||
    layer.inputs.length === 0 ||
    !isPositionFree(layer.expression)
  )
    return undefined;
  const count = elementCount(tensors[layer.output].shape);
  return layer.inputs.every((input) => elementCount(tensors[input].shape) === count)
    ? layer.expression
    : undefined;
}
