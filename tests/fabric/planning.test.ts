import { describe, expect, it } from 'vitest';
import { axis } from '../../host/backend/engine/layer.js';
import { addTables } from '../../host/backend/engine/lower/tables.js';
import { fabricRefusal } from '../../host/backend/engine/rules.js';
import { wordsTouched } from '../../host/backend/engine/schedule/box.js';
import { rasterLead } from '../../host/backend/engine/schedule/overlap.js';
import { Random } from '../../host/base/random.js';
import { length, range } from '../../host/base/range.js';
import { endsOf } from '../../host/graph/graph.js';
import { addValues } from '../../host/graph/operators/add.js';
import { addRescales } from '../../host/graph/rescale.js';
import { TABLE_FRACTION_BITS } from '../../hw-design/interface/engines.js';
import { platformOf } from '../compiler/graphs.js';

describe('bus words', () => {
  /** The bytes that cross the bus for each 5 x 5 tile of an image of 15 x 10. */
  function tileBytes(elementBytes, wordBytes) {
    return [0, 1, 2, 3, 4, 5].map((tile) => {
      const starts = [0, 1, 2, 3, 4].map(
        (row) => ((Math.floor(tile / 3) * 5 + row) * 15 + (tile % 3) * 5) * elementBytes,
      );
      const words = starts.map((start) =>
        length(wordsTouched(range(start, start + 5 * elementBytes), wordBytes)),
      );
      return wordBytes * words.reduce((sum, count) => sum + count);
    });
  }

  it('give the published table for tiles on a 64-bit bus', () => {
    expect(tileBytes(1, 8)).toEqual([72, 56, 56, 48, 72, 56]);
  });

  it('give the totals for wider elements and a wider bus', () => {
    const totals = [8, 16].map((wordBytes) =>
      [1, 2, 4].map((bytes) => tileBytes(bytes, wordBytes).reduce((sum, tile) => sum + tile)),
    );
    expect(totals).toEqual([
      [360, 480, 720],
      [608, 720, 960],
    ]);
  });
});

describe('the lead of an output over its input', () => {
  it.each([
    { kernel: 3, stride: 1, outputs: 4, lead: 40 },
    { kernel: 3, stride: 1, outputs: 8, lead: 296 },
    { kernel: 3, stride: 2, outputs: 8, lead: 12 },
    { kernel: 1, stride: 1, outputs: 4, lead: 4 },
  ])(
    'is $lead for 8 x 8 x 4 under a kernel of $kernel, stride $stride, $outputs outputs',
    ({ kernel, stride, outputs, lead }) => {
      const along = axis(8 / stride, { kernel, stride, start: -(kernel - 1) / 2 });
      expect(
        rasterLead({
          y: along,
          x: along,
          inputHeight: 8,
          inputWidth: 8,
          inputWords: 4,
          outputWords: outputs,
        }),
      ).toBe(lead);
    },
  );
});

describe('the tables of an add', () => {
  function addOf(scales, random) {
    const tensors = scales.map((scale) => ({
      name: 't',
      shape: [1, 16],
      scale: Math.fround(scale),
      zeroPoint: random.integer(-128, 127),
    }));
    const node = {
      op: 'add',
      name: 'add',
      inputs: [0, 1],
      output: 2,
      ...addRescales(...tensors),
      clamp: { min: -128, max: 127 },
    };
    return [{ tensors, nodes: [node] }, node];
  }

  it('give the exact result for every pair of operands, exact ties included', () => {
    const random = new Random(3);
    const scale = () => 0.02 + 0.1 * random.fraction();
    const cases = [
      [1, 1, 2],
      [0.5, 0.25, 1],
      [0.1, 0.3, 0.2],
      ...Array.from({ length: 40 }, () => [scale(), scale(), scale()]),
    ];
    for (const scales of cases) {
      const [graph, node] = addOf(scales, random);
      const { first, second } = addTables(graph, node);
      let wrong = 0;
      for (let a = -128; a < 128; a++) {
        for (let b = -128; b < 128; b++) {
          const sum = Math.floor((first[a + 128] + second[b + 128]) / 2 ** TABLE_FRACTION_BITS);
          if (Math.min(Math.max(sum, -128), 127) !== addValues(node, endsOf(graph, node), a, b)) wrong++;
        }
      }
      expect(wrong, `scales ${scales}`).toBe(0);
    }
  });

  it('are refused where an entry would not fit', () => {
    expect(fabricRefusal(...addOf([1, 1, 0.001], new Random(1)), platformOf('e256'))).toMatch(/tables/);
  });
});
