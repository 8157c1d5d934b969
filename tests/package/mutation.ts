/** Seeded damage to packages, for the host's reader and for the firmware on the `model` fabric. */
import assert from 'node:assert/strict';
import { compileGraph } from '../../host/backend/engine/compile.js';
import { ZynapseError } from '../../host/base/errors.js';
import { Random } from '../../host/base/random.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { Firmware } from '../../host/harness/firmware.js';
import { seal } from '../../host/package/checksums.js';
import { packageGraph, readPackage } from '../../host/package/index.js';
import { bytesOf, decodeRecord } from '../../host/package/records.js';
import { HEADER_BYTES, SECTIONS, type SectionName } from '../../hw-design/interface/package.js';
import { decoderGraph } from '../answers/decoder-graphs.js';
import { carryingGraph, selectionSample, SMALL_SELECTION } from '../compiler/selection-graphs.js';
import { alternating, compiled, platformOf, randomInputs } from '../compiler/graphs.js';
import { throughTheFabric } from '../compiler/wide-graphs.js';
import { benchFor } from '../harness/bench.js';
import { mutated } from '../import/mutation.js';
import { fixture, FIXTURE_NAMES } from './fixtures.js';

/** The sections that steer the most code are picked more often. */
const PARTS: (SectionName | 'header')[] = [
  ...(Object.keys(SECTIONS) as SectionName[]),
  ...(['header', 'steps', 'manifest', 'nodes', 'descriptors', 'descriptors', 'descriptors'] as const),
];
const RESEALED_SHARE = 0.9;
const DIGITS = [...Buffer.from('0123456789')];

/** Random bytes rarely leave JSON that parses, and another digit always does. */
function changeDigit(json: Uint8Array, random: Random): void {
  const places = [...json.keys()].filter((index) => DIGITS.includes(json[index]));
  json[random.pick(places)] = random.pick(DIGITS);
}

function damaged(original: Uint8Array, random: Random): Uint8Array {
  const file = original.slice();
  const name = random.pick(PARTS);
  const part =
    name === 'header' ? file.subarray(0, HEADER_BYTES) : bytesOf(file, decodeRecord('header', file)[name]);
  if (part.length === 0) return mutated(file, random);
  if ((name === 'manifest' || name === 'nodes') && random.chance(0.6)) changeDigit(part, random);
  else part.set(mutated(part, random));
  return file;
}

export interface PackageMutationReport {
  host: Record<'accepted' | 'refused', number>;
  firmware: Record<'accepted' | 'refused', number>;
  /** Traps, stack traces and damage that passed the checksums, each with the seed that repeats it. */
  faults: string[];
}

/** Each file is read and compiled again, and is loaded and run beside a model that must come to no harm. */
export async function mutatePackages(count: number, firstSeed = 0): Promise<PackageMutationReport> {
  const subjects = FIXTURE_NAMES.map((name) => {
    const stored = readPackage(fixture(name, '.zyn'), name);
    const graph = packageGraph(stored);
    const bytes = compileGraph(graph, { platform: platformOf(), fc: stored.fc, skipZeros: stored.skipZeros });
    return { pkg: readPackage(bytes, name), inputs: randomInputs(graph, 1) };
  });
  const others = [
    throughTheFabric().finish(),
    { ...decoderGraph([4]), labels: ['cat'] },
    selectionSample(SMALL_SELECTION).graph,
    carryingGraph([1, 2, 3, 5], 'int8', 'int16'),
  ];
  for (const graph of others) subjects.push({ pkg: compiled(graph), inputs: randomInputs(graph, 1) });
  const largest = subjects
    .map(({ pkg }) => pkg)
    .reduce((a, b) => (a.report.arenaBytes > b.report.arenaBytes ? a : b));
  const bystanderGraph = alternating();
  const bystander = compiled(bystanderGraph);
  const bystanderInputs = randomInputs(bystanderGraph, 1);
  const bystanderOutputs = runReference(bystanderGraph, bystanderInputs);
  const firmware = await Firmware.boot(benchFor([largest, largest, bystander]).board);
  // The bystander lies behind the damaged model, where an overrun would reach it.
  firmware.load(0, largest.bytes);
  firmware.load(1, bystander.bytes);

  const report: PackageMutationReport = {
    host: { accepted: 0, refused: 0 },
    firmware: { accepted: 0, refused: 0 },
    faults: [],
  };
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const random = new Random(seed);
    const { pkg, inputs } = random.pick(subjects);
    const file = damaged(pkg.bytes, random);
    const isResealed = random.chance(RESEALED_SHARE) && file.length === pkg.bytes.length;
    if (isResealed) seal(file);
    const mustBeRefused = !isResealed && Buffer.compare(file, pkg.bytes) !== 0;

    const attempt = (side: 'host' | 'firmware', use: () => void): void => {
      try {
        use();
        report[side].accepted++;
        if (mustBeRefused) report.faults.push(`seed ${seed}: the ${side} missed a wrong checksum`);
      } catch (error) {
        if (error instanceof ZynapseError) report[side].refused++;
        else report.faults.push(`seed ${seed}, ${side}: ${(error as Error).stack}`);
      }
    };
    attempt('host', () => {
      const read = readPackage(file, 'damaged.zyn');
      compileGraph(packageGraph(read), { platform: read.platform, fc: read.fc });
    });
    attempt('firmware', () => {
      firmware.unload(0);
      firmware.load(0, file);
      firmware.run(0, inputs);
    });
    assert.deepEqual(firmware.run(1, bystanderInputs).outputs, bystanderOutputs, `seed ${seed}`);
  }
  return report;
}
