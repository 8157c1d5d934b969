import { expect, test } from 'vitest';
import { inBuildFolder } from '../../host/base/clean-up.js';
import { dropUnusedStrings, SEGMENT, SEGMENT_LOAD, staticData } from '../../host/deploy/arm/pack-data.js';
import { readFirmwareWasm } from '../../host/deploy/arm/wasm.js';
import { applyPatches, translate } from '../../host/deploy/arm/wasm2c.js';

test("a patch that matches nothing in wasm2c's C is an error", () => {
  expect(applyPatches('a a', [[/a/g, 'b']])).toBe('b b');
  expect(() => applyPatches('a a', [[/c/g, 'b']])).toThrow('nothing that matches /c/g');
});

test('strings stay while the code or a table points at them, and go when nothing does', async () => {
  const { source } = await inBuildFolder((cwd) => translate(readFirmwareWasm(), 'firmware', cwd));
  const survivors = (code: string): boolean[] => {
    const data = staticData(source);
    dropUnusedStrings(data, code);
    return ['the accelerator stopped in ', 'boardResetNeeded'].map((text) => data.includes(text, 'utf16le'));
  };
  expect(survivors(source.replace(SEGMENT, '').replace(SEGMENT_LOAD, ''))).toEqual([true, true]);
  expect(survivors('')).toEqual([false, true]);
});
