import { describe, expect, it } from 'vitest';
import { parseCells, resourcesOf } from '../../host/deploy/synthesis/resources.js';
import { mappingCommands, TIMING_COMMANDS } from '../../host/deploy/synthesis/synthesise.js';
import { parseLongestPath } from '../../host/deploy/synthesis/timing.js';
import { runYosys } from '../../host/deploy/synthesis/yosys.js';
import { platformOf } from '../compiler/graphs.js';

/** A whole engine takes Yosys minutes, so these map one module of it. */
async function mapModule(name, engineName, boardName, more = []) {
  const { engine, board } = platformOf(engineName, boardName);
  const commands = [
    ...[
      'setattr -mod -unset top',
      `setattr -mod -set top 1 *${name}*`,
      'hierarchy -purge_lib',
      'rename -top zyn_top',
    ],
    ...[...mappingCommands(board), 'tee -q -o cells.txt stat', ...more],
  ];
  const results = more.length > 0 ? ['cells.txt', 'timing.txt'] : ['cells.txt'];
  const [cells, timing] = await runYosys(engine, board, commands, { results });
  return { ...resourcesOf(parseCells(cells)), timing };
}

describe('Yosys', () => {
  it('maps the array of e512 to 256 DSP slices', async () => {
    expect(await mapModule('zyn_array', 'e512', 'zcu102')).toMatchObject({ dsp: 256, bram36: 0 });
  });

  it('maps the weight buffer of e512 to block RAM', async () => {
    expect(await mapModule('zyn_weight_buffer', 'e512', 'zcu102')).toMatchObject({ dsp: 0, bram36: 64 });
  });

  it('maps a requantiser to three DSP slices, within the logic delay on the 7-series', async () => {
    const { dsp, timing } = await mapModule('zyn_requantise', 'e256', 'zc706', TIMING_COMMANDS);
    const { logicDelayNs, path } = parseLongestPath(timing);
    expect(dsp).toBe(3);
    expect(logicDelayNs).toBeLessThanOrEqual(3.5);
    expect(path.at(-1).arrivalNs).toBe(logicDelayNs);
  });
});

it('a latch is an error, not a resource', () => {
  expect(() => resourcesOf({ LUT6: 10, LDCE: 1 })).toThrow(/LDCE/);
});
