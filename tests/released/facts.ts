/**
 * A release is frozen as lists of facts, one a line, under headings that say how to observe them.
 * A later build may have more facts, but never fewer.
 */
import { readFileSync, writeFileSync } from 'node:fs';

export type Facts = Map<string, string[]>;

const INDENT = '  ';

/** Programs branch on the values of these fields, so the values are frozen too. */
const ENUMERATED_FIELDS = new Set([
  'ok',
  'error',
  'exact',
  'consoleVersion',
  'timing',
  'cycleSource',
  'commands[].name',
  'entries[].kind',
  'tests[].test',
]);

export function readFacts(path: string): Facts {
  const sections = readFileSync(path, 'utf8')
    .trimEnd()
    .split(/\n(?=\S)/);
  return new Map(
    sections.map((section) => {
      const [heading, ...facts] = section.split(`\n${INDENT}`);
      return [heading, facts];
    }),
  );
}

export function writeFacts(path: string, sections: Facts): void {
  const lines = [...sections].flatMap(([heading, facts]) => [
    heading,
    ...[...new Set(facts)].map((fact) => INDENT + fact),
  ]);
  writeFileSync(path, `${lines.join('\n')}\n`);
}

export function lostFacts(frozen: Facts, observed: Facts): string[] {
  return [...frozen].flatMap(([heading, facts]) => {
    const kept = observed.get(heading);
    if (!kept) return [heading];
    return facts.filter((fact) => !kept.includes(fact)).map((fact) => `${heading} > ${fact}`);
  });
}

/** The path and type of every field, such as `results[].cycles: number`. */
export function jsonFacts(value: unknown, path = ''): string[] {
  if (Array.isArray(value)) {
    return [`${path}: array`, ...value.flatMap((element) => jsonFacts(element, `${path}[]`))];
  }
  if (typeof value === 'object' && value !== null) {
    return Object.entries(value).flatMap(([key, field]) => jsonFacts(field, path ? `${path}.${key}` : key));
  }
  // JSON writes an infinite number as null, so null says nothing of a field's type.
  if (value === null) return [];
  if (ENUMERATED_FIELDS.has(path)) return [`${path} = ${JSON.stringify(value)}`];
  return [`${path}: ${typeof value}`];
}
