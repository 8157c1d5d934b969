import { UsageError } from '../../base/errors.js';
import { Random } from '../../base/random.js';
import type { Graph, Tensor } from '../../graph/graph.js';
import { storedRange } from '../../graph/quantisation.js';
import { isFloat } from '../../graph/shape.js';
import { bytesOfValues, newValues } from '../../graph/values.js';

const SEED = 2;

/** Seeded noise for each of the graph's inputs, as its bytes. `zeros` is the share at the zero point. */
export function benchInputs(graph: Graph, sample = 0, zeros?: number): Int8Array[] {
  if (zeros !== undefined && !(zeros >= 0 && zeros <= 1))
    throw new UsageError(`A share of ${zeros} is out of range. Give --zeros a number from 0 to 1.`);
  const random = new Random(SEED + sample);
  return graph.inputs.map((port) => {
    const tensor = graph.tensors[port.tensor];
    const noise = newValues(tensor).map(noiseFor(tensor, random));
    if (zeros === undefined) return bytesOfValues(noise);
    const { zeroPoint } = tensor;
    return bytesOfValues(
      noise.map((value) => {
        if (random.chance(zeros)) return zeroPoint;
        return value === zeroPoint ? value ^ 1 : value;
      }),
    );
  });
}

/** Over the whole range of an integer type. A float tensor has none, and gets values from -1 to 1. */
function noiseFor(tensor: Tensor, random: Random): () => number {
  const { min, max } = storedRange(tensor);
  return isFloat(tensor) ? () => 2 * random.fraction() - 1 : () => random.integer(min, max);
}
