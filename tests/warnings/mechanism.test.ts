import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { ZynapseError } from '../../host/base/errors.js';
import { packagePath } from '../../host/base/package-root.js';
import { warn, WARNING_CODES } from '../../host/base/warnings.js';

const raised = { code: 'unfaithful-output', message: 'Output "y" is poor.' } as const;

test('a warning goes to its own listener, or else to that of notices', () => {
  const [notice, warning] = [vi.fn(), vi.fn()];
  warn({ notice, warning }, raised.code, raised.message);
  expect(warning.mock.calls).toEqual([[raised]]);
  expect(notice).not.toHaveBeenCalled();

  warn({ notice }, raised.code, raised.message);
  expect(notice.mock.calls).toEqual([[raised.message]]);
});

test('strict throws the warning', () => {
  const raise = () => warn({ strict: true }, raised.code, raised.message);
  expect(raise).toThrow(ZynapseError);
  expect(raise).toThrow(expect.objectContaining({ cause: raised }));
});

test('docs/warnings.md has a section for each code, and no other', () => {
  const page = readFileSync(packagePath('docs', 'warnings.md'), 'utf8');
  const documented = [...page.matchAll(/^### `(.*)`$/gm)].map(([, code]) => code);
  expect(documented.toSorted()).toEqual(WARNING_CODES.toSorted());
});
