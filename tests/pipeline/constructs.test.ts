/** Holds the C++ and the Tcl to the list in docs/pipeline.md of what was checked against the Vitis HLS guide. */
import { expect, test } from 'vitest';
import { hlsFiles } from '../../host/backend/pipeline/emit/folder.js';
import { smallClassifier } from '../compiler/graphs.js';
import { checkedForms } from './checked-forms.js';
import { designOf, EVERY_STAGE_SEEDS, graphOf, stagesFor } from './designs.js';
import { convolutions } from './layers.js';

const oneLayer = convolutions([8, 8, 2], [{ outputs: 3, kernel: [3, 3] }]);
const folders = [
  ...EVERY_STAGE_SEEDS.map((seed) => designOf(graphOf(seed), 60)),
  designOf(oneLayer, 60, 'raster', 'row-stationary'),
  designOf(oneLayer, 60, 'raster', 'spectral'),
].map((design) => new Map(hlsFiles(design)));

function synthesised(folder: Map<string, string>): string[] {
  return [...folder]
    .filter(([path]) => /^(zyn|stages)/.test(path))
    .map(([, text]) => text.replace(/\/\/.*/g, ''));
}

const sources = [...new Set(folders.flatMap(synthesised))];

/** The bodies of the functions, which end at the indentation at which they start. */
function functionBodies(): string[] {
  const definition = /^( *)(?!for|if|struct|class|namespace)\w[^;{}]*\)( const)? \{\n([^]*?)^\1\}$/gm;
  return sources.flatMap((text) => [...text.matchAll(definition)].map((match) => match[0]));
}

test('every pragma has a checked form, and every checked form is in use', () => {
  const forms = checkedForms('Pragma');
  const pragmas = new Set(sources.flatMap((text) => text.match(/(?<=^#pragma HLS ).*/gm) ?? []));
  expect([...pragmas].filter((pragma) => !forms.some((form) => form.test(pragma)))).toEqual([]);
  expect(forms.filter((form) => ![...pragmas].some((pragma) => form.test(pragma)))).toEqual([]);
  expect(sources.flatMap((text) => text.match(/^\s*#\s*pragma (?!HLS |once).*|_Pragma/gm) ?? [])).toEqual([]);
});

test('a pragma stands where its array is defined, and never in an inlined function', () => {
  const bodies = functionBodies();
  const count = (texts: string[]): number => texts.join('\n').match(/#pragma HLS/g)!.length;
  expect(count(bodies)).toBe(count(sources));
  for (const body of bodies) {
    const statements = body.slice(body.indexOf(') {'));
    if (/HLS inline$/m.test(body)) expect(count([body]), body).toBe(1);
    for (const [, variable] of body.matchAll(/variable=(\w+)/g)) {
      expect(statements).toMatch(new RegExp(`^ +[\\w:<>*, ]+ ${variable}[[;(]`, 'm'));
    }
  }
});

test('every array that a stage defines says how it is stored, and no struct holds one', () => {
  const code = sources.join('\n');
  const definition = /^ +(?!return|static|using|else)\w[\w:<>*, ]*[\w>] (\w+)\[[^=(\n]*\]( = \{\})?;$/gm;
  const arrays = functionBodies().flatMap((body) =>
    [...body.matchAll(definition)].map(([, name]) => ({ name, body })),
  );
  expect(arrays).toHaveLength(code.match(definition)!.length);
  expect(arrays.length).toBeGreaterThan(20);
  for (const { name, body } of arrays) expect(body).toContain(` variable=${name} `);
});

test('no word of a ROM is wider than 4,096 bits, and each output lane has its own', () => {
  const wide = convolutions([3, 4, 300], [{ outputs: 2, kernel: [3, 3] }]);
  const { variants } = stagesFor(wide, 'window').find(({ layer }) => layer.kind === 'conv')!;
  const splits = variants.map(({ lanes, processes }) => {
    const tables = processes.flatMap((process) =>
      process.arguments.flatMap((each) => ('table' in each ? each.table : [])),
    );
    const {
      type,
      dimensions: [roms, , width],
    } = tables.find(({ name }) => name === 'weights')!;
    expect(width * (type === 'int8_t' ? 8 : 16)).toBeLessThanOrEqual(4096);
    return roms / lanes.outputs;
  });
  expect(Math.min(...splits)).toBe(1);
  expect(Math.max(...splits)).toBeGreaterThan(1);
});

test('nothing that cannot be synthesised, and no access to a stream that does not block', () => {
  const code = sources.join('\n');
  const headers = new Set(code.match(/(?<=#include <).*(?=>)/g));
  expect(headers).toEqual(new Set(['ap_int.h', 'hls_stream.h', 'stdint.h']));
  expect(
    code.match(/\b(new|delete|malloc|virtual|throw|goto|while|std|float|double|volatile)\b/g),
  ).toBeNull();
  expect(code.match(/\.(read_nb|write_nb|empty|full|size)\(/g)).toBeNull();
});

test('the dataflow region is canonical: local streams, each written by one call and read by one later call', () => {
  for (const folder of folders) {
    const region = /#pragma HLS dataflow\n([^]*)\}\n$/.exec(folder.get('zyn_pipeline.cpp')!)![1];
    const lines = region.split('\n').filter((line) => !/^(|#pragma.*| *\/\/.*| *ZYN_JOIN\(\))$/.test(line));
    const streams = lines.flatMap((line) => /^ {2}hls::stream<.*> (\w+)\("\1"\);$/.exec(line)?.[1] ?? []);
    const calls = lines
      .slice(streams.length)
      .map((line) => /^ {2}ZYN_STAGE\(\d+, (\w+)\(([\w, ]+)\)\);$/.exec(line)!);
    expect(calls).not.toContain(null);
    for (const stream of streams) {
      const users = calls.filter(([, , list]) => list.split(', ').includes(stream)).map(([, name]) => name);
      // A stream is named after the stage that writes it.
      expect(users.map((name) => name.split('_')[0])).toEqual([stream.split('_')[0], expect.any(String)]);
      expect(region).toContain(`#pragma HLS stream variable=${stream} depth=`);
    }
  }
});

test('names from a file stay text, in the C++ and in the Tcl', () => {
  const plain = smallClassifier();
  const name = 'a"\n#error x\r*/ /* ??/ [exec rm] $env(HOME) {`\u202e\\';
  const hostile = {
    ...plain,
    name,
    nodes: plain.nodes.map((node) => ({ ...node, name })),
    tensors: plain.tensors.map((tensor) => ({ ...tensor, name })),
  };
  const [before, after] = [plain, hostile].map((graph) => hlsFiles(designOf(graph, 20)));
  const changed = after.flatMap(([path, text], file) => {
    const lines = before[file][1].split('\n');
    expect(text.split('\n')).toHaveLength(lines.length);
    return text.split('\n').flatMap((line, index) => (line === lines[index] ? [] : [{ path, line }]));
  });
  expect(changed.length).toBeGreaterThan(plain.nodes.length);
  for (const { path, line } of changed) {
    expect(path).not.toMatch(/tcl$/);
    expect(line).toMatch(/^( *\/\/|#) [\w `]*"[\w ./:;,+=()-]*"[\w .]*$/);
  }
});
