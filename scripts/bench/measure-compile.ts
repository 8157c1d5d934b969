/** Compiles one model with --fc pl and prints what that took. Usage: measure-compile.ts MODEL CALIBRATION */
import { compileModel } from '../../host/api/compile.js';

const [path, calibration] = process.argv.slice(2);
const { report } = await compileModel(path, { calibrate: [calibration], fc: 'pl' });
const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
const onCpu = report.layers.filter((layer) => layer.where === 'cpu' && layer.op !== 'reshape');
console.log(
  `compiled in ${process.uptime().toFixed(1)} s (${((userCPUTime + systemCPUTime) / 1e6).toFixed(1)} s of CPU) ` +
    `and ${((maxRSS * 1024) / 1e9).toFixed(2)} GB; ${onCpu.length} of ${report.layers.length} layers on the CPU`,
);
