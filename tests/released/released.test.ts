/**
 * Needs `npm run build`. If a test here fails, the product is wrong: frozen files are never made again.
 * @module-tag slow
 */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { afterAll, describe, expect, test } from 'vitest';
import { jsonFacts, lostFacts, readFacts } from './facts.js';
import { GUARD_FOLDER, Installation } from './installation.js';
import { SURFACES } from './surfaces.js';

const CHECKOUT = join(GUARD_FOLDER, '..', '..');
const RELEASES = readdirSync(GUARD_FOLDER).filter((name) => /^\d+\.\d+\.\d+$/.test(name));

test('an added field passes, and a removed or retyped one is named', () => {
  const factsOf = (value) => new Map([['run', jsonFacts(value)]]);
  const frozen = factsOf({ results: [{ cycles: 1 }] });
  expect(lostFacts(frozen, factsOf({ results: [{ cycles: 2, top5: 3 }] }))).toEqual([]);
  for (const result of [{}, { cycles: '1' }])
    expect(lostFacts(frozen, factsOf({ results: [result] }))).toEqual(['run > results[].cycles: number']);
});

describe.each(RELEASES)('release %s', (release) => {
  const installation = new Installation(CHECKOUT, release);
  const { folder } = installation;
  afterAll(() => folder.remove());

  for (const [file, observe] of Object.entries(SURFACES)) {
    test(`every fact of ${file} holds`, async () => {
      const frozen = readFacts(folder.path(file));
      expect([...frozen.values()].flat()).not.toEqual([]);
      expect(lostFacts(frozen, await observe(installation, frozen))).toEqual([]);
    });
  }

  test('its program compiles against the declarations, and runs', async () => {
    const tsc = join(CHECKOUT, 'node_modules/typescript/bin/tsc');
    const flags = '--strict --skipLibCheck --target es2022 --lib es2023 --module nodenext --types node';
    await installation.node([tsc, ...flags.split(' '), 'program.ts']);
    expect(await installation.node(['program.js'])).toBe('done\n');
  });

  /** The firmware loads the package as it is, and compares every output byte with the card's. */
  async function expectVerified(card: string, name: string, flags: string): Promise<void> {
    const args = ['console', '--card', card, ...flags.split(' '), '--json'];
    const { samples, ...reply } = JSON.parse(await installation.zynapse(args, `verify ${name}\n`));
    expect(samples).toBeGreaterThan(0);
    expect(reply).toMatchObject({ ok: true, exact: samples });
  }

  for (const [name, targets] of readFacts(folder.path('packages.txt'))) {
    for (const flags of targets)
      test(`${name}.zyn gives its bytes with ${flags}`, () => expectVerified('card', name, flags));
  }

  test('its card image opens', async () => {
    folder.write('card.img', brotliDecompressSync(readFileSync(folder.path('card.img.br'))));
    await expectVerified('card.img', 'letters', '--engine e4096');
  });
});
