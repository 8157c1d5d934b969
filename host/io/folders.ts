import { readdirSync, realpathSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { withFile } from '../base/files.js';
import { IMAGE_EXTENSIONS } from './image.js';

export interface FolderListing {
  /** Paths, sorted by name within each folder. */
  images: string[];
  others: string[];
}

/** Hidden entries are left out: macOS puts a "._name.png" that is no image beside each file it copies. */
function entriesOf(folder: string): string[] {
  const names = withFile('read', folder, () => readdirSync(folder));
  return names.filter((name) => !name.startsWith('.') && name !== '__MACOSX').sort();
}

function isFolder(path: string): boolean {
  return withFile('read', path, () => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false);
}

export function subfolderNames(folder: string): string[] {
  return entriesOf(folder).filter((name) => isFolder(join(folder, name)));
}

/** The files in a folder and in all folders below it. */
export function listFolder(root: string): FolderListing {
  const listing: FolderListing = { images: [], others: [] };
  const visited = new Set<string>();

  function visit(folder: string): void {
    // A symbolic link may lead back to a folder above it.
    const identity = realpathSync(folder);
    if (visited.has(identity)) return;
    visited.add(identity);
    for (const name of entriesOf(folder)) {
      const path = join(folder, name);
      if (isFolder(path)) visit(path);
      else if (IMAGE_EXTENSIONS.includes(extname(name).slice(1).toLowerCase())) listing.images.push(path);
      else listing.others.push(path);
    }
  }

  visit(root);
  return listing;
}
