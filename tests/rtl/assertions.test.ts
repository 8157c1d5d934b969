/** The RTL's own checks can fail: its assertions, its parameter checks, and the noise of a colliding read. */
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { encodeChain } from '../../host/package/fabric/chain.js';
import { PARAMETERS } from '../../host/package/fabric/descriptor.js';
import { rtlSources } from '../../host/deploy/rtl-sources.js';
import { ZynapseError } from '../../host/base/errors.js';
import { createRtlFabric } from '../../host/harness/fabric/rtl/index.js';
import { packagePath } from '../../host/base/package-root.js';
import { runTool } from '../../host/base/run-tool.js';
import { WEIGHT_ROW_BYTES, WEIGHT_ROW_WORDS } from '../../hw-design/interface/engines.js';
import { REGISTERS } from '../../hw-design/interface/registers.js';
import { platformOf } from '../compiler/graphs.js';
import { scratchFolder } from '../support/scratch.js';

const BUILD_TIMEOUT_MS = 300_000;

describe('a module on its own', () => {
  const scratch = scratchFolder();
  const play = (scenario) => runTool(scratch.path('Vbench'), [`+scenario=${scenario}`]);

  beforeAll(async () => {
    await runTool('verilator', [
      ...[
        '--cc',
        '--exe',
        '--build',
        '--assert',
        '-Wno-fatal',
        '--top-module',
        'assertions_bench',
        '--prefix',
        'Vbench',
      ],
      ...['--Mdir', scratch.path('.'), '-MAKEFLAGS', 'OPT_FAST=-O0 OPT_GLOBAL=-O0'],
      ...rtlSources(),
      ...['assertions_bench.sv', 'clocked_bench.cpp'].map((name) => packagePath('tests', 'rtl', name)),
    ]);
  }, BUILD_TIMEOUT_MS);

  it.each(['fill and empty', 'groups in time'])('fails no assertion at its limit: %s', async (scenario) => {
    const output = await play(scenario);
    expect(output).toContain('$finish');
    expect(output).not.toContain('Assertion failed');
  });

  it.each([
    ['overflow', 'u_fifo.no_overflow'],
    ['underflow', 'u_fifo.no_underflow'],
    ['early group', 'u_output_stage.u_beats.group_has_room'],
    ['early wide group', 'u_output_stage.u_beats.group_has_room'],
    ['early parameters', 'u_output_stage.parameters_have_room'],
    ['no parameters', 'u_output_stage.parameters_come_first'],
    ['no residuals', 'u_output_stage.g_pixel[0].u_residuals.residuals_come_first'],
  ])('%s fails %s', async (scenario, assertion) => {
    expect(await play(scenario)).toContain(`Assertion failed in TOP.assertions_bench.${assertion}:`);
  });

  it.each([
    ['zyn_ram', 1],
    ['zyn_dual_port_ram', 2],
  ])('%s gives noise for the one read that collides with a write', async (_, column) => {
    const reads = [...(await play('collision')).matchAll(/read (\w+) (\w+)/g)].map((match) => match[column]);
    const [old, written] = ['1', '2'].map((digit) => digit.repeat(18));
    const [alone, besideAWrite, colliding, afterwards] = reads;
    expect([alone, besideAWrite, afterwards]).toEqual([old, old, written]);
    expect([old, written, '0'.repeat(18)]).not.toContain(colliding);
  });
});

