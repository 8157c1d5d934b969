import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';
import { documentsOf } from '../../scripts/bench/performance/documents.js';
import { resultsOf, speedAgainstDpu } from '../../scripts/bench/performance/figures.js';
import { keyOf, readMeasurements } from '../../scripts/bench/performance/measurements.js';
import { DPU_ROWS, WHOLE_CHIP_ROWS } from '../../scripts/bench/performance/rows.js';

test("the performance page and the README's table are what `npm run bench:table -- --reuse` writes", async () => {
  const documents = await documentsOf(resultsOf(readMeasurements()));
  expect(documents).toHaveLength(2);
  for (const [path, text] of documents) expect(readFileSync(path, 'utf8')).toBe(text);
});

test("the README's section on speed has no figure that the performance page lacks", () => {
  const figuresIn = (text) => text.match(/\d+([.,]\d+)*x?( (ms|MHz|images\/s))?/g);
  const [, section] = /^## Speed\n([^]*?)^## /m.exec(readFileSync(packagePath('README.md'), 'utf8'));
  const onThePage = figuresIn(readFileSync(packagePath('docs', 'performance.md'), 'utf8'));
  expect(figuresIn(section).filter((figure) => !onThePage.includes(figure))).toEqual([]);
});

test("our side of a comparison with the DPU has the CPU's time in it, and counted cycles", () => {
  // 1 ms on the fabric at the board's 250 MHz, and 1 ms on the CPU.
  const predicted = { macs: 1, fcMacs: 0, cpuMs: 1, predictedCycles: 1, predictedDdrBytes: 1 };
  const counted = { ...predicted, counted: { cycles: 250_000, ddrBytes: 1 } };
  const speed = (row, measurement) => speedAgainstDpu(row, resultsOf({ [keyOf(row)]: measurement }));

  expect(speed({ ...DPU_ROWS[0], dpuMs: 3 }, counted)).toBe(1.5);
  expect(speed({ ...WHOLE_CHIP_ROWS[0], dpuImagesPerSecond: 1000 }, counted)).toBe(0.5);
  expect(() => speed({ ...DPU_ROWS[0], predicted: false }, predicted)).toThrow('has not been measured');
});
