/** The frame of a page that holds its own styles, data and plotting library. */
import { existsSync, readFileSync } from 'node:fs';
import { ZynapseError } from '../../base/errors.js';
import { packagePath } from '../../base/package-root.js';
import type { PageData } from './chart-data.js';
import { markup, Markup } from './html.js';

const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

const STYLE = `
body { font: 14px/1.45 system-ui, sans-serif; color: #1f2933; background: #fff; max-width: 1200px; margin: 0 auto; padding: 20px 24px; }
h1 { font-size: 24px; margin: 0; overflow-wrap: anywhere; }
h2 { font-size: 17px; margin: 24px 0 2px; }
p { margin: 4px 0; }
.note, .advice, dt { color: #5b6773; }
.alarm { background: #fde8e6; border-left: 4px solid #c0392b; padding: 8px 12px; }
ol, ul { margin: 6px 0; padding-left: 22px; }
li { margin: 4px 0; overflow-wrap: anywhere; }
.advice { display: block; }
dl { display: flex; flex-wrap: wrap; gap: 10px; margin: 14px 0 0; }
dl div { flex: 1; min-width: 150px; background: #f3f5f7; border-radius: 6px; padding: 8px 12px; }
dd { font-size: 19px; font-weight: 600; margin: 0; white-space: nowrap; }
details { margin: 6px 0; overflow-x: auto; }
summary { cursor: pointer; color: #1f6fb2; }
table { border-collapse: collapse; font-size: 13px; margin-top: 6px; }
th, td { padding: 3px 10px; border-bottom: 1px solid #e4e8ec; }
.text { text-align: left; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
td.number { white-space: nowrap; }
`;

function chartScript(): string {
  const path = packagePath('build', 'charts.js');
  if (existsSync(path)) return readFileSync(path, 'utf8');
  throw new ZynapseError(`${path} is missing. Run "npm run build" in a clone, or install the package again.`);
}

export function page(title: string, body: Markup, data: PageData): string {
  // No name can end the script element, as none keeps its "<".
  const json = JSON.stringify(data).replaceAll('<', '\\u003c');
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<h1>${title}</h1>
${body}
<script id="data" type="application/json">${new Markup(json)}</script>
<script>${new Markup(chartScript())}</script>
</body>
</html>
`.source;
}
