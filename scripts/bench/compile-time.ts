/** Compiles chains of residual blocks, from about ResNet-50's number of layers up, and prints each stage's CPU time. */
import { compileGraph } from '../../host/backend/engine/compile.js';
import { Random } from '../../host/base/random.js';
import { choosePlatform } from '../../host/compiler/platform.js';
import { importModel } from '../../host/frontend/front-end.js';
import { elementCount } from '../../host/graph/shape.js';
import type { ModelFile } from '../../host/io/model-file.js';
import { onnxFile, type NodeSpec } from '../../tests/import/onnx-file.js';

const BLOCKS = [24, 24, 240, 2400];
const CHANNELS = 16;
const INPUT = [1, CHANNELS, 8, 8];
const random = new Random(1);

/** With `usesCpu`, each block has a PReLU, so that the fabric and the CPU take turns. */
function chain(blocks: number, usesCpu: boolean): ModelFile {
  const noise = (...shape: number[]): { shape: number[]; values: number[] } => ({
    shape,
    values: Array.from({ length: elementCount(shape) }, () => (random.fraction() - 0.5) / 400),
  });
  const nodes = Array.from({ length: blocks }, (_, block): NodeSpec[] => [
    [`a${block} = Conv(x${block}, w)`, { pads: [1, 1, 1, 1] }],
    `b${block} = ${usesCpu ? `PRelu(a${block}, slopes)` : `Relu(a${block})`}`,
    [`c${block} = Conv(b${block}, w)`, { pads: [1, 1, 1, 1] }],
    `x${block + 1} = Add(c${block}, x${block})`,
  ]).flat();
  const floats = { w: noise(CHANNELS, CHANNELS, 3, 3), slopes: noise(CHANNELS, 1, 1) };
  return onnxFile({
    input: INPUT,
    floats,
    nodes: ['x0 = Identity(x)', ...nodes, `y = Identity(x${blocks})`],
  });
}

async function timed<T>(work: () => T | Promise<T>): Promise<[T, string]> {
  const start = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(start);
  return [result, `${((user + system) / 1e6).toFixed(2)} s`];
}

const samples = [Float32Array.from({ length: elementCount(INPUT) }, () => random.fraction())];
for (const usesCpu of [false, true]) {
  for (const blocks of BLOCKS) {
    const file = chain(blocks, usesCpu);
    const [graph, front] = await timed(() =>
      importModel(file, { calibration: async () => ({ kind: 'tensors', samples }) }),
    );
    const [, back] = await timed(() => compileGraph(graph, { platform: choosePlatform({}), fc: 'pl' }));
    console.log(
      `${graph.nodes.length} layers${usesCpu ? ', partly on the CPU' : ''}: front end ${front}, back end ${back}`,
    );
  }
}
