import { readFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import { beforeAll, describe, expect, test } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';
import { ACTIVATIONS } from '../../hw-design/interface/head.js';

interface Case {
  activation: keyof typeof HIDDEN | null;
  ending: 'softmax' | 'sigmoid' | 'squared';
  input: number[];
  truth: number;
  /** [layer][row][column, then the bias] */
  weights: number[][][];
  loss: number;
  gradients: number[];
}

interface Network {
  memory: WebAssembly.Memory;
  clear(): void;
  shape(layer: number, rows: number, columns: number, activation: number, low: number, high: number): void;
  rowAddress(layer: number, row: number): number;
  inputAddress(): number;
  forward(): void;
  loss(truth: number, isSquared: boolean): number;
  descend(): void;
}

const HIDDEN = {
  relu: [ACTIVATIONS.clip.value, 0, Infinity],
  relu6: [ACTIVATIONS.clip.value, 0, 6],
  sigmoid: [ACTIVATIONS.sigmoid.value, 0, 0],
  tanh: [ACTIVATIONS.tanh.value, 0, 0],
  hardSwish: [ACTIVATIONS.hardSwish.value, 0, 0],
} as const;

/** Small against the distance to any kink, and large against float32's rounding. */
const NUDGE = 2 ** -9;

const CASES = JSON.parse(readFileSync(packagePath('tests/learning/autograd.json'), 'utf8')) as Case[];

let network: Network;

beforeAll(async () => {
  let binary!: Uint8Array<ArrayBuffer>;
  const entry = ['tests/firmware/network-entry.ts', '--baseDir', packagePath(), '--outFile', 'network.wasm'];
  const { error, stderr } = await asc.main([...entry, '--runtime', 'stub', '--use', 'abort='], {
    writeFile: (_name, contents) =>
      void (typeof contents !== 'string' && (binary = contents as typeof binary)),
  });
  expect(error, stderr.toString()).toBeNull();
  const hal = new Proxy({}, { get: () => () => expect.unreachable('training has reached a device') });
  network = (await WebAssembly.instantiate(binary, { hal })).instance.exports as unknown as Network;
});

/** Returns the position of each weight among the memory's floats. */
function load({ activation, ending, input, weights }: Case, floats: Float32Array): number[] {
  network.clear();
  const positions = weights.flatMap((rows, position) => {
    const layer = position + 2 - weights.length;
    const [kind, low, high] =
      layer === 0
        ? HIDDEN[activation!]
        : [ACTIVATIONS[ending === 'softmax' ? ending : 'sigmoid'].value, 0, 0];
    network.shape(layer, rows.length, rows[0].length - 1, kind, low, high);
    return rows.flatMap((values, row) => {
      const start = network.rowAddress(layer, row) / floats.BYTES_PER_ELEMENT;
      floats.set(values, start);
      return values.map((_, column) => start + column);
    });
  });
  floats.set(input, network.inputAddress() / floats.BYTES_PER_ELEMENT);
  return positions;
}

function largestDifference(first: number[], second: number[]): number {
  expect(first).toHaveLength(second.length);
  return Math.max(...first.map((value, index) => Math.abs(value - second[index])));
}

describe.each(CASES)('with $activation before a $ending ending', (each) => {
  function measure(): { loss: number; gradients: number[]; differences: number[] } {
    const floats = new Float32Array(network.memory.buffer);
    const positions = load(each, floats);
    const lossNow = (): number => {
      network.forward();
      return network.loss(each.truth, each.ending === 'squared');
    };
    const differences = positions.map((position) => {
      const weight = floats[position];
      const [above, below] = [NUDGE, -NUDGE].map((nudge) => {
        floats[position] = weight + nudge;
        return lossNow();
      });
      floats[position] = weight;
      return (above - below) / (2 * NUDGE);
    });
    const loss = lossNow();
    network.descend();
    const before = each.weights.flat(2);
    return {
      loss,
      differences,
      gradients: positions.map((position, index) => before[index] - floats[position]),
    };
  }

  test("the step that the firmware takes is its loss's gradient by finite differences", () => {
    const { gradients, differences } = measure();
    expect(Math.max(...gradients.map(Math.abs))).toBeGreaterThan(0.05);
    expect(largestDifference(gradients, differences)).toBeLessThan(1e-4);
  });

  test("loss and gradient are those of PyTorch's autograd", () => {
    const { loss, gradients } = measure();
    expect(largestDifference([loss, ...gradients], [each.loss, ...each.gradients])).toBeLessThan(1e-6);
  });
});
