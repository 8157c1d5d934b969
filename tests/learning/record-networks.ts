/** Writes network-gradients.json with PyTorch: `npx tsx tests/learning/record-networks.ts`. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { packagePath } from '../../host/base/package-root.js';
import { CLASSES, NETWORKS } from './networks.js';

const networks = Object.entries(NETWORKS).map(([name, build]) => {
  const { spec, samples } = build();
  return { name, ...spec, samples, truth: samples.map((_, sample) => sample % CLASSES) };
});
writeFileSync(
  packagePath('tests/learning/network-gradients.json'),
  execFileSync('/usr/bin/python3', [packagePath('tests/learning/network-gradients.py')], {
    input: JSON.stringify(networks),
  }),
);
