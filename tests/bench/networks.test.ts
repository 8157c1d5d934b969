import { describe, expect, it } from 'vitest';
import { BENCH_NETWORKS, benchNetwork } from '../../host/frontend/benchmarks/index.js';
import { benchInputs } from '../../host/frontend/benchmarks/inputs.js';
import { checkGraph } from '../../host/graph/check.js';
import { runReference, traceReference } from '../../host/graph/reference/interpreter.js';
import { macCount } from '../../host/graph/shape.js';
import { withSteps } from '../../host/graph/steps.js';

/** Published counts in GMAC, as strings so that each keeps its number of digits. */
const PUBLISHED_GMAC: Record<string, string> = {
  vgg16: '15.47',
  'vgg16-conv': '15.35',
  'vgg16-fc6': '0.102760448',
  lstm256: '1.286144',
  resnet50: '3.86',
  resnet18: '1.81',
  'inception-v1': '1.58',
  'mobilenet-v1': '0.569',
  'mobilenet-v2': '0.301',
  squeezenet: '0.388',
  'squeezenet-1.0': '0.861339936',
  'yolov3-tiny': '2.74',
  alexnet: '0.724',
  'alexnet-conv': '0.6658',
  lenet: '0.000354048',
  cifarnet: '0.005299680',
  'mnist-cnn': '0.000785660',
  'kws-cnn': '0.003914280',
};

describe('benchmark networks', () => {
  it.each(BENCH_NETWORKS)('%s is a valid graph with the published MAC count', { tags: 'slow' }, (name) => {
    const graph = benchNetwork(name);
    checkGraph(graph);
    const macs = graph.nodes.reduce((sum, node) => sum + macCount(graph, node), 0);
    const published = PUBLISHED_GMAC[name];
    expect((macs / 1e9).toFixed(published.split('.')[1].length)).toBe(published);
    expect(graph.nodes.some((node) => 'weights' in node && node.weights.includes(-128))).toBe(false);
  });

  it.each(['squeezenet', 'mobilenet-v2'])('no layer of %s dies or saturates', { tags: 'slow' }, (name) => {
    const graph = benchNetwork(name);
    const values = traceReference(graph, benchInputs(graph));
    for (const node of graph.nodes) {
      const stored = values.get(node.output)!;
      const share = (value: number): number =>
        stored.filter((other) => other === value).length / stored.length;
      expect(share(127), `${node.name} saturates`).toBeLessThan(0.05);
      expect(share(-128), `${node.name} is dead`).toBeLessThan(0.7);
      expect(new Set(stored).size, `${node.name} has few levels`).toBeGreaterThan(50);
    }
  });

  it("lstm256's hidden states neither die nor saturate", { tags: 'slow' }, () => {
    const graph = withSteps(benchNetwork('lstm256'), 20);
    const [hidden] = runReference(graph, benchInputs(graph));
    expect(hidden.filter((value) => Math.abs(value) >= 127).length / hidden.length).toBeLessThan(0.01);
    expect(new Set(hidden).size).toBeGreaterThan(150);
  });

  it('get an input with the share of zeros that is asked for', () => {
    const graph = benchNetwork('squeezenet');
    const share = (zeros) => {
      const [input] = benchInputs(graph, 0, zeros);
      return input.filter((value) => value === graph.tensors[0].zeroPoint).length / input.length;
    };
    expect(share(0)).toBe(0);
    expect(share(0.7)).toBeCloseTo(0.7, 2);
    expect(() => share(70)).toThrow('Give --zeros a number from 0 to 1');
  });

  it('makes the same weights every time', () => {
    expect(benchNetwork('squeezenet').nodes[0]).toEqual(benchNetwork('squeezenet').nodes[0]);
  });

  it('lists the names when one is unknown', () => {
    expect(() => benchNetwork('vgg19')).toThrow(/vgg19.*vgg16.*resnet50/);
  });
});
