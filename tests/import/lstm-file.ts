/** Writes ONNX files around one LSTM node. */
import { Random } from '../../host/base/random.js';
import { elementCount } from '../../host/graph/shape.js';
import type { OnnxSpec } from './onnx-file.js';

export const [FEATURES, UNITS] = [3, 4];

export function randomValues(shape: number[], seed: number, size = 1): number[] {
  const random = new Random(seed);
  return Array.from({ length: elementCount(shape) }, () => size * (2 * random.fraction() - 1));
}

/** The constants w, r and b. */
export function lstmWeights(directions = 1, size = 1): NonNullable<OnnxSpec['floats']> {
  const shapes = {
    w: [directions, 4 * UNITS, FEATURES],
    r: [directions, 4 * UNITS, UNITS],
    b: [directions, 8 * UNITS],
  };
  return Object.fromEntries(
    Object.entries(shapes).map(([name, shape], index) => [
      name,
      { shape, values: randomValues(shape, index + 1, size) },
    ]),
  );
}
