import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';
import { CHIPS, linesOf } from '../../scripts/bench/performance/chips.js';
import { documentsOf } from '../../scripts/bench/performance/documents.js';
import { resultsOf } from '../../scripts/bench/performance/figures.js';
import { writeHeadline } from '../../scripts/bench/performance/headline.js';
import { keyOf, readMeasurements } from '../../scripts/bench/performance/measurements.js';
import { readSyntheses } from '../../scripts/bench/performance/syntheses.js';

test('the performance page, and the tables of the README, resources.md and beyond-dsp.md, are what `npm run bench:table` writes', async () => {
  const documents = await documentsOf(resultsOf(readMeasurements()), readSyntheses());
  expect(documents).toHaveLength(4);
  for (const [path, text] of documents) expect(readFileSync(path, 'utf8')).toBe(text);
});

test("the README's section on speed has no figure that the performance page lacks", () => {
  const figuresIn = (text) => text.match(/\d+([.,]\d+)*x?( (ms|MHz|images\/s))?/g);
  const [, section] = /^## Speed\n([^]*?)^## /m.exec(readFileSync(packagePath('README.md'), 'utf8'));
  const onThePage = figuresIn(readFileSync(packagePath('docs', 'performance.md'), 'utf8'));
  expect(figuresIn(section).filter((figure) => !onThePage.includes(figure))).toEqual([]);
});

test('a figure is the counted one, or is marked as predicted, or is said to be missing', () => {
  const [{ fastest }] = linesOf(CHIPS[0]);
  const run = (imagesPerSecond) => ({ cycles: 1, ddrBytes: 1, totalMs: 1, imagesPerSecond });
  const predicted = { macs: 1, leastDdrBytes: 1, cpuMs: 0, predicted: run(111) };
  const firstFigure = (measurement) =>
    writeHeadline(resultsOf({ [keyOf(fastest)]: measurement }))
      .split('\n')[2]
      .split(' | ')[1];

  expect(firstFigure({ ...predicted, counted: run(222) })).toBe('**222** (190)');
  expect(firstFigure(predicted)).toBe('**111†** (190)');
  expect(firstFigure(undefined)).toBe('not measured');
});

test('the limit is the slower of the multipliers and of one read of the weights', () => {
  const row = { network: 'vgg16', engine: 'e4096', batch: 2 };
  const predicted = { cycles: 1, ddrBytes: 1, totalMs: 1, imagesPerSecond: 1 };
  const limit = (macs, leastDdrBytes) =>
    resultsOf({ [keyOf(row)]: { macs, leastDdrBytes, cpuMs: 0, predicted } })(row).limitImagesPerSecond;
  // At 250 MHz and 9.6 GB/s, each of these takes 1 ms.
  const [macs, bytes] = [4096 * 250_000, 9.6e6];
  expect(limit(4 * macs, bytes)).toBeCloseTo(500);
  expect(limit(macs, 2 * bytes)).toBeCloseTo(1000);
});
