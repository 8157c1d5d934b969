/** The spectral stage: its arithmetic, its tables and its C++. */
import { expect, test } from 'vitest';
import { chooseDataflows } from '../../host/backend/pipeline/dataflows.js';
import { tabulate } from '../../host/backend/pipeline/hardware.js';
import {
  fewestRows,
  IDLE,
  indexTable,
  LOAD_ROWS,
  productSteps,
  SUM_DISTANCE,
} from '../../host/backend/pipeline/stages/spectral/index-table.js';
import { OverlapPlan } from '../../host/backend/pipeline/stages/spectral/overlaps.js';
import { Random } from '../../host/base/random.js';
import { spectralDistances } from '../../host/compiler/spectral-fidelity.js';
import { checkGraph } from '../../host/graph/check.js';
import type { Graph, Pair } from '../../host/graph/graph.js';
import type { SpectralConvNode } from '../../host/graph/operators/spectral-conv.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { BINS, tileOf, type SparseKernels } from '../../host/graph/spectral/bins.js';
import { randomInputs } from '../compiler/graphs.js';
import { largestDifference } from '../import/float-run.js';
import { expectExact, randomDesign } from './designs.js';
import { convolutions, type LayerShape } from './layers.js';

function spectral(graph: Graph): Graph {
  const { graph: converted } = chooseDataflows(graph, 'spectral');
  expect(converted.nodes.filter(({ op }) => op === 'conv')).toEqual([]);
  checkGraph(converted);
  return converted;
}

/** Noise, and the inputs that take a spectrum to its ends. */
function hardInputs(graph: Graph): Int8Array[][] {
  const [noise] = randomInputs(graph, 2);
  return [
    noise,
    noise.map(() => 127),
    noise.map(() => -128),
    noise.map((value) => (value < 0 ? -128 : 127)),
  ].map((input) => [input]);
}

function randomKernels(random: Random, count: number, kept: number): SparseKernels {
  const kernel = (): number[] =>
    random
      .shuffled(BINS.length)
      .slice(0, kept)
      .map((index) => BINS[index])
      .sort((a, b) => a - b);
  return { kept, bins: Uint8Array.from(tabulate(count, kernel).flat()) };
}

function prunedAtRandom(node: SpectralConvNode, kept: number): SpectralConvNode {
  const { bins } = randomKernels(new Random(kept), node.bins.length / node.kept, kept);
  const spectra = new Int16Array(2 * bins.length).map((_, part) => {
    const [kernel, bin] = [Math.floor(part / 2 / kept), bins[part >> 1]];
    return node.spectra[2 * (kernel * node.kept + BINS.indexOf(bin)) + (part % 2)];
  });
  return { ...node, kept, bins, spectra };
}

function randomShape(random: Random): LayerShape {
  const pair = (make: (axis: number) => number): Pair => [make(0), make(1)];
  const kernel = pair(() => random.integer(1, 7));
  const dilation = pair((axis) => (kernel[axis] <= 3 ? random.integer(1, 3) : 1));
  return {
    outputs: random.integer(1, 6),
    kernel,
    dilation,
    stride: pair(() => random.pick([1, 1, 2, 3])),
    padding: tabulate(4, (side) => random.integer(0, (kernel[side % 2] - 1) * dilation[side % 2])),
  };
}

test('unpruned, it is within one step of the direct convolution', () => {
  const random = new Random(1);
  let [differing, all] = [0, 0];
  for (let seed = 0; seed < 40; seed++) {
    const size = [
      random.integer(8, 15),
      random.integer(8, 15),
      seed === 0 ? 512 : random.pick([1, 3, 8, 33]),
    ];
    const direct = convolutions(size, [randomShape(random)], seed);
    const converted = spectral(direct);
    for (const inputs of hardInputs(direct)) {
      const [[expected], [found]] = [direct, converted].map((graph) => runReference(graph, inputs));
      expect(largestDifference(found, expected), `seed ${seed}`).toBeLessThanOrEqual(1);
      differing += found.filter((value, index) => value !== expected[index]).length;
      all += found.length;
    }
  }
  expect(differing / all).toBeLessThan(0.01);
});

test('a layer whose steps are finer than the transform is reported with its distance', () => {
  const usual = convolutions([9, 9, 8], [{ outputs: 4, kernel: [3, 3] }]);
  const [node] = usual.nodes;
  // A step of the output is an eighth of one of the sums', so the few results that do not saturate show the rounding.
  const direct = convolutions([32, 32, 8], [{ outputs: 16, kernel: [3, 3] }]);
  Object.assign(direct.nodes[0], {
    shifts: new Int8Array(16).fill(-4),
    multipliers: new Int32Array(16).fill(2 ** 30),
  });
  const notices: string[] = [];
  const listeners = { notice: (text: string) => notices.push(text) };
  expect(spectralDistances(usual, spectral(usual), listeners)[0]).toMatchObject({ name: node.name });
  expect(notices).toEqual([]);
  const [{ largestSteps }] = spectralDistances(direct, spectral(direct), listeners);
  expect(largestSteps).toBeGreaterThan(1);
  expect(notices).toEqual([
    expect.stringContaining(`is up to ${largestSteps} steps from the direct convolution`),
  ]);
});

