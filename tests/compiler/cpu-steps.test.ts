import { describe, expect, test } from 'vitest';
import { Random } from '../../host/base/random.js';
import type { Graph } from '../../host/graph/graph.js';
import { pixelsToInput } from '../../host/graph/ports.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { openTarget } from '../../host/harness/target.js';
import type { Package } from '../../host/package/index.js';
import { alternating, compiled, GraphBuilder, platformOf, randomInputs, smallClassifier } from './graphs.js';

/** Several inputs, so that anything left over from the previous inference shows. */
async function expectReference(graph: Graph, pkg: Package = compiled(graph)): Promise<void> {
  const target = await openTarget(pkg.bytes, { on: 'model' });
  for (let seed = 0; seed < 3; seed++) {
    const inputs = randomInputs(graph, seed);
    expect((await target.run(inputs)).outputs).toEqual(runReference(graph, inputs));
  }
  await target.close();
}

function placesOf(pkg: Package, op: string): string[] {
  return pkg.report.layers.filter((layer) => layer.op === op).map((layer) => layer.where);
}

describe('the firmware agrees with the reference on', () => {
  test.each([
    [1, 1],
    [15, 3],
    [16, 4],
    [17, 5],
    [333, 130],
  ])('an FC layer from %i to %i features', async (inputs, outputs) => {
    const builder = new GraphBuilder(inputs);
    await expectReference(builder.finish(builder.fc(builder.input([1, inputs]), outputs)));
  });

  test.each([[[1, 1]], [[1, 1001]], [[1, 3, 5, 7]]])('softmax over %j', async (shape) => {
    const builder = new GraphBuilder();
    await expectReference(builder.finish(builder.softmax(builder.input(shape))));
  });

  test('an add that the fabric refuses, of two inputs', async () => {
    const builder = new GraphBuilder();
    const shape = [1, 40, 40, 21];
    const graph = builder.finish(builder.add(builder.input(shape), builder.input(shape), 0.0002));
    const pkg = compiled(graph);
    expect(placesOf(pkg, 'add')).toEqual(['cpu']);
    await expectReference(graph, pkg);
  });

  test('a concat of odd widths that goes back to the fabric', async () => {
    const builder = new GraphBuilder();
    const input = builder.input([1, 3, 4, 5]);
    const joined = builder.concat([
      input,
      builder.conv(input, 37, input),
      builder.conv(input, 2, input),
      input,
    ]);
    await expectReference(builder.finish(joined, builder.conv(joined, 6)));
  });

  test('an output that is an input, or is given twice', async () => {
    const builder = new GraphBuilder();
    const input = builder.input([1, 3, 5, 3]);
    const result = builder.conv(input, 16);
    await expectReference(builder.finish(result, input, result));
  });

  test.each(['ps', 'pl'] as const)('reshapes between chains, with --fc %s on both boards', async (fc) => {
    const graph = alternating();
    await expectReference(graph, compiled(graph, fc, platformOf('e256', 'zcu102')));
    await expectReference(graph, compiled(graph, fc, platformOf('e1024', 'zc706')));
  });

  test('a vector that passes between the CPU and the fabric in one block', async () => {
    const builder = new GraphBuilder();
    const graph = builder.finish(builder.fc(builder.softmax(builder.fc(builder.input([1, 70]), 21)), 5));
    await expectReference(graph, compiled(graph, 'pl'));
  });
});

describe('pixels', () => {
  test.each([false, true])('get the preprocessing of the package, with bgr %s', async (bgr) => {
    const builder = new GraphBuilder();
    const input = builder.input([1, 5, 7, 3]);
    const preprocessing = { mean: [100, 120, 140], std: [20, 30, 40], bgr };
    const graph = { ...builder.finish(builder.conv(input, 8), input), preprocessing };
    const pixels = new Uint8Array(new Random(5).int8Array(5 * 7 * 3).buffer);
    const target = await openTarget(compiled(graph).bytes, { on: 'model' });
    expect((await target.run([pixels])).outputs).toEqual(runReference(graph, [pixelsToInput(graph, pixels)]));
  });

  test('are refused by a model that takes no image', async () => {
    const target = await openTarget(compiled(alternating()).bytes, { on: 'model' });
    await expect(target.run([new Uint8Array(4 * 6 * 5)])).rejects.toThrow('is not an image');
  });

  test('of the wrong number are refused with both sizes', async () => {
    const target = await openTarget(compiled(smallClassifier()).bytes, { on: 'model' });
    await expect(target.run([new Uint8Array(30)])).rejects.toThrow('[90] bytes, but was given [30]');
  });
});
