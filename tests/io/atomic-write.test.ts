import { lstatSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { expect, it } from 'vitest';
import { writeFilesAtomically } from '../../host/base/atomic-write.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();
const bytes = Buffer.from('new');

it('makes missing folders and leaves only the finished file', () => {
  writeFilesAtomically([{ path: scratch.path('a/b/out'), bytes }]);
  expect(readdirSync(scratch.path('a/b'))).toEqual(['out']);
  expect(readFileSync(scratch.path('a/b/out'))).toEqual(bytes);
});

it('changes no file when one of them cannot be written', () => {
  const first = scratch.write('set/first', 'old');
  scratch.write('set/second/inner', '');
  const files = [first, scratch.path('set/second')].map((path) => ({ path, bytes }));
  expect(() => writeFilesAtomically(files)).toThrow(/Cannot write .*second/);
  expect(readFileSync(first, 'utf8')).toBe('old');
  expect(readdirSync(scratch.path('set'))).toEqual(['first', 'second']);
});

it('writes through a symbolic link', () => {
  const target = scratch.write('target', 'old');
  symlinkSync(target, scratch.path('link'));
  writeFilesAtomically([{ path: scratch.path('link'), bytes }]);
  expect(lstatSync(scratch.path('link')).isSymbolicLink()).toBe(true);
  expect(readFileSync(target)).toEqual(bytes);
});
