/** Builds build/charts.js, which pages carry inside them. An installed package therefore needs no ECharts. */
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { packagePath } from '../../host/base/package-root.js';

const NOTICES = ['echarts/NOTICE', 'echarts/licenses/LICENSE-d3', 'zrender/LICENSE'];

const notices = NOTICES.map((name) => readFileSync(packagePath('node_modules', name), 'utf8'));

await build({
  entryPoints: [packagePath('host/tools/report/browser/main.ts')],
  outfile: packagePath('build/charts.js'),
  bundle: true,
  minify: true,
  format: 'iife',
  target: 'es2022',
  define: { 'process.env.NODE_ENV': '"production"' },
  banner: {
    js: `/*! Contains Apache ECharts, under the Apache License 2.0, and ZRender.\n\n${notices.join('\n')}*/`,
  },
  logLevel: 'warning',
});
