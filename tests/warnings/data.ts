/** Small models and seeded data for the tests of warnings. */
import { Random } from '../../host/base/random.js';
import type { Warning } from '../../host/base/warnings.js';
import { elementCount } from '../../host/graph/shape.js';
import { encodeNpy } from '../../host/io/npy.js';
import { onnxFile, type NodeSpec, type OnnxSpec } from '../import/onnx-file.js';
import type { Scratch } from '../support/scratch.js';

export type Generator = (random: Random, element: number, sample: number) => number;

export const uniform = (random: Random) => random.fraction();

export const normal = (random: Random) =>
  Math.sqrt(-2 * Math.log(1 - random.fraction())) * Math.cos(2 * Math.PI * random.fraction());

/** Pascals, degrees and a strain, in turn. */
export const readings: Generator = (random, element) =>
  [101_300, 20, 0.02][element % 3] + [500, 5, 0.005][element % 3] * normal(random);

export function generate(shape: number[], value: Generator, seed = 1): Float32Array {
  const random = new Random(seed);
  const length = elementCount(shape.slice(1));
  return Float32Array.from({ length: shape[0] * length }, (_, at) =>
    value(random, at % length, Math.floor(at / length)),
  );
}

export function files(scratch: Scratch) {
  let count = 0;
  const model = (spec: OnnxSpec) => scratch.write(`model${count++}.onnx`, onnxFile(spec).bytes);
  return {
    model,
    floats: (shape: number[], value: Generator) =>
      scratch.write(`floats${++count}.npy`, encodeNpy(shape, generate(shape, value, count))),
    pixels: (shape: number[], value: Generator = (random) => random.integer(0, 255)) =>
      scratch.write(`pixels${++count}.npy`, encodeNpy(shape, Uint8Array.from(generate(shape, value, count)))),
    /** One FC layer of four outputs, which is "scores" if a tail follows. */
    dense(input: number[], weight: Generator = normal, tail: NodeSpec[] = ['y = Identity(scores)']) {
      const shape = [4, elementCount(input)];
      const scalar = (value: number) => ({ shape: [], values: [value] });
      return model({
        input,
        floats: { w: { shape, values: [...generate(shape, weight)] }, low: scalar(-2.5), high: scalar(2.5) },
        nodes: ['flat = Flatten(x)', ['scores = Gemm(flat, w)', { transB: 1 }], ...tail],
      });
    },
  };
}

/** The warnings about data, by code. Whether these made-up models are faithful is another test's matter. */
export async function heard(
  work: (listeners: { warning: (warning: Warning) => void }) => Promise<unknown>,
): Promise<Record<string, string>> {
  const messages: Record<string, string> = {};
  await work({ warning: ({ code, message }) => (messages[code] ??= message) });
  delete messages['unfaithful-output'];
  return messages;
}
