import type { Tensor } from '../../graph/graph.js';
import { elementBytes } from '../../graph/shape.js';
import { valuesOf } from '../../graph/values.js';

/** The first element of a tensor that differs from the reference's. */
export interface Difference {
  tensor: string;
  shape: number[];
  element: number;
  /** The element's index along each axis of `shape`, which has channels last. */
  position: number[];
  /** Stored values, or real ones in a float tensor. */
  expected: number;
  actual: number;
  /** How many elements differ in all. */
  differing: number;
}

function positionOf(element: number, shape: number[]): number[] {
  let rest = element;
  const backwards = shape.toReversed().map((size) => {
    const index = rest % size;
    rest = Math.floor(rest / size);
    return index;
  });
  return backwards.reverse();
}

/** Compares bytes, so that floats have to agree in every bit too. */
export function compareTensor(
  tensor: Tensor,
  expected: Int8Array,
  actual: Int8Array,
): Difference | undefined {
  const width = elementBytes(tensor);
  let first: number | undefined;
  let last = -1;
  let differing = 0;
  for (let byte = 0; byte < expected.length; byte++) {
    const element = Math.floor(byte / width);
    if (expected[byte] === actual[byte] || element === last) continue;
    first ??= element;
    last = element;
    differing++;
  }
  if (first === undefined) return undefined;

  return {
    tensor: tensor.name,
    shape: tensor.shape,
    element: first,
    position: positionOf(first, tensor.shape),
    expected: valuesOf(expected, tensor)[first],
    actual: valuesOf(actual, tensor)[first],
    differing,
  };
}
