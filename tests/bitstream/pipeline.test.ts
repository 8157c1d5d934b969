/** A project that holds a pipeline: its Tcl against stand-ins, and its monitor under Yosys. It is no run of Vivado. */
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { designPipeline } from '../../host/backend/pipeline/design.js';
import { packagePath } from '../../host/base/package-root.js';
import { choosePlatform } from '../../host/compiler/platform.js';
import { writeProjectFolder } from '../../host/deploy/project/folder.js';
import { IP_WINDOW, MONITOR_REGISTERS, PIPELINE_ID } from '../../hw-design/interface/pipeline.js';
import { alternating } from '../compiler/graphs.js';
import { checkedForms } from '../pipeline/checked-forms.js';
import { scratchFolder } from '../support/scratch.js';
import { readBoardTop } from './netlist.js';
import { flagValue, runTcl, type TclOptions } from './stand-ins.js';
import { mockFirmware } from './vendor-files.js';

const scratch = scratchFolder();
const FINGERPRINT = 0xfedc_ba98;
const BITSTREAM_ONLY = { args: ['--bitstream-only'] };

/** With one input of 120 bytes, and outputs of 84 and 9. */
function projectFor(boardName: string) {
  const platform = choosePlatform({ board: boardName });
  const design = designPipeline(alternating(), platform, { budget: { dsp: 20, bram: 100 }, order: 'raster' });
  const folder = scratch.path(`project for ${boardName}`);
  writeProjectFolder(folder, platform, mockFirmware(platform.board), { design, fingerprint: FINGERPRINT });
  const build = (options: TclOptions = {}) =>
    runTcl(folder, platform.board, 'build.tcl', { ...BITSTREAM_ONLY, ...options });
  return { board: platform.board, folder, build };
}

const zc706 = projectFor('zc706');

describe.each([projectFor('zcu102'), zc706])('on the $board.name', ({ board, folder, build }) => {
  const { status, output, calls, callsOf } = build({ args: ['--bitstream-only', '--clock', '125'] });
  const links = [...callsOf('connect_bd_net'), ...callsOf('connect_bd_intf_net')];
  const peersOf = (pin: string): string[] =>
    links.filter((ends) => ends.includes(pin)).flatMap((ends) => ends.filter((end) => end !== pin));
  const top = readFileSync(join(folder, 'hls', 'zyn_pipeline.cpp'), 'utf8');
  const masters = [...top.matchAll(/mode=m_axi .*bundle=(\w+)/g)].map(([, bundle]) => `m_axi_${bundle}`);

  test("Vitis HLS runs first, in checked commands, for the bitstream's part and clock", () => {
    expect(status, output).toBe(0);
    const forms = checkedForms('Tcl command');
    const hlsCalls = calls
      .slice(
        calls.findIndex(([command]) => command === 'get_board_parts') + 1,
        calls.findIndex(([command]) => command === 'create_project'),
      )
      .map((words) => words.join(' '));
    expect(hlsCalls.filter((call) => !forms.some((form) => form.test(call)))).toEqual([]);
    expect(hlsCalls).toEqual(
      expect.arrayContaining(['csim_design', 'csynth_design', 'create_clock -period 8.000']),
    );
    expect(callsOf('set_part')).toEqual([[flagValue(callsOf('create_project')[0], '-part')]]);

    const [exported] = callsOf('export_design');
    const [vendor, library, version] = ['-vendor', '-library', '-version'].map((flag) =>
      flagValue(exported, flag),
    );
    const name = [vendor, library, callsOf('set_top')[0][0], version].join(':');
    expect(callsOf('create_bd_cell')).toContainEqual(['-type', 'ip', '-vlnv', name, 'pipeline']);
    const [, repository] = callsOf('set_property').find(([property]) => property === 'ip_repo_paths')!;
    expect(repository).toBe(`{${join(folder, 'hls', 'out', 'ip')}}`);
  });

  test('connects each port of the IP and of the monitor once', () => {
    const connected = (cell: string): string[] =>
      links
        .flat()
        .flatMap((pin) => (pin.startsWith(`${cell}/`) ? pin.split('/')[1] : []))
        .sort();
    expect(connected('pipeline')).toEqual(['ap_clk', 'ap_rst_n', 'interrupt', ...masters, 's_axi_control']);
    const plainPorts = Object.keys(readBoardTop(folder, 'zyn_monitor').ports).filter(
      (port) => !port.startsWith('s_axi_'),
    );
    expect(connected('accelerator')).toEqual([...plainPorts, 's_axi'].sort());
    expect(peersOf('pipeline/interrupt')).toEqual(['accelerator/pipeline_interrupt']);
    expect(peersOf('pipeline/ap_clk')).toEqual(peersOf('accelerator/aclk'));
    expect(masters.flatMap((master) => peersOf(`pipeline/${master}`))).toEqual(
      [0, 1, 2].map((index) => `memory/S0${index}_AXI`),
    );
    expect(peersOf('memory/M00_AXI')).toEqual([expect.stringMatching(/^ps\/S_AXI_HP0/)]);
  });

  test('puts both sets of registers where the firmware looks, and lets each master reach its memory', () => {
    const mappings = callsOf('assign_bd_address').map((args) => ({
      space: flagValue(args, '-target_address_space'),
      segment: args.at(-2),
      base: Number(flagValue(args, '-offset')),
      reachesAll: Number(flagValue(args, '-range')) >= board.memoryBase + board.memoryBytes,
    }));
    expect(mappings).toMatchObject([
      { space: 'ps/Data', segment: 'accelerator/s_axi/reg0', base: board.acceleratorBase },
      {
        space: 'ps/Data',
        segment: 'pipeline/s_axi_control/Reg',
        base: board.acceleratorBase + IP_WINDOW.offset,
      },
      ...masters.map((master) => ({ space: `pipeline/Data_${master}`, base: 0, reachesAll: true })),
    ]);
  });
});

