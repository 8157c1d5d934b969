import { expect, test } from 'vitest';
import { Random } from '../../host/base/random.js';
import { fatImage } from '../../host/deploy/card/fat-image.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { withSteps } from '../../host/graph/steps.js';
import { mediumOf } from '../../host/harness/board/sd-card.js';
import { bytesOfValues } from '../../host/harness/ports.js';
import { compiled } from '../compiler/graphs.js';
import { RandomLstm } from '../fabric/random-lstm.js';
import { Desk, pkg } from './desk.js';

const [STEPS, FEATURES, UNITS] = [3, 20, 12];

const builder = new RandomLstm(new Random(7), { channels: FEATURES });
const choices = { units: UNITS, hidden: { scale: 1 / 128, zeroPoint: 3 }, reverse: false };
const { graph, inputs } = builder.finish(builder.lstm(builder.input([1, STEPS, FEATURES]), choices));
const [whole] = runReference(graph, inputs);
const oneStep = compiled(withSteps(graph, 1));

function stepOf(values: Int8Array, step: number): Uint8Array {
  const bytes = values.length / STEPS;
  return bytesOfValues(values.subarray(step * bytes, (step + 1) * bytes));
}

async function openDesk(): Promise<Desk> {
  const steps = Array.from({ length: STEPS }, (_, step) => ({
    path: `${step}.in`,
    bytes: stepOf(inputs[0], step),
  }));
  const files = [
    { path: 'lstm.zyn', bytes: oneStep.bytes },
    { path: 'plain.zyn', bytes: pkg.bytes },
    ...steps,
  ];
  return Desk.open({ card: mediumOf(fatImage(files)), packages: [oneStep, pkg] });
}

/** Whether a command leaves the output that the whole sequence has at this step. */
async function gives(desk: Desk, command: string, step: number): Promise<boolean> {
  expect(await desk.ask(command)).toMatchObject({ ok: true });
  const { data } = await desk.ask(`get lstm 0 0 ${UNITS}`);
  return Buffer.from(data, 'base64').equals(stepOf(whole, step));
}

test('stream carries the state on, until rewind or a plain run', async () => {
  const desk = await openDesk();
  for (let step = 0; step < STEPS; step++)
    expect(await gives(desk, `stream lstm ${step}.in`, step)).toBe(true);
  expect(await desk.ask('rewind lstm')).toMatchObject({ pieces: STEPS });
  expect(await gives(desk, 'stream lstm 0.in', 0)).toBe(true);
  expect(await gives(desk, 'run lstm 1.in', 1)).toBe(false);
  expect(await desk.ask('stream lstm 0.in')).toMatchObject({ piece: 1 });
  expect((await desk.ask('stream plain')).message).toContain('no state to carry');
});

test('a piece that is sent twice runs once, and one that is left out is missed', async () => {
  const desk = await openDesk();
  await desk.ask('load lstm');
  for (let step = 0; step < STEPS; step++) {
    await desk.ask(`put lstm 0 0 ${Buffer.from(stepOf(inputs[0], step)).toString('base64')}`);
    for (let sent = 0; sent < 2; sent++) expect(await gives(desk, `piece lstm ${step + 1}`, step)).toBe(true);
  }
  expect((await desk.ask(`piece lstm ${STEPS + 2}`)).message).toContain('cannot follow');
});
