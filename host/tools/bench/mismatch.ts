import type { GraphOutline } from '../../graph/graph.js';
import { compareTensor } from '../verify/compare.js';

/** The first stored value that differs from the reference. */
export interface Mismatch {
  output: string;
  /** Its position in the tensor, channels last. */
  element: number;
  expected: number;
  actual: number;
}

/** Both lists have the outputs of one sample after another. */
export function findMismatch(
  { tensors, outputs }: Pick<GraphOutline, 'tensors' | 'outputs'>,
  expected: Int8Array[],
  actual: Int8Array[],
): Mismatch | undefined {
  for (const index of expected.keys()) {
    const port = outputs[index % outputs.length];
    const found = compareTensor(tensors[port.tensor], expected[index], actual[index]);
    if (found)
      return { output: port.name, element: found.element, expected: found.expected, actual: found.actual };
  }
  return undefined;
}
