import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { create, fromBinary, toBinary } from '@bufbuild/protobuf';
import { BinaryWriter, WireType } from '@bufbuild/protobuf/wire';
import { ModelProtoSchema, StringStringEntryProtoSchema, TensorProto_DataLocation } from 'onnx-buf';
import { afterAll, describe, expect, test } from 'vitest';
import { LIMITS } from '../../host/frontend/import/limits.js';
import { readNetwork } from '../../host/frontend/import/read-network.js';
import { simplify } from '../../host/frontend/simplify/simplify.js';
import type { ModelFile } from '../../host/io/model-file.js';
import { runAsFile } from './float-run.js';
import { onnxFile, type OnnxSpec } from './onnx-file.js';
import { tfliteFile } from './tflite-file.js';

const FIELDS = { graphOfModel: 7, nodeOfGraph: 1, attributeOfNode: 5, graphOfAttribute: 6 };

function wrapped(field: number, bytes: Uint8Array): Uint8Array {
  return new BinaryWriter().tag(field, WireType.LengthDelimited).bytes(bytes).finish();
}

function modelOf(graph: Uint8Array): ModelFile {
  return { name: 'test.onnx', bytes: wrapped(FIELDS.graphOfModel, graph) };
}

describe('a file above a limit is refused by name', () => {
  test('for its size', () => {
    const bytes = { length: LIMITS.fileBytes + 1 } as Uint8Array;
    expect(() => readNetwork({ name: 'huge.onnx', bytes })).toThrow(
      `huge.onnx has more than the limit of ${LIMITS.fileBytes} bytes`,
    );
  });

  test('for its nodes, in ONNX', () => {
    const nodes = new Array<Uint8Array>(LIMITS.nodes + 1).fill(wrapped(FIELDS.nodeOfGraph, new Uint8Array()));
    expect(() => readNetwork(modelOf(Buffer.concat(nodes)))).toThrow(`limit of ${LIMITS.nodes} nodes`);
  });

  test('for its nodes, in TFLite', () => {
    const operators = new Array(LIMITS.nodes + 1).fill({ type: 'RELU', inputs: [0], output: 0 });
    expect(() => readNetwork(tfliteFile([{ shape: [1, 2] }], operators))).toThrow(
      `limit of ${LIMITS.nodes} nodes`,
    );
  });

  test('for its nesting', () => {
    let graph: Uint8Array = new Uint8Array();
    for (let depth = 0; depth < LIMITS.nesting; depth++) {
      graph = wrapped(
        FIELDS.nodeOfGraph,
        wrapped(FIELDS.attributeOfNode, wrapped(FIELDS.graphOfAttribute, graph)),
      );
    }
    expect(() => readNetwork(modelOf(graph))).toThrow(`limit of ${LIMITS.nesting} levels of nesting`);
  });

  test('for a TFLite tensor', () => {
    const shape = [1, 2 ** 15, 2 ** 15];
    const file = tfliteFile([{ shape }, { shape }], [{ type: 'RELU', inputs: [0], output: 1 }]);
    expect(() => readNetwork(file)).toThrow(`above the limit of ${LIMITS.tensorElements} elements`);
  });

  // Most of these would take terabytes, so passing shows that the check comes first.
  const HUGE = 2 ** 40;
  test.each<[string, Partial<OnnxSpec>]>([
    ['a constant', { nodes: ['c = ConstantOfShape(big)', 'y = Add(x, c)'] }],
    ['an expansion', { nodes: ['y = Expand(x, big)'] }],
    ['a tiling', { nodes: ['y = Tile(x, big)'] }],
    ['a resize', { nodes: ['y = Resize(x, _, _, big)'] }],
    ['a resized side', { nodes: ['y = Resize(x, _, _, long)'] }],
    ['a range', { nodes: ['c = Range(one, most, one)', 'y = Add(x, c)'] }],
    ['padding', { nodes: [['y = Pad(x, pads)', { mode: 'edge' }]] }],
    ['a window', { nodes: [['y = LRN(x)', { size: HUGE }]] }],
    ['axes', { nodes: ['y = Reshape(x, deep)'] }],
  ])('for %s', (_, changes) => {
    const integers = {
      big: [1, 1, 1, HUGE],
      pads: [0, 0, 0, 0, 0, 0, 0, HUGE],
      long: [1, 1, 1, LIMITS.resizedSide + 1],
      one: [1],
      most: [HUGE],
      deep: new Array(9).fill(1),
    };
    expect(() => readNetwork(onnxFile({ input: [1, 1, 1, 1], nodes: [], integers, ...changes }))).toThrow(
      'above the limit',
    );
  });
});

test('a chain of thousands of layers simplifies without exhausting the stack', () => {
  const nodes = Array.from({ length: 5000 }, (_, index) => `t${index + 1} = Tanh(t${index})`);
  const network = simplify(
    readNetwork(onnxFile({ input: [1, 1], nodes: ['t0 = Identity(x)', ...nodes, 'y = Identity(t5000)'] })),
  );
  const expected = nodes.reduce((value) => Math.tanh(value), 1);
  expect(runAsFile(network, [[1]])[0][0]).toBeCloseTo(expected, 5);
});

describe('external data', () => {
  const folder = mkdtempSync(join(tmpdir(), 'zynapse-external-'));
  writeFileSync(join(folder, 'weights.bin'), new Uint8Array(Float32Array.of(9, 2, -3).buffer));
  afterAll(() => rmSync(folder, { recursive: true }));

  function withEntries(entries: Record<string, string>): ModelFile {
    const { name, bytes } = onnxFile({
      input: [1, 2],
      floats: { w: { shape: [2, 1], values: [] } },
      nodes: ['y = MatMul(x, w)'],
    });
    const model = fromBinary(ModelProtoSchema, bytes);
    const [weights] = model.graph!.initializer;
    weights.dataLocation = TensorProto_DataLocation.EXTERNAL;
    weights.externalData = Object.entries(entries).map(([key, value]) =>
      create(StringStringEntryProtoSchema, { key, value }),
    );
    return { name, bytes: toBinary(ModelProtoSchema, model), folder };
  }

  test('is read from its offset', () => {
    const network = simplify(readNetwork(withEntries({ location: 'weights.bin', offset: '4', length: '8' })));
    expect(runAsFile(network, [[10, 1]])).toEqual([Float32Array.of(17)]);
  });

  test.each<[string, Record<string, string>]>([
    ['copy it next to the model', { location: 'missing.bin' }],
    ['is cut short', { location: 'weights.bin', offset: '8' }],
    ['does not fit its shape', { location: 'weights.bin', length: '12' }],
    ["outside the model's folder", { location: '../weights.bin' }],
    ["outside the model's folder", { location: join(folder, 'weights.bin') }],
  ])('gets "%s"', (message, entries) => expect(() => readNetwork(withEntries(entries))).toThrow(message));
});
