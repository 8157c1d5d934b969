/** Packages that earlier releases wrote. They are never made again: if one fails, the product is wrong. */
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { compileModel } from '../../host/api/compile.js';
import { bytesOfValues, portBytes } from '../../host/harness/ports.js';
import { openTarget } from '../../host/harness/target.js';
import type { Package } from '../../host/package/index.js';
import { bytesOf, decodeRecord } from '../../host/package/records.js';
import { FORMAT_VERSION } from '../../hw-design/interface/package.js';
import { fixture, FIXTURE_NAMES, fixturePath } from './fixtures.js';

async function expectOutputsOf(name: string, pkg: Package, on = 'model'): Promise<void> {
  const values = new Int8Array(fixture(name, '.in'));
  let start = 0;
  const inputs = portBytes(pkg, 'inputs').map((bytes) => values.slice(start, (start += bytes)));
  const target = await openTarget(pkg.bytes, { on });
  try {
    const outputs = Buffer.concat((await target.run(inputs)).outputs.map(bytesOfValues));
    expect(outputs.equals(gunzipSync(fixture(name, '.out.gz')))).toBe(true);
  } finally {
    await target.close();
  }
}

describe.each(FIXTURE_NAMES)('%s', (name) => {
  const path = fixturePath(name, '.zyn');

  test('runs as it is while its versions are current, and otherwise after retargeting', async () => {
    await expectOutputsOf(name, await compileModel(path));
  });

  test('runs after retargeting to another engine', async () => {
    const retargeted = await compileModel(path, { board: 'zcu102', engine: 'e512', fc: 'pl' });
    expect(retargeted.platform.engine.name).toBe('e512');
    await expectOutputsOf(name, retargeted);
  });
});

test('a chain of descriptor version 1 runs unchanged on the RTL', async () => {
  const name = 'format1-three-passes';
  const pkg = await compileModel(fixturePath(name, '.zyn'));
  expect(pkg.descriptorVersion).toBe(1);
  await expectOutputsOf(name, pkg, 'rtl');
});

test('the fixtures of the present format hold every form of stored weights', () => {
  const nodes = FIXTURE_NAMES.map((name) => fixture(name, '.zyn'))
    .filter((file) => decodeRecord('header', file).formatVersion === FORMAT_VERSION)
    .map((file) => new TextDecoder().decode(bytesOf(file, decodeRecord('header', file).nodes)))
    .join('');
  const forms = ['planes', 'rows', 'depthwise', 'pairs'].map((form) => `"form":"${form}"`);
  const passes = [1, 2, 3].map((count) => `"passes":${count}`);
  const stored = ['packed', 'gathered', 'stepsOnly', 'luts'].map((kind) => `"kind":"${kind}"`);
  const wanted = [
    ...forms,
    ...passes,
    ...stored,
    '"$weights":"rows"',
    '"rowPer":"output"',
    '"rowPer":"input"',
    '"$weights":"floats"',
    '"$array":"float32"',
  ];
  expect(wanted.filter((text) => !nodes.includes(text))).toEqual([]);
});
