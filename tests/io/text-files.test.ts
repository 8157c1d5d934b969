import { describe, expect, it } from 'vitest';
import { readEngineFile } from '../../host/io/engine-file.js';
import { readLabels } from '../../host/io/labels.js';
import { readModelFile } from '../../host/io/model-file.js';
import { ENGINES } from '../../hw-design/interface/engines.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();

describe('label files', () => {
  const text = 'café\nankle boot\n';

  it.each<[string, string | Buffer]>([
    ['UTF-8', text],
    ['a byte-order mark', `\ufeff${text}`],
    ['UTF-16 LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16 BE', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['UTF-16 with no mark', Buffer.from(text, 'utf16le')],
    ['CRLF and trailing empty lines', 'café \r\nankle boot\r\n\r\n\r\n'],
    ['CR and no last line end', 'café\rankle boot'],
  ])('reads %s', (_, content) => {
    expect(readLabels(scratch.write('labels.txt', content))).toEqual(['café', 'ankle boot']);
  });

  it.each<[string | Buffer, RegExp]>([
    [Buffer.from('tea\ncafé\n', 'latin1'), /line 2 is not UTF-8/],
    ['tea\n\ncoffee\n', /after "tea" is empty/],
    ['\n', /holds no labels/],
  ])('refuses what it would have to guess (%#)', (content, message) => {
    expect(() => readLabels(scratch.write('labels.txt', content))).toThrow(message);
  });
});

describe('engine files', () => {
  const engineFile = (changes: object): string =>
    scratch.write('my engine.json', JSON.stringify({ ...ENGINES[2], vectorUnit: undefined, ...changes }));

  it.each(ENGINES)('accepts a copy of $name', (engine) => {
    expect(readEngineFile(engineFile(engine))).toEqual(engine);
  });

  it('takes a missing name from the file', () => {
    expect(readEngineFile(engineFile({ name: undefined })).name).toBe('my-engine');
  });

  it.each([
    [{ pixels: 17 }, /"pixels" is 17.*1 to 16/],
    [{ pixels: '4' }, /"pixels" is "4"/],
    [{ gateUnit: 0 }, /"gateUnit" is 0.*true or false/],
    [{ ultraRamWeightBanks: 17 }, /"ultraRamWeightBanks" is 17.*from 0 to 16/],
    [{ doubleClock: true }, /"doubleClock" needs "zeroGating": false/],
    [{ multipliers: false }, /"multipliers": false needs "gateUnit": false/],
    [{ lutLanes: true }, /"lutLanes" needs "doubleClock": true/],
    [{ zeroSkipping: true, thirdTap: true }, /"zeroSkipping" needs "pixels": 1/],
    [{ readPorts: undefined }, /"readPorts" is missing/],
    [{ weightKiB: 64.5 }, /"weightKiB" is 64.5.*whole/],
    [{ pixels: 10, outputPixels: 5 }, /"outputPixels" is 5.*from 1 to 4/],
    [{ outputPixels: 4, planePairs: true }, /"planePairs" needs "pixels" to be at least twice/],
    [{ pixels: 6, outputPixels: 4 }, /"outputPixels" is 4.*divide "pixels" \(6\)/],
    [{ weightKib: 64 }, /no field "weightKib"/],
    [{ name: '../up' }, /"name" is "..\/up"/],
  ])('names the bad field in %j', (changes, message) => {
    expect(() => readEngineFile(engineFile(changes))).toThrow(message);
  });

  it('refuses what is not a JSON object', () => {
    expect(() => readEngineFile(scratch.write('e.json', '{ pixels: 4 }'))).toThrow(
      /e.json is not valid JSON/,
    );
    expect(() => readEngineFile(scratch.write('e.json', 'null'))).toThrow(/one JSON object/);
  });
});

describe('files given as a model by mistake', () => {
  it.each([
    ['m.onnx', 'version https://git-lfs.github.com/spec/v1\n', /git lfs pull/],
    ['m.tflite', '\n\n<!DOCTYPE html>', /web page/],
    ['m.PT', 'PK\x03\x04', /torch.onnx.export/],
    ['m.bin', '\x89HDF\r\n', /Keras.*tf2onnx/],
    ['m.onnx', '', /is empty/],
  ])('recognises %s (%#)', (name, content, message) => {
    expect(() => readModelFile(scratch.write(name, Buffer.from(content, 'latin1')))).toThrow(message);
  });
});
