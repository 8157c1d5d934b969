import { expect, test } from 'vitest';
import { Random } from '../../host/base/random.js';
import { divideTiesAway, rescaleTiesAway, rescaleTiesUp } from '../../host/graph/reference/rounding.js';

const HALF = 2 ** 30;

/** The rules as they are written, in integers of any size. */
function exactRescale(value: number, multiplier: number, shift: number, ties: 'up' | 'away'): number {
  const shifted = BigInt(value) << BigInt(Math.max(0, -shift));
  const product = (shifted * BigInt(multiplier) + (1n << 30n)) >> 31n;
  if (shift <= 0) return Number(product);
  const nudge = (1n << BigInt(shift - 1)) - (ties === 'away' && product < 0n ? 1n : 0n);
  return Number((product + nudge) >> BigInt(shift));
}

test('both rescales agree with BigInt arithmetic at every shift', () => {
  const random = new Random(1);
  const mismatches: number[][] = [];
  for (let shift = -30; shift <= 31; shift++) {
    for (let trial = 0; trial < 1000; trial++) {
      const value = random.pick([random.uint32() >> random.integer(0, 31), -(2 ** 31), 2 ** 31 - 1]);
      const multiplier = random.pick([random.uint32() >>> 1, HALF, 2 ** 31 - 1, 0]);
      const agrees =
        rescaleTiesUp(value, multiplier, shift) === exactRescale(value, multiplier, shift, 'up') &&
        rescaleTiesAway(value, multiplier, shift) === exactRescale(value, multiplier, shift, 'away');
      if (!agrees) mismatches.push([value, multiplier, shift]);
    }
  }
  expect(mismatches).toEqual([]);
});

test('the two rescales differ in a negative second tie', () => {
  expect([rescaleTiesUp(-6, HALF, 1), rescaleTiesAway(-6, HALF, 1)]).toEqual([-1, -2]);
  expect([rescaleTiesUp(6, HALF, 1), rescaleTiesAway(6, HALF, 1)]).toEqual([2, 2]);
});

test('division rounds halves away from zero', () => {
  expect([-6, -5, -1, 1, 5, 6].map((value) => divideTiesAway(value, 4))).toEqual([-2, -1, 0, 0, 1, 2]);
});
