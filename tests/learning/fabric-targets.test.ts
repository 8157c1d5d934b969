/** Every target trains through convolutions to the same bytes. */
import { expect, onTestFinished, test } from 'vitest';
import { fetchModel, learnModel } from '../../host/api/learn.js';
import { cardFrom } from '../../host/harness/board/card-medium.js';
import { startQemu } from '../../host/harness/qemu/index.js';
import { packageGraph } from '../../host/package/index.js';
import { trainablePackage } from '../../host/tools/learning/trainable.js';
import type { Platform } from '../../hw-design/interface/platform.js';
import { compiled, platformOf } from '../compiler/graphs.js';
import { scratchFolder } from '../support/scratch.js';
import { imageOf } from './lessons.js';
import { mixedNetwork } from './networks.js';

const scratch = scratchFolder();
const OPTIONS = { layers: 'all', epochs: 2 } as const;

/** A package and a card for it, and what `model` learns from them. */
async function lessonOn(platform: Platform) {
  const network = mixedNetwork();
  const graph = packageGraph(await network.compile(scratch.write, { engine: 'e256' }));
  const base = trainablePackage(compiled(graph, 'ps', platform), 'all', {});
  const path = scratch.write('net.zyn', base.bytes);
  const card = scratch.write('card.img', imageOf({ ...network.files(base, 'pets'), 'net.zyn': base.bytes }));
  return { path, card, expected: await learnModel(path, 'pets', { ...OPTIONS, card }) };
}

test.each([
  { on: 'rtl', engine: 'e256', board: 'zcu102' },
  { on: 'qemu', fabric: 'model', engine: 'e4096', board: 'zcu102' },
] as const)('$on learns the bytes that model does, on $engine', async ({ engine, board, ...target }) => {
  const { path, card, expected } = await lessonOn(platformOf(engine, board));
  const actual = await learnModel(path, 'pets', { ...OPTIONS, card, ...target });
  expect(actual.epochs).toEqual(expected.epochs);
  expect(actual.model.checksum).toBe(expected.model.checksum);
});

test('so does the A9 over a serial port, from which fetch then gives the same package', async () => {
  const platform = platformOf('e512', 'zc706');
  const { path, card, expected } = await lessonOn(platform);
  const board = await startQemu(platform, { card: cardFrom(card), pty: true, fabric: 'model' });
  onTestFinished(() => board.close());
  const on = `serial:${board.ptyPath}` as const;
  const actual = await learnModel(path, 'pets', { ...OPTIONS, on });
  expect(actual.epochs).toEqual(expected.epochs);
  expect(actual.model.checksum).toBe(expected.model.checksum);
  expect((await fetchModel('learned', { on, base: path })).checksum).toBe(expected.model.checksum);
});