test('the C++ is exact against the reference, in the cycles of the model, pruned or not', async () => {
  const graph = spectral(
    convolutions(
      [9, 13, 3],
      [
        { outputs: 7, kernel: [3, 3], padding: [1, 1, 1, 1] },
        { outputs: 5, kernel: [7, 2], stride: [2, 3], padding: [6, 0, 2, 1], isThinned: true },
        { outputs: 10, kernel: [1, 5] },
      ],
    ),
  );
  graph.nodes[0] = prunedAtRandom(graph.nodes[0] as SpectralConvNode, 8);
  graph.nodes[3] = prunedAtRandom(graph.nodes[3] as SpectralConvNode, 2);
  checkGraph(graph);
  await expectExact(randomDesign(graph, 2), hardInputs(graph));
});

test.each([
  { inputs: 5, outputs: 13, lanes: 5, kept: 8, copies: 2 },
  { inputs: 4, outputs: 16, lanes: 16, kept: 8, copies: 1 },
  { inputs: 9, outputs: 6, lanes: 6, kept: 1, copies: 6 },
  { inputs: 3, outputs: 64, lanes: 64, kept: 17, copies: 16 },
  { inputs: 3, outputs: 7, lanes: 4, kept: 34, copies: 1 },
])('the index table serves every kept weight exactly once: %j', ({ kept, copies, ...shape }) => {
  const kernels = randomKernels(new Random(5), shape.inputs * shape.outputs, kept);
  const rows = indexTable(kernels, shape, copies);
  const served = rows.flatMap(({ weights }) => weights.filter((weight) => weight !== IDLE));
  expect(served.toSorted((a, b) => a - b)).toEqual([...kernels.bins.keys()]);

  const lastAdded = new Map<string, number>();
  rows.forEach(({ channel, pass, bins, weights }, row) => {
    expect(bins.length).toBeLessThanOrEqual(copies);
    weights.forEach((weight, lane) => {
      if (weight === IDLE) return;
      const output = pass * shape.lanes + lane;
      expect(Math.floor(weight / kept)).toBe(output * shape.inputs + channel);
      expect(bins).toContain(kernels.bins[weight]);
      const sum = `${output} ${kernels.bins[weight]}`;
      expect(row - (lastAdded.get(sum) ?? -Infinity)).toBeGreaterThanOrEqual(SUM_DISTANCE);
      lastAdded.set(sum, row);
    });
  });
  if (kept === BINS.length) expect(rows).toHaveLength(fewestRows(shape, kept));
  else expect(rows.length).toBeGreaterThanOrEqual(fewestRows(shape, kept));
});

test('an overlap is never read sooner after its write than the dependence pragma says', () => {
  const padding = { top: 0, left: 0, bottom: 0, right: 0 };
  for (const kernel of tabulate(49, (index): Pair => [1 + (index % 7), 1 + Math.floor(index / 7)])) {
    const [rows, columns] = tileOf({ kernel });
    for (const across of [1, 3]) {
      const corners = tabulate(3 * across, (tile): Pair => [
        Math.floor(tile / across) * rows,
        (tile % across) * columns,
      ]);
      const full = { top: kernel[0] - 1, left: kernel[1] - 1 };
      const window = { kernel, stride: [1, 1] as Pair, padding: { ...padding, ...full } };
      const { overlaps } = new OverlapPlan(window, { height: 32, width: 32, channels: 1 }, corners);
      const written = new Map<number, number>();
      const distances = overlaps.map(({ addsEarlier, isKept, slot }, step) => {
        const distance = addsEarlier ? step - written.get(slot)! : Infinity;
        if (isKept) written.set(slot, step);
        return distance;
      });
      expect(Math.min(...distances)).toBeGreaterThanOrEqual(SUM_DISTANCE);
    }
  }
});

/** The side of each map, and its channels before and after. */
const VGG16 = [
  [224, 3, 64],
  [224, 64, 64],
  [112, 64, 128],
  [112, 128, 128],
  [56, 128, 256],
  ...tabulate(2, () => [56, 256, 256]),
  [28, 256, 512],
  ...tabulate(2, () => [28, 512, 512]),
  ...tabulate(3, () => [14, 512, 512]),
];

/** SPEC2 keeps 64 / alpha weights of a kernel, and has 64 lanes for each of 10 images at 200 MHz. */
test.each([
  { alpha: 2, utilisation: 1, frames: 72.8 },
  { alpha: 4, utilisation: 0.99, frames: 144.2 },
  { alpha: 8, utilisation: 0.96, frames: 279.7 },
])("SPEC2's frame rate at alpha $alpha is $frames", ({ alpha, utilisation, frames }) => {
  let [products, withOverheads] = [0, 0];
  for (const [side, inputs, outputs] of VGG16) {
    const shape = { inputs, outputs, lanes: 64 };
    const tiles = Math.ceil(side / tileOf({ kernel: [3, 3] })[0]) ** 2;
    const rows = (fewestRows(shape, 64 / alpha) - LOAD_ROWS) / utilisation;
    products += tiles * rows;
    withOverheads += productSteps(shape, LOAD_ROWS + rows, tiles);
  }
  const rateOf = (cycles: number): number => (10 * 200e6) / cycles;
  expect(rateOf(products)).toBeCloseTo(frames, 1);
  expect(rateOf(withOverheads) / frames).toBeGreaterThan(0.99);
});

test.each([
  [{ kept: 35 }, 'keeps 35 bins'],
  [{ bins: new Uint8Array(2 * 34) }, 'out of order'],
  [{ spectra: new Int16Array(3) }, 'do not fit'],
  [{ productShift: 1 }, 'can exceed 32 bits'],
])('a damaged node is refused: %#', (damage, reason) => {
  const graph = spectral(convolutions([8, 8, 1], [{ outputs: 2, kernel: [3, 3] }]));
  Object.assign(graph.nodes[0], damage);
  expect(() => checkGraph(graph)).toThrow(reason);
});
