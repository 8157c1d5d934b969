/** Python's XML parser reads the packaged IP's description, and Yosys its top. Vivado has not seen either. */
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { zynapse, zynapseJson } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();

const READ_COMPONENT = `
import json, sys, xml.etree.ElementTree as tree
root = tree.parse(sys.argv[1]).getroot()
texts = lambda node, path: [found.text for found in node.findall('.//{*}' + path.replace('/', '/{*}'))]
print(json.dumps({
  'ports': {texts(port, 'name')[0]: [texts(port, 'direction')[0], int((texts(port, 'left') or [0])[0]) + 1] for port in root.findall('.//{*}ports/{*}port')},
  'buses': texts(root, 'busInterface/name'),
  'mapped': texts(root, 'physicalPort/name'),
  'files': sorted(set(texts(root, 'file/name'))),
  'top': texts(root, 'modelName'),
}))`;

test.each([
  ['zcu102', 'e4096'],
  ['zc706', 'e256'],
])('for the %s with %s, it describes just the ports and the files that it has', async (board, engine) => {
  const folder = scratch.path(board);
  const command = ['project', '--ip', '--board', board, '--engine', engine, '-o', folder];
  await zynapseJson(command);
  expect(await zynapseJson(command)).toMatchObject({ vlnv: 'zynapse:ip:zynapse:1.0' });
  const component = JSON.parse(
    String(execFileSync('python3', ['-c', READ_COMPONENT, join(folder, 'component.xml')])),
  );

  execFileSync('yosys', ['-q', '-p', `read_verilog rtl/${component.top[0]}.v; write_json ../top.json`], {
    cwd: folder,
  });
  const { ports } = JSON.parse(readFileSync(scratch.path('top.json'), 'utf8')).modules[component.top[0]];
  const real = Object.entries<{ direction: string; bits: unknown[] }>(ports).map(
    ([name, { direction, bits }]) => [name, [direction.replace('put', ''), bits.length]],
  );
  expect(component.ports).toEqual(Object.fromEntries(real));
  expect(Object.keys(ports).filter((name) => !component.mapped.includes(name))).toEqual([
    'led_heartbeat',
    'led_done',
  ]);
  const masters = Object.keys(ports).flatMap((name) => /^(m\d_axi)_arvalid/.exec(name)?.[1] ?? []);
  expect(component.buses).toEqual(['s_axi', ...masters, 'aclk', 'aresetn', 'irq']);

  const files: string[] = component.files;
  expect(files.filter((path) => !existsSync(join(folder, path)))).toEqual([]);
  const rtl = files.map((path) => readFileSync(join(folder, path), 'utf8')).join('\n');
  const defined = [...rtl.matchAll(/^(?:module|package) (\w+)/gm)].map(([, name]) => name);
  const used = [...rtl.matchAll(/^ +(zyn_\w+) (?:#\(|u_)|\b(zyn_\w+)::/gm)].map(
    ([, module, pkg]) => module ?? pkg,
  );
  expect(defined).toEqual(expect.arrayContaining([...new Set(used)]));
});

test("it takes no pipeline, and no folder of somebody's own", async () => {
  expect((await zynapse(['project', '--ip', '--pipeline', 'a.zyn', '-o', scratch.path('x')])).status).toBe(2);
  scratch.write('mine/notes.txt', 'mine');
  expect((await zynapse(['project', '--ip', '-o', scratch.path('mine')])).stderr).toContain(
    'Name a new or empty folder',
  );
});
