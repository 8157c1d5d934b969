import { readdirSync, readFileSync } from 'node:fs';
import { packagePath } from '../../host/base/package-root.js';

const FOLDER = packagePath('tests', 'package', 'fixtures');

export const FIXTURE_NAMES = readdirSync(FOLDER)
  .filter((file) => file.endsWith('.zyn'))
  .map((file) => file.slice(0, -'.zyn'.length))
  .sort();

export function fixturePath(name: string, ending: string): string {
  return `${FOLDER}/${name}${ending}`;
}

export function fixture(name: string, ending: string): Buffer {
  return readFileSync(fixturePath(name, ending));
}
