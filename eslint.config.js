import eslint from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import typescript from 'typescript-eslint';
import { layers } from './scripts/check/layers.js';

const ASSEMBLYSCRIPT = [
  'assembly/**/*.ts',
  'examples/application/*.ts',
  'tests/application/probe/*.ts',
  'tests/firmware/**/*.ts',
  'host/base/kernels/assembly/*.ts',
];

export default defineConfig(
  globalIgnores(['build/', 'dist/']),
  eslint.configs.recommended,
  typescript.configs.recommended,
  {
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['host/**/*.ts', 'hw-design/**/*.ts', 'scripts/**/*.ts'],
    ignores: ASSEMBLYSCRIPT,
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/await-thenable': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
    },
  },
  {
    files: ['host/**/*.ts', 'hw-design/**/*.ts'],
    plugins: { zynapse: { rules: { layers } } },
    rules: { 'zynapse/layers': 'error' },
  },
  {
    // In AssemblyScript == is strict, and a literal may be a 64-bit integer.
    files: ASSEMBLYSCRIPT,
    rules: { eqeqeq: 'off', 'no-loss-of-precision': 'off' },
  },
);
