import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { defineConfig, type TestUserConfig } from 'vitest/config';

/** Only there to end a hang: a test may have to build the RTL first. */
const TIMEOUT_MS = 15 * 60 * 1000;

/** Tests start compilers and simulators of their own, which take much memory. */
const MOST_WORKERS = 8;

/** Each of these keeps a test out of `npm run test:quick`. See docs/development.md. */
const TAGS = [
  { name: 'slow', description: 'Takes more than about two seconds.' },
  { name: 'tools', description: 'Needs more than Node before its first test starts.' },
  { name: 'shared', description: 'Reads ../shared. `sharedTest` sets it.' },
];

/** Every test in these needs an outside tool. */
const TOOL_FOLDERS = ['arm', 'bitstream', 'formal', 'rtl'];

const COMMON = {
  include: ['tests/**/*.test.ts'],
  tags: TAGS,
  testTimeout: TIMEOUT_MS,
  hookTimeout: TIMEOUT_MS,
};

function testFilesWith(text: string): string[] {
  const folder = join(import.meta.dirname, 'tests');
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.test.ts') && readFileSync(join(folder, name), 'utf8').includes(text))
    .map((name) => `tests/${name}`);
}

function quickTier(): TestUserConfig {
  // Vitest would load a file to find that all its tests are tagged, and the file may start a tool as it loads.
  const leftOut = [...TOOL_FOLDERS.map((folder) => `tests/${folder}/**`), ...testFilesWith('@module-tag')];
  const mocking = testFilesWith('vi.mock(');
  const common = {
    ...COMMON,
    tagsFilter: TAGS.map(({ name }) => `!${name}`),
    setupFiles: ['tests/support/quick-tier.ts'],
  };
  return {
    // The report then lists the tests that ought to be tagged as slow.
    slowTestThreshold: 2000,
    // Loading the product takes longer than most files' tests, so the files that mock nothing share it.
    projects: [
      { test: { ...common, name: 'plain', exclude: [...leftOut, ...mocking], isolate: false } },
      { test: { ...common, name: 'mocking', include: mocking, exclude: leftOut } },
    ],
  };
}

export default defineConfig(({ mode }) => ({
  test: {
    ...COMMON,
    maxWorkers: Math.min(availableParallelism(), MOST_WORKERS),
    ...(mode === 'quick' ? quickTier() : {}),
  },
}));
