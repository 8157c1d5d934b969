import { expect, test } from 'vitest';
import { designPipeline } from '../../host/backend/pipeline/design.js';
import { tabulate } from '../../host/backend/pipeline/hardware.js';
import { GridMapping, type Grid } from '../../host/backend/pipeline/stages/grid-mapping.js';
import { GridPlanner } from '../../host/backend/pipeline/stages/row-stationary.js';
import { Timeline } from '../../host/backend/pipeline/timing.js';
import { benchNetwork } from '../../host/frontend/benchmarks/index.js';
import type { Graph } from '../../host/graph/graph.js';
import type { ConvNode } from '../../host/graph/operators/conv.js';
import { macCount } from '../../host/graph/shape.js';
import { zynapseJson } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { designOf, expectExact, randomDesign, stagesFor } from './designs.js';
import { convolutions } from './layers.js';

const scratch = scratchFolder();

function convolutionsOf({ nodes }: Graph): ConvNode[] {
  return nodes.filter((node) => node.op === 'conv');
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value);
}

test.each([
  ['kws-cnn', 4],
  ['lenet', 2],
])("%s gives the reference's bytes under the firmware", async (name, layers) => {
  const flags = ['--board', 'zc706', '--dsp', '100', '--order', 'raster', '--dataflow', 'row-stationary'];
  const written = await zynapseJson<{ file: string; cycles: number; stages: { dataflow?: string }[] }>([
    ...['pipeline', name, ...flags, '-o', scratch.path(name)],
  ]);
  expect(written.stages.flatMap(({ dataflow }) => dataflow ?? [])).toEqual(
    new Array(layers).fill('row-stationary'),
  );
  expect(await zynapseJson(['bench', written.file])).toMatchObject({ exact: true, cycles: written.cycles });
});

test('odd kernels, strides, dilations and groups are exact, in the cycles of the model', async () => {
  const graph = convolutions(
    [11, 9, 6],
    [
      { outputs: 7, kernel: [7, 2], stride: [1, 3], padding: [3, 1, 2, 0] },
      { outputs: 5, kernel: [2, 3], stride: [3, 1], dilation: [3, 2], padding: [0, 4, 1, 6] },
      { outputs: 8, kernel: [5, 3], groups: 2, padding: [2, 1, 2, 1], isThinned: true },
      { outputs: 6, kernel: [3, 3], groups: 6, stride: [2, 2] },
      { outputs: 11, kernel: [1, 9] },
    ],
  );
  const design = randomDesign(graph, 4, 'row-stationary');
  const mappings = design.variants.flatMap(({ lanes: { taps, inputs, outputs, columns } }, index) => {
    const node = graph.nodes[design.stages[index].layer.node!] as ConvNode;
    const grid = { kernelRows: taps, channelSets: inputs, columns: columns!, filterSets: outputs };
    return columns ? [new GridMapping(graph, node, grid)] : [];
  });
  expect(mappings).toHaveLength(5);
  for (const folded of ['folds', 'strips', 'groupSlices', 'groupPasses'] as const)
    expect(Math.max(...mappings.map((mapping) => mapping[folded])), folded).toBeGreaterThan(1);
  await expectExact(design);
});

test("soNN's buffer depths and cycle floors, on its grid of 3 x 24", () => {
  const graph = benchNetwork('kws-cnn');
  const layers = convolutionsOf(graph);
  const grid = { kernelRows: 3, channelSets: 1, columns: 24, filterSets: 1 };
  const mappings = layers.map((node) => new GridMapping(graph, node, grid));
  expect(mappings.map(({ output }) => Object.values(output).join('x'))).toEqual([
    '24x24x28',
    '22x22x24',
    '10x20x16',
    '8x9x12',
  ]);
  expect(mappings.map(({ windowDepth }) => windowDepth)).toEqual([3, 84, 72, 48]);
  expect(mappings.map(({ weightDepth }) => weightDepth)).toEqual([84, 2016, 1152, 576]);
  const floors = mappings.map(({ computeSteps }) => computeSteps);
  expect(floors).toEqual([2016, 44_352, 23_040, 5184]);
  expect(sum(layers.map((node) => macCount(graph, node))) / (72 * sum(floors))).toBeCloseTo(0.724, 3);

  // The generated stage has that ring and that ROM, and adds to the floor only the filling of its first window.
  const stage = stagesFor(graph, 'window').find(({ layer }) => layer.node === 1)!;
  const process = new GridPlanner(stage)
    .variantOf(grid)
    .processes.find(({ template }) => template === 'convolveRows')!;
  expect(process).toMatchObject({ steps: 44_352 + 26 * 84, constants: { kSteps: 2016, kRingWords: 128 } });
});

