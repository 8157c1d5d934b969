/** HTML in which every inserted value is text, unless it is markup made here. */
import type { Column } from '../../base/format.js';

export class Markup {
  constructor(readonly source: string) {}
}

type Content = string | number | Markup | undefined | Content[];

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (Array.isArray(content)) return content.map(sourceOf).join('');
  return String(content ?? '').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function markup(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.map((part, index) => part + sourceOf(values[index])).join(''));
}

export function table<Row>(columns: Column<Row>[], rows: Row[]): Markup {
  const classOf = (column: Column<Row>): string => (column.isNumber ? 'number' : 'text');
  const titles = columns.map((column) => markup`<th class="${classOf(column)}">${column.title}</th>`);
  const cellsOf = (row: Row): Markup[] =>
    columns.map((column) => markup`<td class="${classOf(column)}">${column.cell(row)}</td>`);
  const lines = rows.map((row) => markup`<tr>${cellsOf(row)}</tr>\n`);
  return markup`<table><thead><tr>${titles}</tr></thead><tbody>${lines}</tbody></table>`;
}

/** Takes lines as a terminal shows them, each after a dash. */
export function list(lines: string[]): Markup {
  return markup`<ul>${lines.map((line) => markup`<li>${line.replace(/^- /, '')}</li>`)}</ul>`;
}

export function folded(title: string, content: Markup): Markup {
  return markup`<details><summary>${title}</summary>${content}</details>`;
}

export function section(title: string, note: string, ...content: Content[]): Markup {
  return markup`<section><h2>${title}</h2><p class="note">${note}</p>${content}</section>\n`;
}

/** The place where the page's script draws the chart of this name. */
export function chart(name: string, description: string, height: number): Markup {
  return markup`<div class="chart" id="${name}" role="img" aria-label="${description}" style="height:${height}px"></div>`;
}
