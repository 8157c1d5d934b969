import { readFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { packagePath } from '../../../host/base/package-root.js';
import type { Results } from './figures.js';
import { writeHeadline } from './headline.js';
import { hybridTable } from './hybrid.js';
import { writePage } from './page.js';
import { buildTable } from './resources.js';
import type { Syntheses } from './syntheses.js';

/** The first table under a heading. */
function tableUnder(heading: string): RegExp {
  return new RegExp(`(?<=^${heading}\\n[^|]*)(\\|.*\\n)+`, 'm');
}

async function formatted(path: string, text: string): Promise<[string, string]> {
  return [path, await format(text, { ...(await resolveConfig(path)), filepath: path })];
}

export function withTable(path: string, heading: string, table: string): Promise<[string, string]> {
  const text = readFileSync(path, 'utf8');
  if (!tableUnder(heading).test(text)) throw new Error(`${path} has no table under "${heading}".`);
  return formatted(path, text.replace(tableUnder(heading), `${table}\n`));
}

/** The path and the whole text of each Markdown file that shows these results. */
export function documentsOf(results: Results, syntheses: Syntheses): Promise<[string, string][]> {
  return Promise.all([
    formatted(packagePath('docs', 'performance.md'), writePage(results, syntheses)),
    withTable(packagePath('README.md'), '## Speed', writeHeadline(results)),
    withTable(packagePath('docs', 'beyond-dsp.md'), '### VGG-16 and AlexNet', hybridTable(results)),
    withTable(packagePath('docs', 'resources.md'), '# Resources', buildTable(syntheses)),
  ]);
}
