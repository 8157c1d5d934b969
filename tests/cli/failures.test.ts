import { existsSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { inspectModel, savePackage } from '../../host/index.js';
import { encodeNpy } from '../../host/io/npy.js';
import { examplePath, zynapse, zynapseProcess } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();
const ONNX = examplePath('fashion.onnx');
const IMAGE = examplePath('images', 'sneaker', '00009.png');
const PACKAGE = scratch.path('whole.zyn');
const OUTPUT = scratch.path('output');

const SHORT_PACKAGE = scratch.path('short.zyn');
const SHORT_ONNX = scratch.write('short.onnx', readFileSync(ONNX).subarray(0, 1000));
const BAD_IMAGE = scratch.write('bad.png', 'no image');
const FEW_LABELS = scratch.write('few.txt', 'one\ntwo\n');
const WRONG_SHAPE = scratch.write('wrong.npy', encodeNpy([2, 5], new Float32Array(10)));
const NOT_NUMBERS = scratch.write('nan.npy', encodeNpy([1, 1, 28, 28], new Float32Array(784).fill(NaN)));

beforeAll(async () => {
  const model = await inspectModel(ONNX);
  savePackage(model, PACKAGE);
  scratch.write('short.zyn', model.bytes.subarray(0, 5000));
});

async function expectFailure(args: string[], expectedStatus: number, message: RegExp): Promise<void> {
  const { status, stdout, stderr } = await zynapse(args);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at |fault in Zynapse/m);
  expect({ status, stdout }).toEqual({ status: expectedStatus, stdout: '' });
  expect(existsSync(OUTPUT)).toBe(false);
}

describe('a wrong call exits with 2', () => {
  it.each<[string, string[], RegExp]>([
    ['no command', [], /Usage: zynapse/],
    ['no input', ['run', PACKAGE], /missing required argument 'input'/],
    ['an unknown target', ['run', PACKAGE, IMAGE, '--on', 'gpu'], /model, rtl/],
    ['an unknown engine', ['run', PACKAGE, IMAGE, '--engine', 'e3'], /no engine "e3".*e256/],
    ['an unknown network', ['bench', 'vgg19'], /vgg19.*vgg16/],
    ['a limit of 0', ['run', PACKAGE, IMAGE, '--limit', '0'], /above 0/],
    ['a clock in Hz', ['inspect', PACKAGE, '--clock', '250e6'], /in MHz/],
    ['too many means', ['run', PACKAGE, IMAGE, '--mean', '1,2,3'], /--mean has 3 values/],
    ['no truth', ['eval', PACKAGE, WRONG_SHAPE], /--truth/],
    ['no calibration data', ['compile', ONNX, '-o', OUTPUT], /--calibrate/],
    ['calibrating a package', ['compile', PACKAGE, '--calibrate', IMAGE, '-o', OUTPUT], /original model/],
    ['writing over a source model', ['compile', PACKAGE, '-o', SHORT_ONNX], /ends in .zyn/],
  ])('%s', (_, args, message) => expectFailure(args, 2, message));
});

describe('a bad file exits with 1 and writes nothing', () => {
  it.each<[string, string[], RegExp]>([
    ['a missing model', ['none.onnx', IMAGE], /none.onnx: there is no such file/],
    ['a model cut short', [SHORT_ONNX, IMAGE], /short.onnx/],
    ['a package cut short', [SHORT_PACKAGE, IMAGE], /short.zyn/],
    ['a bad image after a good one', [PACKAGE, IMAGE, BAD_IMAGE], /bad.png as an image/],
    ['a wrong shape', [PACKAGE, WRONG_SHAPE], /\[2, 5\].*\[N, 1, 28, 28\]/],
    ['values that are not numbers', [PACKAGE, NOT_NUMBERS], /nan.npy.*NaN/],
    ['too few labels', [PACKAGE, IMAGE, '--labels', FEW_LABELS], /few.txt has 2 labels.*10 classes/],
  ])('%s', (_, args, message) => expectFailure(['run', ...args, '--output', OUTPUT], 1, message));
});

it.each([
  [2, ['inspect']],
  [1, ['inspect', 'none.onnx']],
])('the process itself ends with status %i', async (status, args) => {
  expect(await zynapseProcess(args)).toMatchObject({ status, stdout: '' });
});
