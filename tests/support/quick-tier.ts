/**
 * Loaded before each file of `npm run test:quick`, which needs only Node. A test that starts another program
 * is skipped there, so a table of cases keeps its rows for `model` and leaves those for `rtl` to `npm test`.
 */
import childProcess from 'node:child_process';
import { syncBuiltinESMExports } from 'node:module';
import { beforeEach, type TestContext } from 'vitest';

const LAUNCHERS = ['exec', 'execFile', 'execFileSync', 'execSync', 'fork', 'spawn', 'spawnSync'];

let runningTest: TestContext | undefined;

function refuseToStart(program: string): never {
  runningTest?.skip(`starts ${program}`);
  throw new Error(
    `This file starts ${program} outside a test. Put "@module-tag tools" in its first comment.`,
  );
}

for (const launcher of LAUNCHERS) Object.assign(childProcess, { [launcher]: refuseToStart });
syncBuiltinESMExports();

beforeEach((context) => {
  runningTest = context;
  return () => (runningTest = undefined);
});
