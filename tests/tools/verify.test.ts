import { afterEach, expect, test, vi } from 'vitest';
import { bytesOfFloats } from '../../host/graph/float-bytes.js';
import { openLink } from '../../host/harness/console/open-link.js';
import { compileModel, savePackage, verifyModel } from '../../host/index.js';
import type { Compute } from '../../host/package/fabric/descriptor.js';
import { compareTensor } from '../../host/tools/verify/compare.js';
import { platformOf } from '../compiler/graphs.js';
import { examplePath, zynapse } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { fiveLayers } from './models.js';

/** Damages descriptors on their way into a package, as a broken engine would misread them. */
const fault = vi.hoisted(() => ({
  damage: undefined as ((compute: Compute, layer: number) => Compute) | undefined,
}));

vi.mock(import('../../host/package/fabric/chain.js'), async (importOriginal) => {
  const original = await importOriginal();
  const encodeChain: typeof original.encodeChain = (commands, ...rest) => {
    const damaged = commands.map((command) =>
      command.opcode === 'compute' && fault.damage
        ? { ...command, compute: fault.damage(command.compute, command.layer) }
        : command,
    );
    return original.encodeChain(damaged, ...rest);
  };
  return { ...original, encodeChain };
});

/** The port leads to a simulated board's UART. */
vi.mock(import('../../host/harness/console/serial-link.js'), async (importOriginal) => ({
  ...(await importOriginal()),
  openSerialLink: async () => Object.assign(await openLink(platformOf(), { on: 'model' }), { isCable: true }),
}));

const scratch = scratchFolder();
const { model, samples } = fiveLayers(scratch);
const options = { engine: 'e256', calibrate: [samples] };
const LAYERS = ['first', 'second', 'pool', 'third'];

const offByOne = (compute: Compute): Compute => ({
  ...compute,
  outputZeroPoint: compute.outputZeroPoint + 1,
});

function breakLayer(name: string): void {
  fault.damage = (compute, layer) => (layer === LAYERS.indexOf(name) ? offByOne(compute) : compute);
}

afterEach(() => void (fault.damage = undefined));

test('finds nothing in a sound model, on pixels and in a batch', async () => {
  const images = [examplePath('images', 'bag')];
  const result = await verifyModel(examplePath('fashion.onnx'), images, {
    engine: 'e256',
    batch: 2,
    limit: 3,
  });
  expect(result).toMatchObject({ exact: true, samples: 3, layers: 13, fault: undefined });
});

test.for(LAYERS)('names the layer "%s" when it is broken', async (layer) => {
  breakLayer(layer);
  const { exact, fault: found } = await verifyModel(model, [samples], options);
  expect(exact).toBe(false);
  expect(found).toMatchObject({ layer, showsIn: 'layer' });
  expect(found!.actual - found!.expected).toBe(1);
});

test.for(['rtl', 'serial:/dev/ttyUSB0'] as const)('names it on %s too', async (on) => {
  expect((await verifyModel(model, [samples], { ...options, on })).exact).toBe(true);
  breakLayer('third');
  const { fault: found } = await verifyModel(model, [samples], { ...options, on });
  expect(found).toMatchObject({ layer: 'third', position: [0, 0, 0, 0] });
});

test('gives the position of the first wrong element, and counts them all', () => {
  const tensor = { name: 't', shape: [1, 2, 3, 4], scale: 1, zeroPoint: 0 };
  const difference = compareTensor(tensor, new Int8Array(24), new Int8Array(24).fill(-7, 18, 21));
  expect(difference).toMatchObject({
    element: 18,
    position: [0, 1, 1, 2],
    expected: 0,
    actual: -7,
    differing: 3,
  });

  const [right, wrong] = [Float32Array.of(1, 2, 3), Float32Array.of(1, 2.1, 3)].map(bytesOfFloats);
  const inFloat = compareTensor({ ...tensor, shape: [1, 3], type: 'float32' }, right, wrong);
  expect(inFloat).toMatchObject({ position: [0, 1], expected: 2, actual: Math.fround(2.1), differing: 1 });
});

test('finds a fault that shows only where layers are fused', async () => {
  fault.damage = (compute) => (compute.poolRows > 1 && !compute.unitWeights ? offByOne(compute) : compute);
  const { fault: found } = await verifyModel(model, [samples], options);
  expect(found).toMatchObject({ layer: 'pool', showsIn: 'schedule', schedule: 'fused into second' });
});

test('blames the file where a fresh compile is sound', async () => {
  breakLayer('third');
  savePackage(await compileModel(model, options), scratch.path('bad.zyn'));
  fault.damage = undefined;
  expect((await verifyModel(scratch.path('bad.zyn'), [samples])).fault).toMatchObject({ showsIn: 'package' });
});

test('the command exits with 1, and names the layer and the element', async () => {
  expect(await zynapse(['verify', model, samples])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('is exact on model'),
  });
  breakLayer('second');
  const { status, stdout, stderr } = await zynapse(['verify', model, samples]);
  expect(status).toBe(1);
  expect(stdout).toMatch(/^Element +\[0, 0, 0, \d+\] of 1x16x16x32/m);
  expect(stderr).toMatch(/first differs on model in layer "second", at element \d+/);
});
