import { describe, expect } from 'vitest';
import { choosePreprocessing } from '../../host/frontend/import/preprocessing.js';
import { readNetwork } from '../../host/frontend/import/read-network.js';
import { runFloat } from '../../host/frontend/quantise/float-interpreter.js';
import { sampleSource } from '../../host/frontend/quantise/samples.js';
import { simplify } from '../../host/frontend/simplify/simplify.js';
import { expectedName, PUBLISHED } from '../support/published.js';
import { sharedData, sharedExpected, sharedModel, sharedTest } from '../support/shared.js';
import { largestDifference } from './float-run.js';

const SAMPLES = 3;

describe.each(PUBLISHED.filter((model) => model.calibration))('$file', (model) => {
  // The stored outputs of the float16 model are float16 themselves.
  const tolerance = model.file.includes('fp16') ? 5e-3 : 1e-4;

  sharedTest(`agrees in float with its own runtime to ${tolerance}`, () => {
    const network = simplify(readNetwork(sharedModel(model.file)));
    const samples = sharedData<Uint8Array>(model.data).rows;
    const source = sampleSource(network, choosePreprocessing(network, model.options ?? {}), [
      { kind: 'pixels', samples },
    ]);
    for (let sample = 0; sample < SAMPLES; sample++) {
      runFloat(network, source.inputs(sample)).forEach((found, output) => {
        const expected = sharedExpected(expectedName(model, output)).rows[sample];
        expect(largestDifference(found, expected)).toBeLessThan(tolerance);
      });
    }
  });
});
