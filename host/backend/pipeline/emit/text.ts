import { shortName } from '../../../base/format.js';
import type { Graph } from '../../../graph/graph.js';
import { tabulate, type Entry } from '../hardware.js';

const LINE_WIDTH = 110;
const LONGEST_NAME = 64;

/** A name from a user's file, with nothing left in it that C++, Tcl or Markdown could take for more than text. */
export function plainText(name: string): string {
  return shortName(name, LONGEST_NAME).replace(/[^\w ./:;,+=()-]/g, '_');
}

export function heading({ name }: Graph): string {
  return `// Written by \`zynapse pipeline\` for "${plainText(name)}".`;
}

/** Items with commas between them, in as few lines as they fit. */
function wrapped(items: string[], indent: string): string {
  const lines = [indent];
  for (const item of items) {
    const isFull = lines.at(-1) !== indent && lines.at(-1)!.length + item.length + 1 > LINE_WIDTH;
    if (isFull) lines.push(indent);
    lines[lines.length - 1] += `${item}, `;
  }
  return lines.map((line) => line.trimEnd()).join('\n');
}

export function arrayBounds(dimensions: number[]): string {
  return dimensions.map((size) => `[${size}]`).join('');
}

export function initialiser(dimensions: number[], entries: Entry[]): string {
  let items = entries.map((entry) => (typeof entry === 'number' ? String(entry) : `{${entry.join(', ')}}`));
  for (const size of dimensions.slice(1).reverse()) {
    const inner = items;
    items = tabulate(inner.length / size, (group) => {
      const lines = wrapped(inner.slice(group * size, (group + 1) * size), '   ');
      return `{${lines.trimStart().slice(0, -1)}}`;
    });
  }
  return `{\n${wrapped(items, '  ')}\n}`;
}
