import { expect, it } from 'vitest';
import type { Port } from '../../host/graph/graph.js';
import { findMismatch } from '../../host/tools/bench/mismatch.js';

const PORTS = ['boxes', 'scores'].map((name, tensor): Port => ({
  name,
  tensor,
  elementType: 'int8',
  shape: [1, 2],
  channelsFirst: false,
}));
const MODEL = {
  outputs: PORTS,
  tensors: PORTS.map(({ name, shape }) => ({ name, shape, scale: 1, zeroPoint: 0 })),
};
const EXPECTED = [Int8Array.of(1, 2), Int8Array.of(3, 4)];

it('finds nothing in equal outputs', () => {
  expect(findMismatch(MODEL, EXPECTED, structuredClone(EXPECTED))).toBeUndefined();
});

it('names the first element that differs, in any output', () => {
  const actual = [Int8Array.of(1, 2), Int8Array.of(3, 5)];
  expect(findMismatch(MODEL, EXPECTED, actual)).toEqual({
    output: 'scores',
    element: 1,
    expected: 4,
    actual: 5,
  });
});

it('counts in values where they have several bytes, and in any sample of a batch', () => {
  const model = { outputs: [PORTS[0]], tensors: [{ ...MODEL.tensors[0], type: 'int16' as const }] };
  const [right, wrong] = [300, -300].map((value) => new Int8Array(Int16Array.of(7, value).buffer));
  const mismatch = findMismatch(model, [right, right], [right, wrong]);
  expect(mismatch).toEqual({ output: 'boxes', element: 1, expected: 300, actual: -300 });
});
