/** The written files of hw-design/hls/, under the paths that they have in a pipeline's folder too. */
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { packagePath } from '../../../base/package-root.js';

export type TextFile = [path: string, text: string];

/** Takes the names of files and folders. */
export function libraryFiles(...names: string[]): TextFile[] {
  return names.flatMap((name): TextFile[] => {
    const path = packagePath('hw-design', 'hls', name);
    if (statSync(path).isFile()) return [[name, readFileSync(path, 'utf8')]];
    return libraryFiles(
      ...readdirSync(path)
        .sort()
        .map((file) => `${name}/${file}`),
    );
  });
}
