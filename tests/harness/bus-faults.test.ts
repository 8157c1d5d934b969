/** The firmware against the RTL, with a memory that fails. */
import { describe, expect, onTestFinished, test } from 'vitest';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { SimulatedBoard } from '../../host/harness/board/board.js';
import { memoryFor } from '../../host/harness/board/memory.js';
import { NO_BUS_FAULT, type BusFault } from '../../host/harness/fabric/rtl/bus-fault.js';
import { createRtlFabric, type RtlFabric } from '../../host/harness/fabric/rtl/index.js';
import { Firmware } from '../../host/harness/firmware.js';
import { bytesOf, decodeRecord } from '../../host/package/records.js';
import { WORD_BYTES } from '../../hw-design/interface/engines.js';
import { REGISTERS } from '../../hw-design/interface/registers.js';
import { compiled, GraphBuilder, randomInputs } from '../compiler/graphs.js';

// Two chains, so that a message has more than one layer to choose from.
const builder = new GraphBuilder();
const graph = builder.finish(builder.fc(builder.softmax(builder.fc(builder.input([1, 70]), 21)), 40));
const pkg = compiled(graph, 'pl');
const { descriptors, constants, nodes } = decodeRecord('header', pkg.bytes);
const storedNodes = JSON.parse(new TextDecoder().decode(bytesOf(pkg.bytes, nodes)));
const lastWeightsOffset: number = constants.offset + storedNodes.at(-1).weights.layout.offset;

/** The watchdog fires a little after 2 ms, which is 500,000 cycles. */
const PAST_THE_WATCHDOG_CYCLES = 600_000;

type Place = Pick<BusFault, 'address' | 'bytes'>;

interface Bench {
  firmware: Firmware;
  fabric: RtlFabric;
  places: Record<'lastDescriptor' | 'lastWeights' | 'arena', Place>;
  expectToWork(): void;
}

/** A slower fabric clock brings the firmware's deadlines within fewer simulated cycles. */
async function openBench(clockDivider = 1): Promise<Bench> {
  const memory = memoryFor(pkg.platform.board, [pkg, pkg]);
  const fabric = await createRtlFabric(pkg.platform, memory);
  onTestFinished(() => fabric.close());
  const platform = { ...pkg.platform, clockMHz: pkg.platform.clockMHz / clockDivider };
  const firmware = await Firmware.boot(new SimulatedBoard(platform, fabric, memory));
  firmware.load(0, pkg.bytes);

  let seed = 0;
  const expectToWork = (): void => {
    const inputs = randomInputs(graph, ++seed);
    expect(firmware.run(0, inputs).outputs).toEqual(runReference(graph, inputs));
  };
  expectToWork();
  const start = fabric.readRegister(REGISTERS.readWindowStart.offset);
  const wordAt = (offset: number): Place => ({ address: start + offset, bytes: WORD_BYTES });
  const places = {
    lastDescriptor: wordAt(descriptors.offset + descriptors.bytes - WORD_BYTES),
    lastWeights: wordAt(lastWeightsOffset),
    arena: { address: fabric.readRegister(REGISTERS.writeWindowStart.offset), bytes: pkg.report.arenaBytes },
  };
  return { firmware, fabric, places, expectToWork };
}

const inputs = randomInputs(graph, 0);

test.each([
  ['readError', 'lastDescriptor', /layer 2 "fc2", at descriptor \d+: the bus refused a read of descriptors/],
  ['readError', 'lastWeights', /layer 2 "fc2", at descriptor \d+: the bus refused a read of weights/],
  ['readError', 'arena', /layer 0 "fc0", at descriptor \d+: the bus refused a read of activations/],
  ['writeError', 'arena', /layer 0 "fc0", at descriptor \d+: the bus refused a write of results/],
] as const)('a %s at the %s is named, and the next inference works', async (kind, place, message) => {
  const { firmware, fabric, places, expectToWork } = await openBench();
  fabric.setBusFault({ kind, ...places[place] });
  expect(() => firmware.run(0, inputs)).toThrow(message);
  fabric.setBusFault(NO_BUS_FAULT);
  expectToWork();
});

describe.each([
  ['readStall', 'lastDescriptor', 'layer 2 "fc2"'],
  ['readStall', 'lastWeights', 'layer 2 "fc2"'],
  ['writeStall', 'arena', 'layer 0 "fc0"'],
] as const)('a %s at the %s', (kind, place, layer) => {
  test('that ends before the watchdog fires only costs time', async () => {
    const { firmware, fabric, places } = await openBench();
    fabric.setBusFault({ kind, ...places[place], stallCycles: 5000 });
    const { outputs, cycles } = firmware.run(0, inputs);
    expect(outputs).toEqual(runReference(graph, inputs));
    expect(cycles).toBeGreaterThan(5000);
  });

  test('that ends later is named, and the next inference works', async () => {
    const clockDivider = 50;
    const { firmware, fabric, places, expectToWork } = await openBench(clockDivider);
    fabric.setBusFault({ kind, ...places[place], stallCycles: PAST_THE_WATCHDOG_CYCLES / clockDivider });
    expect(() => firmware.run(0, inputs)).toThrow(
      new RegExp(`${layer}: the chain had not ended .* It has been reset`),
    );
    expectToWork();
  });

  test('that never ends asks for a board reset, and keeps its memory out of use', async () => {
    const { firmware, fabric, places } = await openBench(500);
    fabric.setBusFault({ kind, ...places[place] });
    expect(() => firmware.run(0, inputs)).toThrow(new RegExp(`${layer}: .* never ended. Reset the board`));

    // Even if the answer comes after all, it can only land in the abandoned model.
    fabric.setBusFault(NO_BUS_FAULT);
    firmware.unload(0);
    expect(() => firmware.run(0, inputs)).toThrow('may still write to this model');
    firmware.load(1, pkg.bytes);
    expect(firmware.run(1, inputs).outputs).toEqual(runReference(graph, inputs));
    expect(fabric.readRegister(REGISTERS.readWindowStart.offset)).toBeGreaterThan(places.arena.address);
  });
});
