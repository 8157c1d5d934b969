/** Installs the Debian packages that the tests need and this machine lacks. */
import { spawnSync } from 'node:child_process';
import { checkTools, type ToolCheck } from '../../host/api/doctor.js';

function lackingTools(): ToolCheck[] {
  return checkTools().filter((tool) => !tool.ok && tool.debianPackage !== undefined);
}

function aptGet(...args: string[]): void {
  const command = ['env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', ...args];
  const [program, ...rest] = process.getuid?.() === 0 ? command : ['sudo', ...command];
  spawnSync(program, rest, { stdio: 'inherit' });
}

const packages = [...new Set(lackingTools().map((tool) => tool.debianPackage!))];
if (packages.length > 0 && spawnSync('apt-get', ['--version']).status === 0) {
  console.error(
    `The tests need these Debian packages, which apt-get will now install: ${packages.join(', ')}.`,
  );
  aptGet('update');
  aptGet('install', '--yes', '--no-install-recommends', ...packages);
}

for (const { name, version, remedy } of lackingTools()) {
  console.error(
    version ? `The tests cannot use ${name} ${version}: ${remedy}.` : `The tests need ${name}: install it.`,
  );
  process.exitCode = 1;
}
