/** Installs the npm packages if they are missing or out of date. Plain JavaScript, as it runs before tsx is there. */
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import process from 'node:process';

function modified(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

// npm writes this copy of the lock file at the end of a complete install.
if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  process.stderr.write('Installing the npm packages.\n');
  // The caller builds next, which makes the prepare script needless here.
  const command = 'npm install --include=dev --ignore-scripts --no-save --no-audit --no-fund';
  process.exitCode = spawnSync(command, { shell: true, stdio: 'inherit' }).status ?? 1;
}