test('the build stops without Vitis HLS, if that fails, or if it has moved a register', () => {
  expect(zc706.build({ tools: { vitis_hls: null } })).toMatchObject({
    status: 1,
    output: expect.stringContaining('needs vitis_hls'),
    calls: [['version', '-short']],
  });
  for (const [answers, cause] of [
    [{ simulates: 0 }, 'the test bench has failed'],
    [{ address_stride: 12 }, 'The address of output0 is not in register 0x18'],
  ] as const) {
    const { status, output, callsOf } = zc706.build({ answers });
    expect([status, callsOf('create_project')]).toEqual([1, []]);
    expect(output).toContain('Vitis HLS has failed');
    expect(readFileSync(join(zc706.folder, 'out', 'hls.log'), 'utf8')).toContain(cause);
    expect(existsSync(join(zc706.folder, 'hls', 'out'))).toBe(false);
  }
});

test.each([
  [{ interval: 2 }, 's2_conv has an initiation interval of 2'],
  [{ interval: 'none' }, 's2_conv has a loop that is not pipelined'],
  [{ hls_path_ns: 8.01 }, "takes 8.01 ns, and the clock's period is 8.00 ns"],
  [{ hls_dsp: 21 }, 'takes 21 DSP slices, and the budget is 20'],
  [{ hls_bram: 101 }, 'takes 101 block RAMs of 18 Kb, and the budget is 100'],
  [{ hls_lut: 300_000 }, 'takes 300000 LUTs, and the budget is 218600'],
  [{ hls_path_ns: 'undef' }, 'has no figure for EstimatedClockPeriod'],
])('no IP is exported after a synthesis that reports %j', (answers, cause) => {
  const { status, output, callsOf } = runTcl(zc706.folder, zc706.board, 'hls/run_hls.tcl', { answers });
  expect([status, callsOf('export_design')]).toEqual([1, []]);
  expect(output).toContain(cause);
});

test('a thin margin of the clock is a warning, and so is a miss that the user accepts', () => {
  writeFileSync(
    join(zc706.folder, 'hls', 'accept.tcl'),
    'set env(ZYNAPSE_ACCEPT_MISSES) 1\nsource [file dirname [info script]]/run_hls.tcl\n',
  );
  const answers = { interval: 2, hls_path_ns: 7 };
  const { status, output } = runTcl(zc706.folder, zc706.board, 'hls/accept.tcl', { answers });
  expect(status, output).toBe(0);
  expect(output).toMatch(/WARNING.*7 ns of 8.00[^]*WARNING[^]*initiation interval of 2[^]*wrote the IP/);
});

test('the monitor tells its constants, and counts from a write to the interrupt', () => {
  const { id, fingerprint, inputCount, portCount, portBytes, cycles, clockTicks, control } =
    MONITOR_REGISTERS;
  const sizes = [0, 4, 8, 12].map((step) => portBytes.offset + step);
  const offsets = [id, fingerprint, inputCount, portCount, cycles, clockTicks, clockTicks]
    .map(({ offset }) => offset)
    .concat(sizes);
  const parameters = `-set READS ${offsets.length} -set CONTROL ${control.offset} -set OFFSETS ${12 * offsets.length}'h${offsets
    .toReversed()
    .map((offset) => offset.toString(16).padStart(3, '0'))
    .join('')}`;
  writeFileSync(
    join(zc706.folder, 'bench.v'),
    readFileSync(packagePath('tests', 'bitstream', 'monitor_bench.v')),
  );
  const script =
    'read_verilog -sv rtl/control/zyn_axi_lite.sv; read_verilog rtl/zyn_leds.v rtl/zyn_monitor.v bench.v; ' +
    `chparam ${parameters} monitor_bench; prep -flatten -top monitor_bench; sim -clock clk -n 400 -zinit -w; write_json`;
  const json = execFileSync('yosys', ['-q', '-p', script], { cwd: zc706.folder, encoding: 'utf8' });
  const bits = /"values_q": \{[^}]*"init": "([01]+)"/.exec(json.slice(json.indexOf('"netnames"')))![1];
  const values = bits.match(/.{32}/g)!.map((word) => parseInt(word, 2));

  const [ticks, laterTicks] = values.splice(5, 2);
  // The bench's write takes effect in its cycle 21, its interrupt comes in cycle 100, and it reads every 16 cycles.
  expect(values).toEqual([PIPELINE_ID, FINGERPRINT, 1, 3, 78, 120, 84, 9, 0]);
  expect(laterTicks - ticks).toBe(16);
});
