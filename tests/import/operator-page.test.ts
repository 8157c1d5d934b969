import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';
import { operatorPage } from '../../scripts/generate/operator-page.js';

test('docs/operators.md is what `npm run generate:operators` writes', () => {
  expect(readFileSync(packagePath('docs', 'operators.md'), 'utf8')).toBe(operatorPage());
});
