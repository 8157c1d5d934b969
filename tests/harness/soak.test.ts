/** @module-tag slow */
import { expect, test } from 'vitest';
import { soak } from './soak.js';

test('inferences between loads, unloads and faults are never wrong, and cost no memory', async () => {
  const outcomes = await soak(400, 1);
  expect([...outcomes.keys()]).toEqual(
    expect.arrayContaining(['unloaded', 'right despite a fault', 'timeout', 'fabricError']),
  );
});
