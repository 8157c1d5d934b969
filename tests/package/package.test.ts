import { describe, expect, test } from 'vitest';
import { ZynapseError } from '../../host/base/errors.js';
import type { Graph } from '../../host/graph/graph.js';
import { packageGraph, readPackage } from '../../host/package/index.js';
import { decodeRecord, encodeRecord } from '../../host/package/records.js';
import { HEADER_BYTES, SECTIONS, sizeOfType, type SectionName } from '../../hw-design/interface/package.js';
import { compiled, GraphBuilder, platformOf, smallClassifier } from '../compiler/graphs.js';
import { resealed, withBitFlipped } from './edits.js';

const graph: Graph = {
  ...smallClassifier(),
  labels: Array.from({ length: 10 }, (_, index) => `café ${index}`),
  preprocessing: { mean: [1, 2, 3], std: [58.4], bgr: true },
};
const { bytes } = compiled(graph);

describe('a package', () => {
  test('holds its platform, labels and preprocessing', () => {
    const platform = { ...platformOf('e1024', 'zc706'), clockMHz: 150 };
    const { labels, preprocessing, inputs, outputs } = graph;
    expect(compiled(graph, 'auto', platform)).toMatchObject({
      platform,
      fc: 'auto',
      current: true,
      labels,
      preprocessing,
      inputs,
      outputs,
    });
  });

  test('has a header that fits its room, and sections on cache lines', () => {
    expect(sizeOfType('header')).toBeLessThanOrEqual(HEADER_BYTES);
    const header = decodeRecord('header', bytes);
    for (const name of Object.keys(SECTIONS) as SectionName[]) expect(header[name].offset % 64).toBe(0);
    expect(new TextDecoder().decode(bytes.subarray(0, 4))).toBe('ZYNP');
  });

  test.each(['ps', 'pl'] as const)('gives back its graph, with --fc %s', (fc) => {
    expect(packageGraph(compiled(graph, fc))).toEqual(graph);
  });

  test('can be read from an odd address in a Buffer', () => {
    const buffer = Buffer.concat([Buffer.alloc(1), bytes]).subarray(1);
    expect(packageGraph(readPackage(buffer, 'odd.zyn'))).toEqual(graph);
  });

  test('retargets to the very bytes that its graph compiles to', () => {
    const platform = platformOf('e2048');
    expect(compiled(packageGraph(compiled(graph)), 'pl', platform).checksum).toBe(
      compiled(graph, 'pl', platform).checksum,
    );
  });

  test('holds its weights once', () => {
    const builder = new GraphBuilder();
    const pkg = compiled(builder.finish(builder.fc(builder.input([1, 2048]), 128)));
    expect(pkg.bytes.length).toBeLessThan(1.05 * pkg.report.weightBytes);
  });

  test('of other descriptors or steps is not current, but still gives its graph', () => {
    for (const version of ['descriptorVersion', 'programVersion'] as const) {
      const old = readPackage(
        resealed(bytes, (header) => (header[version] = 0)),
        'old.zyn',
      );
      expect(old.current).toBe(false);
      expect(packageGraph(old)).toEqual(graph);
    }
  });
});

describe('the reader refuses', () => {
  test.each<[string, Uint8Array, string]>([
    ['an empty file', new Uint8Array(), 'is not a Zynapse package'],
    ['another kind of file', new TextEncoder().encode('<html>'), 'is not a Zynapse package'],
    ['half a header', bytes.subarray(0, 100), 'is cut short'],
    ['a truncated file', bytes.subarray(0, -1), 'is cut short'],
    ['a newer format', resealed(bytes, (header) => header.formatVersion++), 'has format version 2'],
    [
      'sections that overlap',
      resealed(bytes, (header) => (header.steps.offset = 0)),
      'cannot be read: its steps section',
    ],
    ['a broken manifest', resealed(bytes, (header) => header.manifest.bytes--), 'cannot be read'],
    [
      'a manifest of another engine',
      resealed(bytes, (header) => header.engine.pixels++),
      'cannot be read: its manifest',
    ],
  ])('%s', (_name, file, message) => {
    expect(() => readPackage(file, 'bad.zyn')).toThrow(`bad.zyn ${message}`);
  });

  test('a flipped bit anywhere', () => {
    for (let offset = 0; offset < bytes.length; offset += offset < HEADER_BYTES ? 1 : 101) {
      expect(() => readPackage(withBitFlipped(bytes, offset), 'bad.zyn')).toThrow(ZynapseError);
    }
  });

  test('a graph whose arrays are missing', () => {
    const pkg = readPackage(
      resealed(bytes, (header) => (header.nodeArrays.bytes = 8)),
      'bad.zyn',
    );
    expect(() => packageGraph(pkg)).toThrow('bad.zyn cannot be read: an array lies outside its section');
  });
});

test('a record refuses a value that its field cannot hold', () => {
  expect(() => encodeRecord('span', { offset: 2 ** 32, bytes: 0 })).toThrow('span.offset');
});
