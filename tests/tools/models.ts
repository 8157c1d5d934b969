/** Small float models for the tools' tests. */
import { Random } from '../../host/base/random.js';
import { encodeNpy } from '../../host/io/npy.js';
import { onnxFile } from '../import/onnx-file.js';
import type { Scratch } from '../support/scratch.js';

const INPUT = [1, 3, 16, 16];
const PADDED = { pads: [1, 1, 1, 1] };

function uniform(random: Random, shape: number[], limit: number): { shape: number[]; values: number[] } {
  const length = shape.reduce((product, size) => product * size);
  return { shape, values: Array.from({ length }, () => limit * (2 * random.fraction() - 1)) };
}

export interface FiveLayers {
  model: string;
  samples: string;
}

/** The layers are first, second, pool, third and scores. `outlier` is one huge weight in each filter of `second`. */
export function fiveLayers(scratch: Scratch, name = 'five', outlier?: number): FiveLayers {
  const random = new Random(5);
  const floats = {
    w1: uniform(random, [16, 3, 3, 3], 0.3),
    w2: uniform(random, [32, 16, 3, 3], 0.15),
    w3: uniform(random, [32, 32, 3, 3], 0.1),
    w4: uniform(random, [10, 2048], 0.05),
  };
  if (outlier !== undefined) {
    // They meet a channel that is always 0, so they coarsen the steps and change nothing else.
    floats.w1.values.fill(0, 0, 27);
    for (let filter = 0; filter < 32; filter++) floats.w2.values[filter * 144] = outlier;
  }
  const { bytes } = onnxFile({
    input: INPUT,
    floats,
    nodes: [
      ['first = Conv(x, w1)', PADDED],
      'a = Relu(first)',
      ['second = Conv(a, w2)', PADDED],
      'b = Relu(second)',
      ['pool = MaxPool(b)', { kernel_shape: [2, 2], strides: [2, 2] }],
      ['third = Conv(pool, w3)', PADDED],
      'flat = Flatten(third)',
      ['scores = Gemm(flat, w4)', { transB: 1 }],
      'y = Identity(scores)',
    ],
  });
  const shape = [8, ...INPUT.slice(1)];
  const samples = encodeNpy(shape, Float32Array.from(uniform(random, shape, 1).values));
  return { model: scratch.write(`${name}.onnx`, bytes), samples: scratch.write(`${name}.npy`, samples) };
}
