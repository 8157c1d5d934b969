/** The test vectors of "Resource and Data Optimization for Hardware Implementation of Deep Neural Networks". */
import { expect, test } from 'vitest';
import { lowerToLayers } from '../../host/backend/pipeline/layers.js';
import { requestLists } from '../../host/backend/pipeline/order.js';
import { cutGraph } from '../../host/backend/pipeline/placement.js';
import { readyCounts } from '../../host/backend/pipeline/sweep.js';
import { NetworkBuilder } from '../../host/frontend/benchmarks/builder.js';
import { benchNetwork } from '../../host/frontend/benchmarks/index.js';
import type { Graph } from '../../host/graph/graph.js';
import { designOf } from './designs.js';

function schedulesOf(graph: Graph): { pixels: number; requests: number[]; ready: number[] }[] {
  const layers = lowerToLayers(graph, cutGraph(graph));
  const lists = requestLists(layers);
  return layers.flatMap(({ sweep, inputs: [input], outputs: [output] }) => {
    if (!sweep) return [];
    const requests = lists.get(input)!;
    return [{ pixels: input.pixels, requests, ready: readyCounts(sweep, requests, lists.get(output)!) }];
  });
}

/** How many pixels of the image each pixel of the last windowed layer waits for. */
function imageCounts(graph: Graph): number[] {
  const counts = schedulesOf(graph).map(({ ready }) => ready);
  return counts.reduceRight((later, earlier) => later.map((count) => earlier[count - 1]));
}

test('Figure 3.2: a 3 x 3 convolution and a 2 x 2 pooling, on 6 x 6 pixels', () => {
  const network = new NetworkBuilder('figure', 6, 1);
  const features = network.conv('conv', network.input, { channels: 1, kernel: 3, padding: 0 });
  const graph = network.finish([network.maxPool('pool', features, { kernel: 2, stride: 2 })]);
  expect(schedulesOf(graph)[0].ready.slice(0, 8)).toEqual([9, 12, 15, 16, 19, 22, 23, 24]);
  expect(imageCounts(graph)[0]).toBe(16);
});

test.each([
  ['lenet', [256, 320, 384, 448]],
  ['cifarnet', [100, 140, 180, 220]],
])("%s's first pooled pixels, and each request list is a permutation", (name, counts) => {
  const graph = benchNetwork(name);
  expect(imageCounts(graph).slice(0, 4)).toEqual(counts);
  for (const { pixels, requests, ready } of schedulesOf(graph)) {
    expect(requests.toSorted((a, b) => a - b)).toEqual([...Array(pixels).keys()]);
    // The thesis's Algorithm 2 fires one pixel late, and so loses the last output.
    expect(ready.at(-1)).toBe(pixels);
  }
});

test('backward order is faster than row by row', () => {
  const graph = benchNetwork('lenet');
  expect(designOf(graph, 50, 'backward').cycles).toBeLessThan(0.95 * designOf(graph, 50, 'raster').cycles);
});

test('pixels that no later window covers are not computed', () => {
  const network = new NetworkBuilder('strided', 8);
  const features = network.conv('dense', network.input, { channels: 4, kernel: 3 });
  const graph = network.finish([network.conv('sparse', features, { channels: 4, kernel: 1, stride: 2 })]);
  const dense = designOf(graph, 20).stages.find(({ layer }) => layer.node === 0)!;
  expect(dense.outputs[0].items).toBe(16);
});
