import { readFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { packagePath } from '../../../host/base/package-root.js';
import type { Results } from './figures.js';
import { writeHeadline } from './headline.js';
import { writePage } from './page.js';

/** The first table under the README's heading. */
const README_TABLE = /(?<=^## Speed\n[^#|]*)(\|.*\n)+/m;

async function formatted(path: string, text: string): Promise<[string, string]> {
  return [path, await format(text, { ...(await resolveConfig(path)), filepath: path })];
}

/** The path and the whole text of each Markdown file that shows these results. */
export async function documentsOf(results: Results): Promise<[string, string][]> {
  const readmePath = packagePath('README.md');
  const readme = readFileSync(readmePath, 'utf8');
  if (!README_TABLE.test(readme)) throw new Error('README.md has no table under "## Speed".');
  return [
    await formatted(packagePath('docs', 'performance.md'), writePage(results)),
    await formatted(readmePath, readme.replace(README_TABLE, `${writeHeadline(results)}\n`)),
  ];
}
