import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';
import { generatedFiles } from '../../hw-design/interface/generate/outputs.js';

test.each(Object.entries(generatedFiles()))('%s matches the interface description', (path, text) => {
  expect(readFileSync(packagePath(path), 'utf8'), 'run `npm run generate`').toBe(text);
});