describe('the engine', () => {
  const MEMORY = { base: 0x10_0000, bytes: 0x1_0000 };
  const CHAIN = MEMORY.base + 0x8000;
  const START = 1;
  const DONE = 1;
  const platform = platformOf('cramped4', 'zc706');

  /** Four pixels of a 1 x 1 convolution. */
  const TILE = {
    ...{ inputPlanes: 1, inputRows: 1, inputRowBytes: 1024, passes: 1, kernelRows: 1, kernelColumns: 1 },
    ...{ lanes: 4, strideX: 16, strideY: 1, endX: 64, wrapX: 64, endY: 1, groups: 1 },
    ...{ poolRows: 1, poolColumns: 1, outputPlanes: 1, outputAddress: 128, outputStep: 1 },
  };

  /** Loads a row of parameters and a row of weights, and runs the tile. `meanwhile` follows the doorbell. */
  async function run({ tile = {}, weight = -127, shift = 18, loadAt = 0, meanwhile = () => {} }) {
    const fabric = await createRtlFabric(platform, MEMORY);
    onTestFinished(() => fabric.close());
    const write = (name, value) => fabric.writeRegister(REGISTERS[name].offset, value);

    const parameters = new Uint32Array(WEIGHT_ROW_BYTES / 4);
    PARAMETERS.write({ multiplier: 1, shift }, parameters);
    fabric.writeMemory(MEMORY.base, new Uint8Array(parameters.buffer));
    fabric.writeMemory(MEMORY.base + WEIGHT_ROW_BYTES, new Uint8Array(WEIGHT_ROW_BYTES).fill(weight));

    const transfer = { address: MEMORY.base, runWords: 2 * WEIGHT_ROW_WORDS, bufferAddress: loadAt };
    const commands = [
      { opcode: 'loadWeights', layer: 0, after: [0, 0, 0, 0], region: 0, transfer },
      { opcode: 'compute', layer: 0, after: [1, 0, 0, 0], compute: { ...TILE, ...tile } },
    ];
    const { descriptors, firstBlockWords } = encodeChain(commands, CHAIN);
    fabric.writeMemory(CHAIN, descriptors);
    write('readWindowEnd', MEMORY.base + MEMORY.bytes);
    write('chainAddress', CHAIN);
    write('chainWords', firstBlockWords);
    write('control', START);
    meanwhile(write, fabric);
    fabric.advance(2000);
    return fabric.readRegister(REGISTERS.interruptStatus.offset);
  }

  it(
    'runs the tile that the cases below spoil',
    async () => expect(await run({})).toBe(DONE),
    BUILD_TIMEOUT_MS,
  );

  it.each([
    ['u_rules.centre_never_with_pair_taps', { tile: { centre: 1, pairTaps: 1, depthwise: 1 } }],
    ['u_rules.pair_taps_only_depthwise', { tile: { pairTaps: 1 } }],
    ['u_rules.lanes_exist', { tile: { lanes: 5 } }],
    ['u_rules.marks_need_centre', { tile: { markZeros: 1 } }],
    ['u_rules.residuals_are_consecutive', { tile: { useResidual: 1, outputStep: 3 } }],
    ['u_rules.held_planes_fit', { tile: { interleaved: 1, outputPlanes: 17 } }],
    ['u_rules.third_tap_exists', { tile: { thirdTap: 1, pairTaps: 1, depthwise: 1 } }],
    ['u_rules.plane_pairs_exist', { tile: { planePairs: 1, outputPlanes: 2 } }],
    ['u_rules.lut_planes_exist', { tile: { lutPlanes: 1 } }],
    ['u_rules.skipping_is_plain', { tile: { skipZeros: 1, centre: 1 } }],
    ['u_rules.weights_pack', { weight: -128 }],
    ['g_window[3].lane_inside_the_window', { tile: { strideX: 48, endX: 192, wrapX: 192 } }],
    ['g_rescaling[0].shift_is_large_enough', { shift: 17 }],
    ['u_activation_buffer.results_never_refused', { tile: { outputStep: 8 } }],
    ['g_client[1].inside_the_buffer', { tile: { outputAddress: 509 } }],
    ['inside_the_buffer failed (zyn_weight_buffer.sv', { loadAt: 500 }],
    ['zyn_top.windows_stay', { meanwhile: (write) => write('writeWindowEnd', 16) }],
  ])('stops with an error that names %s', async (assertion, fault) => {
    const error = await run(fault).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ZynapseError);
    expect(error.message).toMatch(/^The RTL's assertion zyn_top\.\S+ failed \(zyn_\w+\.sv:\d+\): \w/);
    expect(error.message).toContain(assertion);
  });

  it('gives the same error to every later request', async () => {
    const meanwhile = (write, fabric) => expect(() => fabric.advance(2000)).toThrow(/lanes_exist/);
    await expect(run({ tile: { lanes: 0 }, meanwhile })).rejects.toThrow(/lanes_exist/);
  });
});

it.each([
  ['zyn_fifo', 'DEPTH=6', /DEPTH must be a power of two/],
  ['zyn_delay', 'CYCLES=64', /CYCLES must be from 0 to below RESET_CYCLES/],
  ['zyn_bank_port', 'WRITERS=5', /WRITERS must be from 1 to CLIENTS/],
  ['zyn_burst_splitter', 'BURST_WORDS=32', /BURST_WORDS must be 8 or 16/],
  ['zyn_products', 'CASCADE=16', /must fit PACK_SHIFT/],
])('%s refuses %s', async (module, parameter, message) => {
  const flags = ['--lint-only', '-Wno-lint', '-Wno-SELRANGE', '--top-module', module, `-G${parameter}`];
  const args = [...flags, ...rtlSources()];
  await expect(runTool('verilator', args)).rejects.toThrow(message);
});
