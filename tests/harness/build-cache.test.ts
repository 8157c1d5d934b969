import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync } from 'node:fs';
import { basename, delimiter } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { simulatorFor } from '../../host/harness/fabric/rtl/build.js';
import { platformOf } from '../compiler/graphs.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();

/** Stand-ins, since two real builds take most of a minute. Neither build ends before both have begun. */
const TOOLS = {
  verilator: `[ "$1" = --version ] && exec echo "$VERILATOR_RELEASE"
mkdir objects && touch "$MEETING/$$"`,
  make: `until [ "$(ls "$MEETING" | wc -l)" -ge 3 ]; do sleep 0.05; done
printf '#!/bin/sh\\necho whole\\n' > simulator`,
};

test('two builds of one simulator at once leave one whole file, which later runs of that Verilator reuse', async () => {
  for (const [name, script] of Object.entries(TOOLS)) {
    chmodSync(scratch.write(`tools/${name}`, `#!/bin/sh\n${script}\n`), 0o755);
  }
  scratch.write('meeting/place', '');
  vi.stubEnv('PATH', scratch.path('tools') + delimiter + process.env.PATH);
  vi.stubEnv('MEETING', scratch.path('meeting'));
  vi.stubEnv('ZYNAPSE_CACHE', scratch.path('cache'));
  onTestFinished(() => void vi.unstubAllEnvs());

  const [first, second] = await Promise.all([simulatorFor(platformOf()), simulatorFor(platformOf())]);
  expect(second).toBe(first);
  expect(readdirSync(scratch.path('cache/rtl'))).toEqual([basename(first)]);
  expect(execFileSync(first, { encoding: 'utf8' })).toBe('whole\n');

  expect(await simulatorFor(platformOf())).toBe(first);
  expect(readdirSync(scratch.path('meeting'))).toHaveLength(3);

  // A process asks for the version once, so a fresh copy of the module stands for a later run.
  vi.stubEnv('VERILATOR_RELEASE', 'Verilator 5.999');
  vi.resetModules();
  const later = await import('../../host/harness/fabric/rtl/build.js');
  expect(await later.simulatorFor(platformOf())).not.toBe(first);
});
