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
const EXPECTED = [Int8Array.of(1, 2), Int8Array.of(3, 4)];

it('finds nothing in equal outputs', () => {
  expect(findMismatch(PORTS, EXPECTED, structuredClone(EXPECTED))).toBeUndefined();
});

it('names the first element that differs, in any output', () => {
  const actual = [Int8Array.of(1, 2), Int8Array.of(3, 5)];
  expect(findMismatch(PORTS, EXPECTED, actual)).toEqual({
    output: 'scores',
    element: 1,
    expected: 4,
    actual: 5,
  });
});