test('the tile rule of "An FPGA-Based Convolutional Neural Network Coprocessor" follows from the time of a row', () => {
  const rowCycles = (side: number): number => {
    const graph = convolutions([3, side, 1], [{ outputs: 1, kernel: [3, 3] }]);
    const chain = { kernelRows: 3, channelSets: 1, columns: 1, filterSets: 1 };
    return new GridMapping(graph, convolutionsOf(graph)[0], chain).computeSteps;
  };
  // The paper's chains start two rows and 12 cycles apart, and each is busy for a tile's rows and 5 cycles.
  const round = (side: number, chains: number): number => chains * (2 * rowCycles(side) + 12);
  const busy = (side: number): number => 5 + side * rowCycles(side);
  expect([rowCycles(9), round(9, 4), busy(9), round(10, 4) - busy(10)]).toEqual([21, 216, 194, -5]);
  for (const chains of [2, 3, 4, 5, 8]) {
    const sides = tabulate(20, (index) => index + 3);
    expect(sides.findLast((side) => round(side, chains) > busy(side))).toBe(2 * chains + 1);
  }
});

test("AlexNet's convolutions keep a grid of 12 x 14 busier than Eyeriss's 68.8%", { tags: 'slow' }, () => {
  const whole = benchNetwork('alexnet-conv');
  const grids = tabulate(12 * 12 * 14 * 14, (index): Grid => ({
    kernelRows: 1 + (index % 12),
    channelSets: 1 + (Math.floor(index / 12) % 12),
    columns: 1 + (Math.floor(index / 144) % 14),
    filterSets: 1 + Math.floor(index / 2016),
  })).filter((grid) => grid.kernelRows * grid.channelSets <= 12 && grid.columns * grid.filterSets <= 14);

  // Each layer alone, from its first word in DDR to its last, with its buffers and its requantiser.
  const cycles = convolutionsOf(whole).map((node) => {
    const port = (tensor: number) => ({ ...whole.inputs[0], tensor, shape: whole.tensors[tensor].shape });
    const graph = { ...whole, nodes: [node], inputs: [port(node.inputs[0])], outputs: [port(node.output)] };
    const [{ grid }] = grids
      .map((each) => new GridMapping(graph, node, each))
      .filter(({ slices, passes, grid, input, output }) => {
        const isEven =
          slices * grid.channelSets === input.channels && passes * grid.filterSets === output.channels;
        return node.groups === 1 || isEven;
      })
      .sort((a, b) => a.steps - b.steps);
    const processes = stagesFor(graph, 'window').flatMap(
      (stage) =>
        (stage.layer.kind === 'conv' ? new GridPlanner(stage).variantOf(grid) : stage.variants[0]).processes,
    );
    return new Timeline(processes).cycles();
  });
  const macs = sum(convolutionsOf(whole).map((node) => macCount(whole, node)));
  expect(macs).toBe(665_784_864);
  const utilisation = macs / (12 * 14 * sum(cycles));
  expect(utilisation).toBeGreaterThan(0.688);
  expect(utilisation).toBeCloseTo(0.927, 3);
});

test('with no dataflow given, the search takes a grid only where that is faster', () => {
  const chosenFor = (graph: Graph, dsp: number) => {
    const options = { budget: { dsp, bram: 1090 }, order: 'raster' } as const;
    const { cycles, variants } = designPipeline(graph, designOf(graph, dsp).platform, options);
    const dataflows = variants.flatMap(({ convolving }) => convolving?.dataflow ?? []);
    return { dataflows, speedUp: designOf(graph, dsp, 'raster').cycles / cycles };
  };
  // A window stage stores a pixel or computes in a cycle, and a grid does both.
  const shallow = chosenFor(convolutions([28, 28, 1], [{ outputs: 8, kernel: [5, 5] }]), 100);
  expect(shallow.dataflows).toEqual(['row-stationary']);
  expect(shallow.speedUp).toBeGreaterThan(1.1);
  const deep = chosenFor(convolutions([4, 4, 16], [{ outputs: 16, kernel: [3, 3] }]), 400);
  expect(deep).toEqual({ dataflows: ['window'], speedUp: 1 });
});
