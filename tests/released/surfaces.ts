import { observeFlags, observeJson } from './command-line.js';
import { observeConsole } from './console.js';
import type { Facts } from './facts.js';
import type { Installation } from './installation.js';
import { observeLibrary } from './library.js';

/** Each list of facts in a release's folder, and how it is observed. */
export const SURFACES: Record<string, (installation: Installation, frozen: Facts) => Promise<Facts>> = {
  'flags.txt': observeFlags,
  'json.txt': observeJson,
  'json-with-tools.txt': observeJson,
  'console.txt': observeConsole,
  'library.txt': observeLibrary,
};
