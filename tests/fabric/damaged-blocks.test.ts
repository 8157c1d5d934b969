/** Whatever a compressed map holds in memory, a load of it ends, and writes only its own words. */
import { describe, expect, it, onTestFinished } from 'vitest';
import { Random } from '../../host/base/random.js';
import { createModelFabric } from '../../host/harness/fabric/model/index.js';
import { createRtlFabric } from '../../host/harness/fabric/rtl/index.js';
import { encodeChain } from '../../host/package/fabric/chain.js';
import { contiguous } from '../../host/package/fabric/descriptor.js';
import { REGISTERS } from '../../hw-design/interface/registers.js';
import { platformOf } from '../compiler/graphs.js';

const MEMORY = { base: 0x10_0000, bytes: 0x1_0000 };
const [SOURCE, COMPRESSED, RESULT, CHAIN] = [0, 0x4030, 0x8000, 0xc000].map((offset) => MEMORY.base + offset);
const [START, DONE] = [1, 1];
const [WORD, BUFFER_WORDS, MAP_WORDS] = [16, 512, 200];
/** A part of the map that starts and ends inside blocks, and where it is loaded to. */
const PART = { first: 21, words: 150, at: 300 };
const ZERO = { compressed: 1, zeroValue: -7 };

function runChain(fabric, moves) {
  const write = (name, value) => fabric.writeRegister(REGISTERS[name].offset, value);
  const commands = moves.map(([opcode, transfer], index) => {
    const stores = moves.slice(0, index).filter(([other]) => other === 'store').length;
    return { opcode, layer: 0, after: [0, index - stores, 0, stores], region: 0, transfer };
  });
  const { descriptors, firstBlockWords } = encodeChain(commands, CHAIN);
  fabric.writeMemory(CHAIN, descriptors);
  for (const window of ['readWindowEnd', 'writeWindowEnd']) write(window, MEMORY.base + MEMORY.bytes);
  write('chainAddress', CHAIN);
  write('chainWords', firstBlockWords);
  write('interruptEnable', 3);
  write('control', START);
  fabric.advance(20_000);
  expect(fabric.readRegister(REGISTERS.interruptStatus.offset)).toBe(DONE);
  write('interruptStatus', DONE);
}

const DAMAGE = {
  none: undefined,
  'every bit set': (bytes) => bytes.fill(0xff),
  'every bit clear': (bytes) => bytes.fill(0),
  noise: (bytes, random) => bytes.set(random.int8Array(bytes.length)),
};

describe.each([
  ['model', 'sparse1', 'zcu102', createModelFabric],
  ['RTL', 'sparse1', 'zcu102', createRtlFabric],
  ['RTL', 'hybrid2', 'zc706', createRtlFabric],
])('a compressed map on the %s of %s for the %s', (_, engine, board, createFabric) => {
  it.each(Object.keys(DAMAGE))('stays in its place, with this damage: %s', async (damage) => {
    const fabric = await createFabric(platformOf(engine, board), MEMORY, { stallSeed: 3 });
    onTestFinished(() => fabric.close());
    const random = new Random(1);
    const source = Uint8Array.from(random.int8Array(BUFFER_WORDS * WORD), (value) =>
      random.chance(0.6) ? ZERO.zeroValue : value,
    );
    fabric.writeMemory(SOURCE, source);
    runChain(fabric, [
      ['loadActivations', contiguous(SOURCE, 0, BUFFER_WORDS)],
      ['store', { ...contiguous(COMPRESSED, 0, MAP_WORDS), ...ZERO }],
    ]);
    expect(fabric.readRegister(REGISTERS.wordsWritten.offset)).toBeLessThan(0.7 * MAP_WORDS);

    if (DAMAGE[damage]) {
      const damaged = new Uint8Array(MAP_WORDS * WORD);
      DAMAGE[damage](damaged, random);
      fabric.writeMemory(COMPRESSED, damaged);
    }
    runChain(fabric, [
      ['loadActivations', { ...contiguous(COMPRESSED + PART.first * WORD, PART.at, PART.words), ...ZERO }],
      // A sound load behind the damaged one must be none the worse.
      ['loadActivations', contiguous(SOURCE, 0, PART.at)],
      ['store', contiguous(RESULT, 0, BUFFER_WORDS)],
    ]);

    const buffer = new Uint8Array(source.length);
    fabric.readMemory(RESULT, buffer);
    const wordsOf = (bytes, first, end) => Buffer.from(bytes.subarray(first * WORD, end * WORD));
    const end = PART.at + PART.words;
    expect(wordsOf(buffer, 0, PART.at)).toEqual(wordsOf(source, 0, PART.at));
    expect(wordsOf(buffer, end, BUFFER_WORDS)).toEqual(wordsOf(source, end, BUFFER_WORDS));
    const isIntact = wordsOf(buffer, PART.at, end).equals(
      wordsOf(source, PART.first, PART.first + PART.words),
    );
    expect(isIntact).toBe(damage === 'none');
  });
});
