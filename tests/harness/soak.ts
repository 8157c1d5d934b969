/** Many inferences at the console of one board, between loads, unloads and faults, under a restless cache. */
import assert from 'node:assert/strict';
import { crc32 } from 'node:zlib';
import { Random } from '../../host/base/random.js';
import { fatImage } from '../../host/deploy/card/fat-image.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { mediumOf, SdCard } from '../../host/harness/board/sd-card.js';
import type { ReadFault } from '../../host/harness/board/sdhci.js';
import { bytesOfValues } from '../../host/harness/ports.js';
import type { Package } from '../../host/package/index.js';
import { alternating, compiled, randomInputs, smallClassifier } from '../compiler/graphs.js';
import { Desk, type Reply } from '../console/desk.js';

const SAMPLES = 8;
const FAULT_SHARE = 0.1;
const UNLOAD_SHARE = 0.1;
const READ_FAULTS: ReadFault[] = ['dataCorrupt', 'dataTimeout', 'silence', 'dmaFailed', 'removed'];

interface SoakModel {
  name: string;
  pkg: Package;
  samples: { path: string; bytes: Uint8Array; checksums: number[] }[];
}

function soakModels(): SoakModel[] {
  return [smallClassifier(1), alternating(1), smallClassifier(2), alternating(2)].map((graph, index) => {
    const name = `net${index}`;
    const samples = Array.from({ length: SAMPLES }, (_, seed) => {
      const inputs = randomInputs(graph, seed);
      return {
        path: `${name}/${seed}.in`,
        bytes: Buffer.concat(inputs.map(bytesOfValues)),
        checksums: runReference(graph, inputs).map((output) => crc32(output)),
      };
    });
    return { name, pkg: compiled(graph, index < 2 ? 'ps' : 'pl'), samples };
  });
}

function injectFault({ board, fabric }: Desk, random: Random): void {
  const failReads = (): void => {
    const fault = random.pick(READ_FAULTS);
    board.sd.readFault = () => (random.chance(0.6) ? fault : undefined);
  };
  const faults = [
    () => (fabric.hangs = true),
    () => (fabric.stuckLine = false),
    () => (fabric.spuriousLooks = random.integer(1, 5)),
    () => fabric.forcedWrites.set('readWindowEnd', 0),
    () => fabric.forcedWrites.set('writeWindowEnd', 0),
    failReads,
  ];
  random.pick(faults)();
}

function clearFaults({ board, fabric }: Desk): void {
  fabric.hangs = false;
  fabric.stuckLine = undefined;
  fabric.spuriousLooks = 0;
  fabric.forcedWrites.clear();
  board.sd.readFault = undefined;
}

/** Throws at a wrong output, a failure with no fault, or lost memory. Returns how often each outcome came. */
export async function soak(inferences: number, seed: number): Promise<Map<string, number>> {
  const random = new Random(seed);
  const models = soakModels();
  const files = models.flatMap(({ name, pkg, samples }) => [
    { path: `${name}.zyn`, bytes: pkg.bytes },
    ...samples,
  ]);
  const card = mediumOf(fatImage(files));
  const desk = await Desk.open({
    card,
    packages: models.map(({ pkg }) => pkg),
    beforeBoot: (board) => board.memory.makeRestless(new Random(seed + 1)),
  });
  const { freeBytes } = await desk.ask('stats');
  const outcomes = new Map<string, number>();
  const count = (outcome: string): void => void outcomes.set(outcome, (outcomes.get(outcome) ?? 0) + 1);

  for (let right = 0; right < inferences;) {
    if (random.chance(UNLOAD_SHARE) && (await desk.ask(`unload ${random.pick(models).name}`)).ok)
      count('unloaded');
    const { name, samples } = random.pick(models);
    const { path, checksums } = random.pick(samples);
    const hasFault = random.chance(FAULT_SHARE);
    if (hasFault) injectFault(desk, random);
    const reply = await desk.ask(`run ${name} ${path}`);
    clearFaults(desk);
    if (reply.error === 'noCard') desk.board.sd.insert(new SdCard(card));

    assert.ok(reply.ok || hasFault, `after ${right} inferences: ${reply.message}`);
    count(reply.error ?? (hasFault ? 'right despite a fault' : 'right'));
    if (!reply.ok) continue;
    const given = reply.outputs.map((output: Reply) => parseInt(output.checksum, 16));
    assert.deepEqual(given, checksums, `after ${right} inferences`);
    right++;
  }

  for (const { name } of models) await desk.ask(`unload ${name}`);
  assert.equal((await desk.ask('stats')).freeBytes, freeBytes);
  return outcomes;
}
