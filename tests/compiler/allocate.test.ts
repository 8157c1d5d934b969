import { expect, test } from 'vitest';
import { placeBlocks, type BlockLife } from '../../host/backend/program/arena.js';
import { Random } from '../../host/base/random.js';

test('a chain of equal tensors needs room for two', () => {
  const lives = Array.from({ length: 10 }, (_, step) => ({
    block: { bytes: 100 },
    first: step,
    last: step + 1,
  }));
  expect(placeBlocks(lives).bytes).toBe(256);
});

test('blocks that live at the same time share no cache line', () => {
  for (let seed = 0; seed < 50; seed++) {
    const random = new Random(seed);
    const lives = Array.from({ length: 25 }, (): BlockLife => {
      const first = random.integer(0, 20);
      return { block: { bytes: random.integer(1, 500) }, first, last: first + random.integer(0, 5) };
    });
    const arena = placeBlocks(lives);
    for (let step = 0; step <= 25; step++) {
      const live = lives.filter(({ first, last }) => first <= step && step <= last);
      const spans = live.map(({ block }) => ({ start: arena.offsets.get(block)!, bytes: block.bytes }));
      let end = 0;
      for (const { start, bytes } of spans.sort((a, b) => a.start - b.start)) {
        expect(start % 64).toBe(0);
        expect(start).toBeGreaterThanOrEqual(end);
        end = start + bytes;
      }
      expect(end).toBeLessThanOrEqual(arena.bytes);
    }
  }
});
