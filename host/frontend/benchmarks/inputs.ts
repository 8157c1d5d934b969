import { UsageError } from '../../base/errors.js';
import { Random } from '../../base/random.js';
import type { Graph } from '../../graph/graph.js';
import { elementCount } from '../../graph/shape.js';

const SEED = 2;

/** Seeded noise over the whole int8 range, for each of the graph's inputs. `zeros` is the share at the zero point. */
export function benchInputs(graph: Graph, sample = 0, zeros?: number): Int8Array[] {
  if (zeros !== undefined && !(zeros >= 0 && zeros <= 1))
    throw new UsageError(`A share of ${zeros} is out of range. Give --zeros a number from 0 to 1.`);
  const random = new Random(SEED + sample);
  return graph.inputs.map((port) => {
    const { shape, zeroPoint } = graph.tensors[port.tensor];
    const noise = random.int8Array(elementCount(shape));
    if (zeros === undefined) return noise;
    return noise.map((value) => {
      if (random.chance(zeros)) return zeroPoint;
      return value === zeroPoint ? value ^ 1 : value;
    });
  });
}
