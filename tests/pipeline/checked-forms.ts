import { readFileSync } from 'node:fs';
import { packagePath } from '../../host/base/package-root.js';

/** The first column of the table in docs/pipeline.md that has this title. A word in capitals stands for any value. */
export function checkedForms(title: string): RegExp[] {
  const page = readFileSync(packagePath('docs', 'pipeline.md'), 'utf8');
  const table = page.split('\n\n').find((block) => block.startsWith(`| ${title} `))!;
  const cells = table.split('\n').map((row) => row.split('|')[1]);
  return cells
    .flatMap((cell) => [...cell.matchAll(/`(.*?)`/g)])
    .map(([, form]) => new RegExp(`^${form.replace(/[+.]/g, '\\$&').replace(/\b(NAME|N)\b/g, '\\S+')}$`));
}
