/**
 * Measures the tables of docs/beyond-dsp.md, apart from that of the large networks, which `bench:table` writes.
 * Arguments choose among the tables: ternary, shifters, alexnet, skipping and compression.
 */
import { writeFileSync } from 'node:fs';
import { planForEngine } from '../../../host/backend/engine/plan.js';
import { placeNodes } from '../../../host/backend/engine/place.js';
import { formatCount, formatPercent } from '../../../host/base/format.js';
import { packagePath } from '../../../host/base/package-root.js';
import { choosePlatform } from '../../../host/compiler/platform.js';
import { NetworkBuilder } from '../../../host/frontend/benchmarks/builder.js';
import { benchInputs } from '../../../host/frontend/benchmarks/inputs.js';
import {
  isTransfer,
  isUnpacked,
  Queue,
  queueOf,
  transferWords,
} from '../../../host/package/fabric/descriptor.js';
import { DEFAULT_SCHEDULING } from '../../../host/package/scheduling.js';
import { WORD_BYTES } from '../../../hw-design/interface/engines.js';
import { sharedData, sharedPath } from '../../../tests/support/shared.js';
import { EXAMPLE, heldOutAccuracy, RESNET, TERNARY_EXAMPLE, type Subject } from '../compression/subjects.js';
import { table } from '../performance/cells.js';
import { withTable } from '../performance/documents.js';
import { countOn, trained, type Place, type Trained } from './runs.js';

type Cells = Record<string, string>;

function onPhotos(title: string, file: string, importOptions: Subject['importOptions']): Subject {
  const heldOut = (): ReturnType<Subject['heldOut']> => ({
    images: sharedData<Uint8Array>('photos_224').rows,
    classes: [],
  });
  return { title, path: sharedPath('models', file), importOptions, calibration: {}, heldOut };
}

const SQUEEZENET = onPhotos('SqueezeNet', 'squeezenet_imagenet_fp16.onnx', {
  calibrate: [sharedPath('data', 'photos_224.npy')],
  mean: [104, 117, 123],
  bgr: true,
});
const MOBILENET = onPhotos('MobileNet-v2', 'mobilenet_v2_imagenet_int8.tflite', {});

const PICTURES = { small: 10, large: 2 };

const count = (value: number): string => formatCount(Math.round(value));

function change(own: number, other: number): string {
  return `${own > other ? '+' : '-'}${formatPercent(Math.abs(own / other - 1))}`;
}

/** Cycles on each of the engines, and the accuracy that they all share. */
async function acrossEngines(
  subject: Subject,
  weights: 8 | 'pow2' | 'exact',
  places: Place[],
): Promise<Cells> {
  const network = await trained(subject, 1, { weights });
  const cells: Cells = { Model: subject.title, Weights: `\`${weights}\`` };
  for (const place of places)
    cells[`\`${place.engine}\`, cycles`] = count((await countOn(network, place)).cycles);
  return { ...cells, 'Top-1': formatPercent(heldOutAccuracy(subject, network.graph)) };
}

async function* ternary(): AsyncGenerator<Cells> {
  const places = ['fastest', 'hybrid'].map((engine) => ({ engine, board: 'zc706' }));
  yield acrossEngines(EXAMPLE, 8, places);
  yield acrossEngines(TERNARY_EXAMPLE, 'exact', places);
}

async function* shifters(): AsyncGenerator<Cells> {
  for (const weights of [8, 'pow2'] as const)
    yield acrossEngines(RESNET, weights, [{ engine: 'e256' }, { engine: 'shift256' }]);
}

async function skippingGain(network: Trained): Promise<Cells> {
  const [dense, sparse] = [
    await countOn(network, { engine: 'e256' }),
    await countOn(network, { engine: 'sparse256' }),
  ];
  return {
    '`e256`, cycles': count(dense.cycles),
    '`sparse256`, cycles': count(sparse.cycles),
    Change: change(sparse.cycles, dense.cycles),
  };
}

async function* alexnet(): AsyncGenerator<Cells> {
  const layers = [
    { title: 'conv3', inputs: 256, channels: 384, groups: 1, zeros: 0.41 },
    { title: 'conv4', inputs: 384, channels: 384, groups: 2, zeros: 0.51 },
    { title: 'conv5', inputs: 384, channels: 256, groups: 2, zeros: 0.51 },
  ];
  for (const { title, inputs, zeros, ...shape } of layers) {
    const network = new NetworkBuilder(title, 13, inputs);
    const graph = network.finish([network.conv(title, network.input, { ...shape, kernel: 3 })]);
    for (const share of [zeros, 0])
      yield {
        Layer: title,
        Zeros: `${100 * share}%`,
        ...(await skippingGain({ title, graph, inputs: benchInputs(graph, 0, share) })),
      };
  }
}

async function* skipping(): AsyncGenerator<Cells> {
  for (const subject of [RESNET, EXAMPLE, SQUEEZENET]) {
    const network = await trained(subject, subject === SQUEEZENET ? PICTURES.large : PICTURES.small);
    yield { Model: subject.title, ...(await skippingGain(network)) };
  }
}

/** What the layers' results take on their way to DDR and back, uncompressed. */
function mapBytes({ graph }: Trained, place: Place): number {
  const platform = choosePlatform(place);
  const { segments } = planForEngine(graph, placeNodes(graph, platform, 'pl'), platform, DEFAULT_SCHEDULING);
  const commands = [...segments.values()].flatMap(({ trace }) => trace.stepCommands.flat());
  const moves = commands
    .filter(isTransfer)
    .filter((command) => queueOf(command) !== Queue.weights && !isUnpacked(command));
  return WORD_BYTES * moves.reduce((words, { transfer }) => words + transferWords(transfer), 0);
}

async function* compression(): AsyncGenerator<Cells> {
  const place = { engine: 'sparse256', board: 'zc706' };
  for (const subject of [SQUEEZENET, MOBILENET]) {
    const network = await trained(subject, PICTURES.large);
    const [plain, own] = [
      await countOn(network, { ...place, without: ['map-compression'] }),
      await countOn(network, place),
    ];
    const raw = mapBytes(network, place);
    const compressed = raw - (plain.ddrBytes - own.ddrBytes);
    yield {
      Model: subject.title,
      'Maps, bytes': count(raw),
      Compressed: count(compressed),
      Change: change(compressed, raw),
      'All traffic': change(own.ddrBytes, plain.ddrBytes),
      Cycles: change(own.cycles, plain.cycles),
    };
  }
}

const TABLES = {
  ternary: { heading: '### The ternary example', rows: ternary },
  shifters: { heading: '### ResNet-8 on shifters', rows: shifters },
  alexnet: { heading: "### AlexNet's last three convolutions", rows: alexnet },
  skipping: { heading: '### Trained networks', rows: skipping },
  compression: { heading: '### Traffic', rows: compression },
};

const chosen = process.argv.slice(2);
for (const [name, { heading, rows }] of Object.entries(TABLES)) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  const all: Cells[] = [];
  for await (const row of rows()) {
    console.log(row);
    all.push(row);
  }
  const columns = Object.fromEntries(Object.keys(all[0]).map((title) => [title, (row: Cells) => row[title]]));
  writeFileSync(...(await withTable(packagePath('docs', 'beyond-dsp.md'), heading, table(all, columns))));
}
