/** An ESLint rule: a file imports only from its own layer and from those before it. Type imports count too. */
import { dirname, relative, resolve, sep } from 'node:path';

const ROOT = resolve(import.meta.dirname, '../..');

/**
 * From the bottom up. A file belongs to the longest path that holds it. Folders in one list are peers, and know
 * nothing of each other. docs/architecture.md says what each is for.
 */
export const LAYERS = [
  ['hw-design'],
  ['host/base'],
  ['host/graph'],
  ['host/io'],
  ['host/frontend/network'],
  ['host/frontend/import', 'host/frontend/simplify', 'host/frontend/benchmarks'],
  ['host/frontend/quantise'],
  ['host/frontend/compress'],
  ['host/frontend/precision'],
  ['host/frontend'],
  ['host/package'],
  ['host/backend/program'],
  ['host/backend/engine', 'host/backend/pipeline'],
  ['host/backend/training'],
  ['host/compiler'],
  ['host/deploy'],
  ['host/harness'],
  ['host/tools'],
  ['host/api'],
  ['host/index'],
  ['host/cli'],
];

const FOLDERS = LAYERS.flatMap((peers, level) => peers.map((folder) => ({ folder, level }))).sort(
  (a, b) => b.folder.length - a.folder.length,
);

function layerOf(file) {
  const path = relative(ROOT, file).replaceAll(sep, '/');
  return FOLDERS.find(({ folder }) => path.startsWith(`${folder}/`) || path.startsWith(`${folder}.`));
}

export const layers = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const own = layerOf(context.filename);
    if (!own) {
      const message = 'This file is in no layer. Move it, or add its folder to scripts/check/layers.js.';
      return { Program: (node) => context.report({ node, message }) };
    }

    const check = (node) => {
      const specifier = node.source?.value ?? node.argument?.literal?.value;
      if (typeof specifier !== 'string' || !specifier.startsWith('.')) return;
      const other = layerOf(resolve(dirname(context.filename), specifier));
      if (other === own || other?.level < own.level) return;
      context.report({
        node,
        message: `${own.folder} cannot import from ${other?.folder ?? specifier}, which is not below it.`,
      });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
      TSImportType: check,
    };
  },
};
