import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { firmwareElf } from '../../host/deploy/arm/build.js';
import { BOARDS, prepareCard, writeProject } from '../../host/index.js';
import { examplePath, zynapseJson } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { readBoardTop } from './netlist.js';
import { runTcl } from './stand-ins.js';

const scratch = scratchFolder();
const zc706 = BOARDS.find(({ name }) => name === 'zc706')!;

test("from a user's own engine to a bootable card", async () => {
  const sizes = { pixels: 2, outputPixels: 1, activationKiB: 64, weightKiB: 64, readPorts: 3 };
  const engine = scratch.write('[exit 3] $mine.json', JSON.stringify(sizes));
  const folder = scratch.path('own');
  const flags = ['--board', 'zc706', '--engine', engine, '--clock', '125', '-o', folder];
  expect(await zynapseJson(['project', ...flags])).toMatchObject({ board: 'zc706', clockMHz: 125, folder });
  expect(parseInt(readBoardTop(folder).cells.u_accelerator.parameters.READ_PORTS, 2)).toBe(3);
  expect(readFileSync(join(folder, 'firmware.elf')).equals(readFileSync(await firmwareElf(zc706)))).toBe(
    true,
  );

  const { status, output, callsOf } = runTcl(folder, zc706, 'build.tcl');
  expect(status, output).toBe(0);
  expect(callsOf('set_property').join('\n')).toContain('FREQMHZ 125,ps');

  const models = [examplePath('fashion.onnx')];
  const options = { engine, boot: folder, calibrate: [examplePath('images')] };
  const { files } = await prepareCard(models, { ...options, board: 'zc706' });
  const image = readFileSync(join(folder, 'out', 'BOOT.BIN'));
  expect(image.equals(files.find(({ path }) => path === 'BOOT.BIN')!.bytes)).toBe(true);
  await expect(prepareCard(models, options)).rejects.toThrow('Add --board zc706');
});

test('an earlier project is replaced, with a notice about its products', async () => {
  const folder = scratch.path('twice');
  await writeProject(folder, { board: 'zc706' });
  scratch.write('twice/out/system.bit', '');
  const notices: string[] = [];
  await writeProject(folder, { board: 'zcu102', notice: (text) => notices.push(text) });
  expect(readFileSync(join(folder, 'board', 'boot.bif'), 'utf8')).toContain('pmufw');
  expect(notices).toEqual([expect.stringContaining('Build again')]);
});

test("someone's own files are left alone, and a refusal writes nothing", async () => {
  const readme = scratch.write('mine/README.md', 'mine');
  scratch.write('mine/settings.tcl', 'set mine 1');
  await expect(writeProject(scratch.path('mine'))).rejects.toThrow('new or empty folder');
  await expect(writeProject(readme)).rejects.toThrow('is a file');
  expect(readdirSync(scratch.path('mine'))).toEqual(['README.md', 'settings.tcl']);
  expect(readFileSync(readme, 'utf8')).toBe('mine');

  await expect(writeProject(scratch.path('none'), { engine: 'e3' })).rejects.toThrow('no engine');
  expect(existsSync(scratch.path('none'))).toBe(false);
});
