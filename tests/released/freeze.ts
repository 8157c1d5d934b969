/** Fills in a release's lists of facts from a built checkout of it. See docs/compatibility.md. */
import { join, resolve } from 'node:path';
import { readFacts, writeFacts } from './facts.js';
import { GUARD_FOLDER, Installation } from './installation.js';
import { SURFACES } from './surfaces.js';

const [checkout, release] = process.argv.slice(2);
if (!release) throw new Error('Usage: tsx tests/released/freeze.ts BUILT_CHECKOUT VERSION');

const installation = new Installation(resolve(checkout), release);
try {
  for (const [file, observe] of Object.entries(SURFACES)) {
    const path = join(GUARD_FOLDER, release, file);
    writeFacts(path, await observe(installation, readFacts(path)));
  }
} finally {
  installation.folder.remove();
}
