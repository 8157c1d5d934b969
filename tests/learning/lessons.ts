/** Small classifiers, samples that they can learn, and a board that holds both. */
import { Random } from '../../host/base/random.js';
import { fatImage } from '../../host/deploy/card/fat-image.js';
import type { Graph } from '../../host/graph/graph.js';
import { clampTo, FULL_RANGE } from '../../host/graph/quantisation.js';
import { mediumOf } from '../../host/harness/board/sd-card.js';
import { bytesOfValues } from '../../host/harness/ports.js';
import type { Package } from '../../host/package/index.js';
import { compiled, GraphBuilder, randomInputs } from '../compiler/graphs.js';
import { Desk, type DeskOptions } from '../console/desk.js';

export type Files = Record<string, Uint8Array>;

const NOISE = 40;

/** A convolution on the fabric, two FC layers and a softmax. */
export function classifier(labels: string[] | undefined, classes = labels!.length): Graph {
  const builder = new GraphBuilder();
  const features = builder.conv(builder.input([1, 4, 4, 3]), 5);
  return { ...builder.finish(builder.softmax(builder.fc(builder.fc(features, 21), classes))), labels };
}

export const graph = classifier(['cat', 'Sea lion', 'dog']);
export const pkg = compiled(graph);

/** Its FC layers have weights of two bits. */
export function packedClassifier(): Graph {
  const nodes = graph.nodes.map((node) => {
    if (node.op !== 'fc') return node;
    const weights = node.weights.map((weight) => 60 * Math.round(weight / 100));
    return { ...node, weights, weightZeroPoints: node.weightZeroPoints.map(() => 0), weightBits: 2 as const };
  });
  return { ...graph, nodes };
}

/** Each class is a pattern of its own, with noise. */
export function sampleOf(model: Graph, pattern: number, index: number): Int8Array {
  const random = new Random(1000 * pattern + index);
  const [values] = randomInputs(model, pattern);
  return values.map((value) => clampTo(value + random.integer(-NOISE, NOISE), FULL_RANGE));
}

export function classFolders(root: string, names: string[], model = graph, first = 0, count = 6): Files {
  const entries = names.flatMap((name, pattern) =>
    Array.from({ length: count }, (_, index) => [
      `${root}/${name}/${index}.in`,
      bytesOfValues(sampleOf(model, pattern, first + index)),
    ]),
  );
  return Object.fromEntries(entries) as Files;
}

export function imageOf(files: Files): Uint8Array {
  return fatImage(Object.entries(files).map(([path, bytes]) => ({ path, bytes })));
}

/** The model is "net". */
export function deskWith(files: Files, model: Package = pkg, options: DeskOptions = {}): Promise<Desk> {
  const card = mediumOf(imageOf({ 'net.zyn': model.bytes, ...files }));
  return Desk.open({ card, platform: model.platform, packages: Array<Package>(4).fill(model), ...options });
}
