import type { Port } from '../../graph/graph.js';

/** The first stored value that differs from the reference. */
export interface Mismatch {
  output: string;
  /** Its position in the tensor, channels last. */
  element: number;
  expected: number;
  actual: number;
}

export function findMismatch(
  ports: Port[],
  expected: Int8Array[],
  actual: Int8Array[],
): Mismatch | undefined {
  for (const [index, port] of ports.entries()) {
    const element = expected[index].findIndex((value, position) => value !== actual[index][position]);
    if (element >= 0) {
      return {
        output: port.name,
        element,
        expected: expected[index][element],
        actual: actual[index][element],
      };
    }
  }
  return undefined;
}
