/** A function for each process of the top. It holds the process's ROMs, since their pragmas must stand with them. */
import type { Design } from '../design.js';
import type { Access, Argument, Process, Table } from '../hardware.js';
import { portsOf, type PipelinePort } from '../ports.js';
import { arrayBounds, heading, initialiser, plainText } from './text.js';

interface Parameter {
  type: string;
  name: string;
}

const PRAGMAS: Record<Access, [pragma: string, options: string][]> = {
  entry: [],
  word: [['array_reshape', 'type=complete dim=2']],
  lanes: [
    ['array_partition', 'type=complete dim=1'],
    ['array_reshape', 'type=complete dim=3'],
  ],
  columns: [['array_partition', 'type=complete dim=2']],
  scattered: [['bind_storage', 'type=rom_np']],
  whole: [['array_partition', 'type=complete dim=1']],
};

export function portType({ isInput }: PipelinePort): string {
  return isInput ? 'const uint64_t*' : 'uint64_t*';
}

function parameterOf(argument: Exclude<Argument, { table: Table }>, ports: PipelinePort[]): Parameter {
  if ('port' in argument) return { type: portType(ports[argument.port]), name: ports[argument.port].name };
  const { type, name } = 'reads' in argument ? argument.reads : argument.writes;
  return { type: `hls::stream<${type}>&`, name };
}

/** Each has the name of what the top passes for it. */
export function parametersOf(process: Process, ports: PipelinePort[]): Parameter[] {
  return process.arguments.flatMap((argument) => ('table' in argument ? [] : [parameterOf(argument, ports)]));
}

export function stageComment({ graph, stages }: Design, index: number): string[] {
  const { node } = stages[index].layer;
  return node === undefined ? [] : [`// "${plainText(graph.nodes[node].name)}"`];
}

function tablesOf(process: Process): Table[] {
  return process.arguments.flatMap((argument) => ('table' in argument ? [argument.table] : []));
}

function macroName(process: Process, table: Table): string {
  return `${process.name}_${table.name}`.toUpperCase();
}

function romDefinition(process: Process, table: Table): string[] {
  const { type, name, dimensions, access } = table;
  const definition = `  static const ${type} ${name}${arrayBounds(dimensions)} = ${macroName(process, table)};`;
  return [
    definition,
    ...PRAGMAS[access].map(([pragma, options]) => `#pragma HLS ${pragma} variable=${name} ${options}`),
  ];
}

function processDefinition(process: Process, ports: PipelinePort[]): string[] {
  const struct = process.name.replace(/(?:^|_)(.)/g, (_, letter: string) => letter.toUpperCase());
  const constants = Object.entries({ ...process.constants, kCycles: process.steps }).map(
    ([name, value]) =>
      `  static constexpr ${typeof value === 'boolean' ? 'bool' : 'int'} ${name} = ${value};`,
  );
  const parameters = parametersOf(process, ports).map(({ type, name }) => `\n    ${type} ${name}`);
  const names = process.arguments.map((argument) =>
    'table' in argument ? argument.table.name : parameterOf(argument, ports).name,
  );
  return [
    `struct ${struct} {`,
    ...constants,
    '};',
    `static void ${process.name}(${parameters.join(',')}) {`,
    '#pragma HLS inline off',
    ...tablesOf(process).flatMap((table) => romDefinition(process, table)),
    `  ${process.template}<${struct}>(${names.join(', ')});`,
    '}\n',
  ];
}

export function stagesHeader(design: Design): string {
  const ports = portsOf(design);
  const lines = design.variants.flatMap(({ processes }, index) => [
    ...stageComment(design, index),
    ...processes.flatMap((process) => processDefinition(process, ports)),
  ]);
  return `${heading(design.graph)}
#pragma once

#include "tables.h"
#include "zyn/library.h"

using namespace zyn;

${lines.join('\n')}`;
}

export function tablesHeader({ graph, processes }: Design): string {
  const macros = processes.flatMap((process) =>
    tablesOf(process).map((table) => {
      const lines = initialiser(table.dimensions, table.entries()).replaceAll('\n', ' \\\n');
      return `#define ${macroName(process, table)} ${lines}\n`;
    }),
  );
  return `${heading(graph)}\n#pragma once\n\n${macros.join('\n')}`;
}
