/**
 * Stores TensorFlow Lite's results for the tests' small models, and compares those that should be exact under
 * further seeds. Then compares each layer of the published int8 and uint8 models with that runtime, on the
 * runtime's own input to the layer.
 */
import { writeFileSync } from 'node:fs';
import { ByteBuffer } from 'flatbuffers';
import { readNetwork } from '../../host/frontend/import/read-network.js';
import { importTfliteModel } from '../../host/frontend/import/tflite/import.js';
import { readTflite } from '../../host/frontend/import/tflite/model.js';
import { MODEL, SUBGRAPH } from '../../host/frontend/import/tflite/schema.js';
import { isConstant } from '../../host/frontend/import/tflite/tensors.js';
import { outputToRaw } from '../../host/graph/ports.js';
import { stepsFrom } from '../../tests/import/layer-error.js';
import { STORED_RESULTS, TFLITE_CASES } from '../../tests/import/tflite-cases.js';
import { digestOf, exactCases, STORED_DIGESTS } from '../../tests/import/tflite-exact-cases.js';
import { LSTM_CASES } from '../../tests/import/tflite-lstm-cases.js';
import {
  importPublished,
  PUBLISHED,
  storedInput,
  type PublishedModel,
} from '../../tests/support/published.js';
import { sharedData, sharedModel } from '../../tests/support/shared.js';
import { runTflite } from './tflite-runtime.js';

const SAMPLES = 5;
const SEEDS = Number(process.argv[2] ?? 20);
const STORED_DIGITS = 7;
const OFFSET_BYTES = 4;

function storeResults(): void {
  const rows = [...TFLITE_CASES, ...LSTM_CASES].map(({ name, file, input }) => {
    const values = Array.from(runTflite(file.bytes, input)[0], (value) =>
      Number(value.toPrecision(STORED_DIGITS)),
    );
    return `  ${JSON.stringify(name)}: "${values.join(' ')}"`;
  });
  writeFileSync(STORED_RESULTS, `{\n${rows.join(',\n')}\n}\n`);
}

function storeDigests(): void {
  const digests = exactCases().map(({ name, file, input }) => [
    name,
    digestOf(runTflite(file.bytes, input)[0]),
  ]);
  writeFileSync(STORED_DIGESTS, `${JSON.stringify(Object.fromEntries(digests), undefined, 2)}\n`);
}

function compareSeeds(): void {
  let [models, unequal] = [0, 0];
  for (let seed = 1; seed <= SEEDS; seed++) {
    for (const { name, file, input } of exactCases(seed)) {
      const steps = stepsFrom(readNetwork(file), [input], runTflite(file.bytes, input)[0]);
      models++;
      if (steps === 0) continue;
      unequal++;
      console.log(`${name}, seed ${seed}: ${steps} steps apart`);
      if (!(steps <= 1)) process.exitCode = 1;
    }
  }
  console.log(`${models - unequal} of ${models} small models are equal in every byte.`);
}

/** The same file with another list of outputs, appended to its end. */
function withOutputs(bytes: Uint8Array, tensors: number[]): Uint8Array {
  const start = Math.ceil(bytes.length / OFFSET_BYTES) * OFFSET_BYTES;
  const list = new Uint8Array(Int32Array.from([tensors.length, ...tensors]).buffer);
  const file = new Uint8Array(start + list.length);
  file.set(bytes);
  file.set(list, start);
  const buffer = new ByteBuffer(file);
  const fieldOf = (table: number, field: number): number => table + buffer.__offset(table, 4 + 2 * field);
  const subgraph = buffer.__indirect(buffer.__vector(fieldOf(buffer.__indirect(0), MODEL.subgraphs)));
  const outputs = fieldOf(subgraph, SUBGRAPH.outputs);
  buffer.writeInt32(outputs, start - outputs);
  return file;
}

async function compareLayers(published: PublishedModel): Promise<void> {
  const file = sharedModel(published.file);
  const graph = await importPublished(published);
  const model = readTflite(file);
  const computed = model.operators.flatMap((operator) => operator.outputs);
  const tapped = withOutputs(
    file.bytes,
    computed.map((tensor) => model.tensors.indexOf(tensor)),
  );
  const worst = new Map<string, number>();
  for (const row of sharedData(published.data).rows.slice(0, SAMPLES)) {
    const input = outputToRaw(graph, graph.inputs[0], storedInput(graph, row));
    const results = runTflite(tapped, input);
    const known = new Map<(typeof computed)[number], ArrayLike<number>>([
      [model.inputs[0], input],
      ...computed.map((tensor, index) => [tensor, results[index]] as const),
    ]);
    for (const operator of model.operators) {
      const inputs = operator.inputs
        .filter((tensor) => tensor !== undefined)
        .filter((tensor) => !isConstant(tensor));
      const piece = importTfliteModel(file.name, {
        ...model,
        inputs,
        outputs: operator.outputs,
        operators: [operator],
      });
      const steps = stepsFrom(
        piece,
        inputs.map((tensor) => known.get(tensor)!),
        known.get(operator.outputs[0])!,
      );
      worst.set(operator.type, Math.max(worst.get(operator.type) ?? 0, steps));
    }
  }
  const summary = [...worst].map(([type, steps]) => `${type} ${steps}`).join(', ');
  console.log(`${file.name}: ${model.operators.length} layers; most steps apart: ${summary}`);
  if (!(Math.max(...worst.values()) === 0)) process.exitCode = 1;
}

storeResults();
storeDigests();
compareSeeds();
for (const model of PUBLISHED.filter(({ file }) => /int8\.tflite$/.test(file))) await compareLayers(model);
