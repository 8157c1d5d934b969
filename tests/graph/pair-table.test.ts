import { expect, test } from 'vitest';
import { PAIR_TABLE } from '../../host/graph/operators/pair-table.js';

const tensor = (length, scale = 1) => ({ name: 't', shape: [1, length], scale, zeroPoint: 0 });
const clamp = (value) => Math.max(-128, Math.min(127, value));

/** first - second */
const table = Int8Array.from({ length: 256 * 256 }, (_, entry) => clamp((entry % 256) - (entry >> 8)));
const node = { op: 'pairTable', name: 'n', inputs: [0, 1], output: 2, table };
const ends = { inputs: [tensor(4), tensor(2)], output: tensor(4) };

function run(pairTable, ...inputs) {
  const output = new Int8Array(4);
  PAIR_TABLE.run(pairTable, inputs, output, ends);
  return [...output];
}

test('a short operand repeats, and a constant takes the place of the second', () => {
  expect(run(node, [10, 20, -128, 127], [1, -2])).toEqual([9, 22, -128, 127]);
  expect(run({ ...node, constant: Int8Array.of(5) }, [1, 2])).toEqual([-4, -3, -4, -3]);
});

test('a table has a row for every second value that can come', () => {
  const short = { ...node, table: table.subarray(0, 512) };
  expect(() => PAIR_TABLE.check(short, ends)).toThrow('its table has 512 entries');
  expect(() => PAIR_TABLE.check({ ...short, constant: Int8Array.of(-126) }, ends)).toThrow('512 entries');
  expect(() => PAIR_TABLE.check({ ...short, constant: Int8Array.of(-127) }, ends)).not.toThrow();
  expect(() => PAIR_TABLE.check({ ...node, constant: new Int8Array(3) }, ends)).toThrow('3 values');
});

test('with other scales it computes the same real values', () => {
  const after = { inputs: [tensor(4, 2), tensor(2, 4)], output: tensor(4, 2) };
  const changed = PAIR_TABLE.withScales(node, { before: ends, after });
  expect(run(changed, [10, 20, 30, -40], [1, -2])).toEqual([8, 24, 28, -36]);
});
