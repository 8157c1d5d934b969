import { expect, it } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';
import { runTool } from '../../host/base/run-tool.js';
import { rtlSources } from '../../host/deploy/rtl-sources.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();

it('a LUT cell and a shifter equal multiplication for all their operands', { tags: 'slow' }, async () => {
  await runTool('verilator', [
    ...[
      '--cc',
      '--exe',
      '--build',
      '-Wno-fatal',
      '-Wno-lint',
      '--top-module',
      'cells_bench',
      '--prefix',
      'Vbench',
    ],
    ...['--Mdir', scratch.path('.'), '-MAKEFLAGS', 'OPT_FAST=-O1 OPT_GLOBAL=-O0'],
    ...rtlSources(),
    ...['cells_bench.sv', 'clocked_bench.cpp'].map((name) => packagePath('tests', 'rtl', name)),
  ]);
  const [counts] = /\{.*\}/.exec(await runTool(scratch.path('Vbench'), []));
  expect(JSON.parse(counts)).toEqual({ cells: 2 ** 25, wrongCells: 0, shifters: 2 ** 13, wrongShifters: 0 });
});
