/** The links, paths and scripts that the docs and the comments name all exist. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';

const FOLDERS = [
  'assembly',
  'bitstream-scripts',
  'docs',
  'examples',
  'host',
  'hw-design',
  'scripts',
  'tests',
];

const FILES = [
  ...readdirSync(packagePath()),
  ...FOLDERS.flatMap((folder) =>
    readdirSync(packagePath(folder), { recursive: true }).map((name) => `${folder}/${name}`),
  ),
];
const PAGES = FILES.filter((file) => file.endsWith('.md'));
const SOURCES = FILES.filter(
  (file) => /\.(ts|js|sv|c|cpp|h|S|tcl|py|sh)$/.test(file) && !/^tests\/released\/\d/.test(file),
);

/** A word in capitals, the recipes' made-up operator, or a file of a user, a build or AssemblyScript. */
const PLACEHOLDER = /[A-Z]{3,}(?![A-Z]*\.md)|top-k|\b(main|index\.d|lib\/array)\.ts$/;

const read = (file) => readFileSync(packagePath(file), 'utf8');
const proseOf = (page) => read(page).replace(/^```[^]*?^```/gm, '');
const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

function commentsOf(source) {
  const pattern = /\.(tcl|py|sh)$/.test(source)
    ? /^\s*(#.*|"""[^]*?""")/gm
    : /(?:^|\s)(\/\/.*|\/\*[^]*?\*\/)/gm;
  return matches(read(source), pattern).join('\n');
}

/** As GitHub makes them. */
function anchorsOf(page) {
  return matches(proseOf(page), /^#+ (.*)/gm).map((title) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function linkedFrom(page) {
  return matches(proseOf(page), /\]\(([^)\s]+)\)/g)
    .filter((link) => !/^https?:/.test(link))
    .map((link) => {
      const [path, anchor] = link.split('#');
      return { link, anchor, file: path ? posix.join(posix.dirname(page), path) : page };
    });
}

function missingPaths(text) {
  const fromTheRoot = new RegExp(`(?<![\\w/.-])((?:${FOLDERS.join('|')})/[\\w./-]*[\\w/])`, 'g');
  // Vitest takes the start of a test file's path.
  const exists = (path) => existsSync(packagePath(path)) || FILES.includes(`${path}.test.ts`);
  const endsAPath = (name) => FILES.some((file) => `/${file}`.endsWith(`/${name}`));
  return [
    ...matches(text, fromTheRoot).filter((path) => !exists(path)),
    ...matches(text, /(?<![\w/.*-])(\w[\w./-]*\.(?:ts|sv))\b/g).filter((name) => !endsAPath(name)),
  ].filter((path) => !PLACEHOLDER.test(path));
}

const faultsIn = (files, find) => files.flatMap((file) => find(file).map((fault) => `${file}: ${fault}`));

test('a path that does not exist is found, whole or by its end', () => {
  const text = 'See `host/graph/gone/`, quantise/place.ts, engine/place.ts and tests/docs/references.';
  expect(missingPaths(text)).toEqual(['host/graph/gone/', 'quantise/place.ts']);
});

test('every link leads to a file and a heading', () => {
  const isBroken = ({ file, anchor }) =>
    !existsSync(packagePath(file)) || (anchor && !anchorsOf(file).includes(anchor));
  const broken = (page) => linkedFrom(page).flatMap((link) => (isBroken(link) ? link.link : []));
  expect(faultsIn(PAGES, broken)).toEqual([]);
});

test('every path in the docs exists', () => {
  expect(faultsIn(PAGES, (page) => missingPaths(read(page)))).toEqual([]);
});

test('every path in a comment exists', () => {
  expect(faultsIn(SOURCES, (source) => missingPaths(commentsOf(source)))).toEqual([]);
});

test('the README links to every page', () => {
  const linked = linkedFrom('README.md').map(({ file }) => file);
  expect(PAGES.filter((page) => page.startsWith('docs/') && !linked.includes(page))).toEqual([]);
});

test('development.md lists every npm script, and the docs name no other', () => {
  const scripts = Object.keys(JSON.parse(read('package.json')).scripts);
  const namedIn = (page) => matches(read(page), /\bnpm (?:run |(?=start|test))([\w:-]*\w)/g);
  const isHook = (script) => scripts.some((other) => script === `pre${other}`);
  const listed = namedIn('docs/development.md');
  expect(scripts.filter((script) => !isHook(script) && !listed.includes(script))).toEqual([]);
  expect(faultsIn(PAGES, (page) => namedIn(page).filter((script) => !scripts.includes(script)))).toEqual([]);
});
