/** Builds the inner loops of calibration, of compression and of the `model` target's fabric. */
import asc from 'assemblyscript/asc';
import { HOST_KERNELS_FILE } from '../../host/base/kernels/load.js';
import { packagePath } from '../../host/base/package-root.js';

const { error, stderr } = await asc.main([
  'host/base/kernels/assembly/index.ts',
  ...['--baseDir', packagePath(), '--outFile', `build/${HOST_KERNELS_FILE}`],
  ...['--runtime', 'stub', '--importMemory', '-O3'],
]);
if (error) {
  console.error(stderr.toString());
  process.exitCode = 1;
}
