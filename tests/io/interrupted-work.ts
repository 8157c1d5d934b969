/** Starts some work for leftovers.test.ts to cut short: `interrupted-work.ts build|simulate|write ARGUMENT`. */
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { writeFilesAtomically } from '../../host/base/atomic-write.js';
import { inBuildFolder } from '../../host/base/clean-up.js';
import { runTool } from '../../host/base/run-tool.js';
import { anonymousFile } from '../../host/harness/anonymous-file.js';
import { Simulator } from '../../host/harness/fabric/rtl/simulator.js';

const [work, argument] = process.argv.slice(2);
const announce = (): void => void fs.writeSync(1, 'started\n');

if (work === 'build') {
  // Like make, the tool starts a program of its own.
  const script = 'touch half-made; sleep 600 & echo started; wait';
  await inBuildFolder((cwd) => runTool('sh', ['-c', script], { cwd, onOutput: announce }));
} else if (work === 'simulate') {
  const memoryBytes = 4096;
  const simulator = new Simulator(
    argument,
    [0, memoryBytes, 16, 50, 0, '0123', 16],
    anonymousFile(memoryBytes),
  );
  simulator.request('r', 0);
  announce();
  simulator.request('a', 2 ** 32 - 1);
} else {
  // The signal comes when both files have been staged.
  fs.renameSync = () => {
    announce();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  };
  syncBuiltinESMExports();
  writeFilesAtomically(
    ['first', 'second'].map((name) => ({ path: `${argument}/${name}`, bytes: new Uint8Array(100) })),
  );
}
