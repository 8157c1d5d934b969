import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { ConsoleClient } from '../../host/harness/console/client.js';
import { ConsoleTarget } from '../../host/harness/console/console-target.js';
import type { Link } from '../../host/harness/console/link.js';
import { simulatedLink } from '../../host/harness/console/simulated-console.js';
import { platformOf } from '../compiler/graphs.js';
import { Desk, inputs, outputs, pkg } from './desk.js';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }));
afterEach(() => void vi.useRealTimers());

async function settled<T>(work: Promise<T>): Promise<T> {
  await Promise.allSettled([work, vi.runAllTimersAsync()]);
  return work;
}

async function deskAt115200(board = 'zcu102'): Promise<Desk> {
  return Desk.open({
    platform: platformOf('e256', board),
    beforeBoot: ({ uart }) => (uart.terminalRate = 115_200),
  });
}

/** The adapter refuses rates above `settable`, and loses what the board sends above `readable`. */
function cableTo(desk: Desk, limits: { settable?: number; readable?: number } = {}): Link {
  const link = simulatedLink(desk.simulated, desk.fabric);
  const { uart } = desk.board;
  return {
    name: 'the cable',
    isCable: true,
    write: link.write,
    listen: (onData, onBreak) =>
      link.listen((bytes) => uart.terminalRate! > (limits.readable ?? Infinity) || onData(bytes), onBreak),
    setBaudRate: async (rate) => {
      if (rate > (limits.settable ?? Infinity)) throw new Error('no such rate');
      uart.terminalRate = rate;
    },
    close: () => Promise.resolve(),
  };
}

test('a rate stays once it has been repeated, and otherwise falls back in time', async () => {
  const desk = await deskAt115200();
  expect(await desk.ask('baud 921600 3')).toEqual({ baud: 921_600, confirmed: false, ok: true });
  desk.board.uart.terminalRate = 921_600;
  await desk.simulated.idle(2);
  expect(await desk.ask('baud')).toMatchObject({ baud: 921_600, confirmed: false });
  await desk.simulated.idle(1.5);
  desk.board.uart.terminalRate = 115_200;
  expect(await desk.ask('baud')).toMatchObject({ baud: 115_200, confirmed: true });

  await desk.ask('baud 921600 3');
  desk.board.uart.terminalRate = 921_600;
  expect(await desk.ask('baud 921600')).toMatchObject({ confirmed: true });
  await desk.simulated.idle(30);
  expect(await desk.ask('baud')).toMatchObject({ baud: 921_600, confirmed: true });
});

test("a rate that the UART's clock cannot make is refused", async () => {
  const desk = await deskAt115200('zc706');
  expect((await desk.ask('baud 3000000')).message).toContain('no rate nearer than');
  expect((await desk.ask('baud 9600')).message).toContain('from 115200');
  expect(await desk.ask('baud')).toMatchObject({ baud: 115_200 });
});

test.each([
  ['zcu102', {}, 3_000_000],
  ['zc706', {}, 2_000_000],
  ['zcu102', { settable: 1_000_000 }, 921_600],
  ['zcu102', { readable: 500_000 }, 460_800],
  ['zcu102', { readable: 115_200 }, 115_200],
])('on the %s, an adapter with the limits %o ends at %i baud', async (board, limits, rate) => {
  const client = new ConsoleClient(cableTo(await deskAt115200(board), limits));
  await settled(client.speedUp());
  expect(client.baudRate).toBe(rate);
  expect(await settled(client.request('baud'))).toMatchObject({ baud: rate, confirmed: true });
});

test('a target uploads at the faster rate, and a host that comes after its crash gets through', async () => {
  const desk = await deskAt115200();
  const startNs = desk.board.nowNs;
  const target = await settled(ConsoleTarget.open(pkg, cableTo(desk), { on: 'serial:test' }));
  expect((await settled(target.run(inputs))).outputs).toEqual(outputs);
  expect(desk.board.uart.terminalRate).toBe(3_000_000);
  expect(pkg.bytes.length / ((desk.board.nowNs - startNs) / 1e9)).toBeGreaterThan(5 * 11_520);

  desk.board.uart.terminalRate = 115_200;
  expect(await settled(new ConsoleClient(cableTo(desk)).request('baud'))).toMatchObject({ baud: 115_200 });
});
